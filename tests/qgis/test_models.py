"""The example models, and steps that follow one another."""

import json
from pathlib import Path

import pytest
from qgis.core import QgsRasterLayer, QgsVectorLayer

TEMPORARY = "TEMPORARY_OUTPUT"


def mean_of(path):
    layer = QgsRasterLayer(path)
    return layer.dataProvider().bandStatistics(1).mean


def test_the_designer_finds_the_example_models_valid(provider):
    models = [each for each in provider.algorithms() if each.group() == "Example models"]

    assert [model.validate() for model in models] == [(True, [])] * 3


def test_raw_tiles_to_terrain(run, project, inventory, tiles, tmp_path):
    run("add_attribute", input=tiles, name="Classification", value="1", output=tmp_path / "raw")

    results = run("Raw tiles to terrain", load=True, input=tmp_path / "raw", **{"terrain:Terrain": TEMPORARY})

    assert mean_of(results["terrain:Terrain"]) == pytest.approx(mean_of(inventory["terrain"]), abs=0.3)
    assert [layer.renderer().type() for layer in project.mapLayers().values()] == ["hillshade"]


def test_heights_to_metrics_for_plots(run, project, memory_layer, inventory, tiles):
    plots = project.addMapLayer(memory_layer("Point(500020 5200050)", "Point(500060 5200100)")).id()
    points, output = inventory["points"], "metrics:Plots with metrics"
    direct = run("plot_metrics", input=points, geometry=plots, radius=9, metrics="zmax=max(Z)", output=TEMPORARY)

    results = run("Heights to metrics for plots", input=tiles, plots=plots, radius=9, **{output: TEMPORARY})

    found, expected = QgsVectorLayer(results[output]), QgsVectorLayer(direct["output"])
    assert [plot["zmax"] for plot in found.getFeatures()] == [plot["zmax"] for plot in expected.getFeatures()]
    assert found.featureCount() == 2


def test_canopy_to_crowns(run, project, inventory):
    outputs = {"tops:Tree tops": TEMPORARY, "crowns:Crowns": TEMPORARY}

    run("Canopy to crowns", load=True, chm=inventory["canopy"], **outputs)

    counts = {layer.name(): layer.featureCount() for layer in project.mapLayers().values()}
    assert counts["Crowns"] == counts["Tree tops"] > 50


def test_a_temporary_collection_keeps_its_tiles_and_chains_through_one_sidecar(run, provider, tiles):
    heights = run("normalize_height", input=tiles, output=TEMPORARY)["output"]
    sidecar = provider.sidecar.pid
    canopy = run("rasterize_canopy", input=heights, res=0.5, output=TEMPORARY)["output"]
    tops = run("locate_trees", input_layer=QgsRasterLayer(canopy), ws="5", output=TEMPORARY)["output"]

    assert len(json.loads(Path(heights).read_text())["features"]) == 4
    assert QgsVectorLayer(tops).featureCount() > 50
    assert provider.sidecar.pid == sidecar
