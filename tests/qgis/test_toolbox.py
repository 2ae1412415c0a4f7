import json
import os
import signal
import subprocess
import time

import pytest
from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointCloudLayer,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


class Feedback(QgsProcessingFeedback):
    def __init__(self, once_under_way=None):
        super().__init__()
        self.warnings = []
        self.steps = []
        self.once_under_way = once_under_way
        self.progressChanged.connect(self.note_progress)

    def pushWarning(self, text):
        self.warnings.append(text)

    def note_progress(self, percent):
        self.steps.append(percent)
        if percent > 0 and self.once_under_way:
            self.once_under_way(self)
            self.once_under_way = None


def test_the_toolbox_has_every_declared_algorithm_and_parameter(provider, lidarbridge):
    declared = json.loads(lidarbridge("describe"))["algorithms"]

    assert sorted(each.name() for each in provider.algorithms()) == sorted(each["id"] for each in declared)
    for declaration in declared:
        names = {each.name() for each in provider.algorithm(declaration["id"]).parameterDefinitions()}
        assert names >= {each["name"] for each in declaration["parameters"]}


def test_the_inventory_opens_as_five_layers_with_the_trees_on_top(project, tiles, tmp_path):
    import processing

    feedback = Feedback()
    values = {"input": str(tiles), "output": str(tmp_path)}
    processing.runAndLoadResults("lidarbridge:forest_inventory", values, feedback=feedback)
    QgsApplication.processEvents()

    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    assert [layer.name() for layer in layers] == ["Trees", "Crowns", "Canopy height", "Terrain", "Metrics"]
    assert all(layer.isValid() and layer.crs().authid() == "EPSG:32633" for layer in layers)
    assert layers[0].featureCount() == layers[1].featureCount() > 50
    assert feedback.steps[-1] == 100


def test_temporary_outputs_chain_through_one_sidecar(run, provider, tiles):
    heights = run("normalize_height", input=tiles, output="TEMPORARY_OUTPUT")["output"]
    sidecar = provider.sidecar.pid
    canopy = run("rasterize_canopy", input=heights, res=0.5, output="TEMPORARY_OUTPUT")["output"]
    tops = run("locate_trees", input_layer=QgsRasterLayer(canopy), ws="5", output="TEMPORARY_OUTPUT")["output"]
    crowns = run("segment_trees_dalponte2016", chm=canopy, treetops=tops, output_crowns="TEMPORARY_OUTPUT")

    assert QgsRasterLayer(canopy).rasterUnitsPerPixelX() == 0.5
    assert QgsVectorLayer(crowns["output_crowns"]).featureCount() == QgsVectorLayer(tops).featureCount() > 50
    assert provider.sidecar.pid == sidecar


def test_selected_tiles_of_an_index_are_an_input(run, project, tiles):
    index = QgsVectorLayer(run("catalog_index", input=tiles, output="TEMPORARY_OUTPUT")["output"])
    project.addMapLayer(index)
    index.selectByIds([1])

    selection = QgsProcessingFeatureSourceDefinition(index.id(), selectedFeaturesOnly=True)
    canopy = run("rasterize_canopy", input_tiles=selection, output="TEMPORARY_OUTPUT")["output"]

    assert QgsRasterLayer(canopy).extent().toString(0) == "500000,5200000 : 500060,5200060"


def test_errors_and_warnings_arrive_as_sentences(run, tiles, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"^\S*absent.laz does not exist[^\n]*\.$"):
        run("rasterize_canopy", input=tmp_path / "absent.laz", output=tmp_path / "canopy.tif")
    assert not os.listdir(tmp_path)

    feedback = Feedback()
    run("locate_trees", feedback, input=tiles, output=tmp_path / "tops.gpkg")
    assert any("normalize_height" in warning for warning in feedback.warnings)


def test_cancelling_ends_a_long_run_and_leaves_no_output(run, tmp_path):
    run("simulate_forest", Feedback(Feedback.cancel), size=8000, tile_size=8000, output=tmp_path / "huge.laz")

    deadline = time.monotonic() + 60
    while os.listdir(tmp_path) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not os.listdir(tmp_path)


def test_a_crash_fails_the_run_and_the_next_one_starts_another_sidecar(run, provider, tiles, tmp_path):
    feedback = Feedback(lambda _: os.kill(provider.sidecar.pid, signal.SIGKILL))
    with pytest.raises(QgsProcessingException, match="stopped"):
        run("simulate_forest", feedback, size=8000, tile_size=8000, output=tmp_path / "huge.laz")

    assert QgsRasterLayer(run("rasterize_canopy", input=tiles, output=tmp_path / "canopy.tif")["output"]).isValid()


def test_qgis_draws_our_ept_and_it_is_an_input(run, tiles, tmp_path):
    layer = QgsPointCloudLayer(run("convert", input=tiles, output=tmp_path / "ept.json")["output"], "cloud", "ept")
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(200, 200))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()

    image = job.renderedImage()
    drawn = sum(image.pixelColor(x, y) != settings.backgroundColor() for x in range(200) for y in range(200))
    assert drawn > 0.8 * 200 * 200
    assert layer.crs().authid() == "EPSG:32633"
    canopy = run("rasterize_canopy", input_layer=layer, output="TEMPORARY_OUTPUT")["output"]
    assert QgsRasterLayer(canopy).width() == 120


def test_qgis_process_runs_the_inventory_from_a_fresh_profile(profile, tiles, tmp_path):
    subprocess.run(["qgis_process.bin", "plugins", "enable", "lidarbridge"], check=True)
    call = ["qgis_process.bin", "run", "lidarbridge:forest_inventory", "--", f"input={tiles}", f"output={tmp_path}"]
    subprocess.run(call, check=True)

    assert set(os.listdir(tmp_path)) >= {"terrain.tif", "canopy.tif", "trees.gpkg", "crowns.gpkg"}
