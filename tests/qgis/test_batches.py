"""The batch dialog, and the button that iterates over the features of a layer."""

import gc
import time

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeatureSourceDefinition, QgsRasterLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtWidgets import QTextEdit

LAYERS = ["Trees", "Crowns", "Canopy height", "Terrain", "Metrics"]


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def run_batch(dialog, wait_until):
    """A newer QGIS runs the rows in the background."""
    dialog.runAlgorithm()
    wait_until(dialog.runButton().isEnabled, 60)


def legend_of(project):
    QgsApplication.processEvents()
    return {group.name(): [node.name() for node in group.children()] for group in project.layerTreeRoot().children()}


def groups_for(*labels):
    return {f"Forest inventory ({label})": [f"{name} ({label})" for name in LAYERS] for label in labels}


def listed_pages():
    from processing.core.ProcessingResults import resultsList

    return [result.name for result in resultsList.getResults()]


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
        if not sip.isdeleted(dialog):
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


def test_the_inventories_of_a_batch_are_grouped_by_row(batch_dialog, wait_until, project, tiles, tmp_path):
    names = ["north", "south"]
    rows = [{"input": [str(tile)], "output": str(tmp_path / name)} for tile, name in zip(tiles.iterdir(), names)]
    dialog = batch_dialog("forest_inventory", rows)

    run_batch(dialog, wait_until)

    assert legend_of(project) == groups_for("row 1, north", "row 2, south"), log_of(dialog)
    assert listed_pages()[-2:] == ["Report (row 1, north)", "Report (row 2, south)"]
    assert len(list(tiles.iterdir())) == 4, "QGIS has opened the tiles as layers, and left copies of them"


def test_the_inventories_of_selected_stands_are_grouped_by_stand(
    provider, project, feedback, memory_layer, tiles, tmp_path
):
    from processing.gui.AlgorithmExecutor import executeIterating
    from processing.tools.dataobjects import createContext

    squares = [f"Polygon(({x} 5200000, {x + 20} 5200000, {x + 20} 5200020, {x} 5200020, {x} 5200000))"
               for x in (500000, 500040, 500080)]
    stands = project.addMapLayer(memory_layer(*squares), addToLegend=False)
    stands.selectByExpression("plot <> 2")
    selection = QgsProcessingFeatureSourceDefinition(stands.id(), selectedFeaturesOnly=True)
    values = {"input": str(tiles), "area": selection, "output": str(tmp_path / "stand")}

    assert executeIterating(provider.algorithm("forest_inventory"), values, "area", createContext(), feedback)

    canopies = tmp_path.glob("stand_?/canopy.tif")
    assert sorted(QgsRasterLayer(str(path)).extent().xMinimum() for path in canopies) == [500000, 500080]
    assert legend_of(project) == groups_for("plot 1", "plot 3")
    assert sorted(listed_pages()[-2:]) == ["Report (plot 1)", "Report (plot 3)"]


def test_q5_the_cancel_button_of_a_batch_is_heard(batch_dialog, wait_until, tmp_path):
    dialog = batch_dialog("simulate_forest", [{"size": 8000, "tile_size": 8000, "output": str(tmp_path / "huge.laz")}])
    QTimer.singleShot(1000, dialog.cancelButton().click)
    start = time.monotonic()

    run_batch(dialog, wait_until)

    assert 0.9 < time.monotonic() - start < 2
    assert not (tmp_path / "huge.laz").exists()
