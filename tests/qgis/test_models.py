"""The model designer and the batch dialog."""

import gc
import json
import time
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtWidgets import QTextEdit

TEMPORARY = "TEMPORARY_OUTPUT"


def mean_of(path):
    layer = QgsRasterLayer(path)
    return layer.dataProvider().bandStatistics(1).mean


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def run_batch(dialog, wait_until):
    """A newer QGIS runs the rows in the background."""
    dialog.runAlgorithm()
    wait_until(dialog.runButton().isEnabled, 60)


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


@pytest.fixture
def batch_dialog(provider, wait_until):
    """Fills in the real dialog, a row for each set of values."""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialogs = []

    def fill(algorithm, rows):
        dialog = BatchAlgorithmDialog(provider.algorithm(algorithm).create())
        panel = dialog.mainWidget()
        for row, values in enumerate(rows):
            if row >= panel.batchRowCount():
                panel.addRow()
            for name, value in values.items():
                column = panel.parameter_to_column[name]
                if name == "output":
                    panel.tblParameters.cellWidget(row + 1, column).setValue(value)
                else:
                    panel.wrappers[row][column].setParameterValue(value, QgsProcessingContext())
        dialogs.append(dialog)
        return dialog

    def is_idle():
        gc.collect()
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        QgsApplication.processEvents()
        return QgsApplication.taskManager().countActiveTasks() == 0

    yield fill

    # The task that shows a batch's progress ends once its feedback is deleted, and QGIS cannot exit before that.
    for dialog in dialogs:
        dialog.deleteLater()
    wait_until(is_idle, 10)


def test_the_rows_of_a_batch_share_the_sidecar(batch_dialog, wait_until, inventory, provider, tiles, tmp_path):
    sources = sorted(tiles.iterdir())
    rows = [{"input": [str(tile)], "res": 2, "output": str(tmp_path / f"{tile.stem}.tif")} for tile in sources]
    dialog = batch_dialog("rasterize_canopy", rows)
    sidecars = set()
    timer = QTimer(interval=1, timeout=lambda: sidecars.add(provider.sidecar.pid))
    timer.start()

    run_batch(dialog, wait_until)

    assert [QgsRasterLayer(row["output"]).width() for row in rows] == [30] * 4, log_of(dialog)
    assert len(sidecars - {None}) == 1


def test_a_batch_over_the_selected_stands(provider, project, feedback, memory_layer, tiles, tmp_path):
    from processing.gui.AlgorithmExecutor import executeIterating
    from processing.tools.dataobjects import createContext

    squares = [f"Polygon(({x} 5200000, {x + 20} 5200000, {x + 20} 5200020, {x} 5200020, {x} 5200000))"
               for x in (500000, 500040, 500080)]
    stands = project.addMapLayer(memory_layer(*squares))
    stands.selectByExpression("plot <> 2")
    selection = QgsProcessingFeatureSourceDefinition(stands.id(), selectedFeaturesOnly=True)
    values = {"input": str(tiles), "area": selection, "output": str(tmp_path / "canopy.tif")}

    assert executeIterating(provider.algorithm("rasterize_canopy"), values, "area", createContext(), feedback)

    assert sorted(QgsRasterLayer(str(path)).extent().xMinimum() for path in tmp_path.glob("*.tif")) == [500000, 500080]


def test_q5_the_cancel_button_of_a_batch_is_heard(batch_dialog, wait_until, tmp_path):
    dialog = batch_dialog("simulate_forest", [{"size": 8000, "tile_size": 8000, "output": str(tmp_path / "huge.laz")}])
    QTimer.singleShot(1000, dialog.cancelButton().click)
    start = time.monotonic()

    run_batch(dialog, wait_until)

    assert 0.9 < time.monotonic() - start < 2
    assert not (tmp_path / "huge.laz").exists()
