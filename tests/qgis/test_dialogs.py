"""The real dialogs of the toolbox and the model designer, with the plugin's own fields."""

import json
from pathlib import Path

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas, QgsProcessingGui, QgsProcessingParameterWidgetContext
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLineEdit, QMenu, QToolButton

TEMPORARY = "TEMPORARY_OUTPUT"
STANDARD = QgsProcessingGui.WidgetType.Standard


def dialog_of(provider, algorithm):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    return AlgorithmDialog(provider.algorithm(algorithm).create())


def test_a_folder_typed_into_the_dialog_becomes_the_input(provider, tiles):
    dialog = dialog_of(provider, "forest_inventory")
    (field,) = [line for line in dialog.findChildren(QLineEdit) if "folder of tiles" in line.placeholderText()]

    field.setText(str(tiles))

    assert dialog.createProcessingParameters()["input"] == [str(tiles)]


@pytest.mark.parametrize(
    "algorithm, name, typed, labels, expected",
    [
        ("rasterize_terrain", "use_class", "2,9,64", ["Water", "Road surface"], "2,64,11"),
        ("pixel_metrics", "metrics", "n=length(Z)", ["Intensity"], "n=length(Z); stdmetrics_i"),
    ],
)
def test_ticks_change_the_text_beside_them(provider, algorithm, name, typed, labels, expected):
    dialog = dialog_of(provider, algorithm)
    dialog.setParameters({name: typed})
    menu = dialog.mainWidget().wrappers[name].wrappedWidget().findChild(QMenu)

    for label in labels:
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text().startswith(label)).trigger()

    assert dialog.createProcessingParameters()[name] == expected


def test_a_transect_drawn_on_a_map_in_degrees_cuts_the_points_under_it(provider, run, project, tiles):
    from lidarbridge.dialogs import wrappers

    degrees, utm = QgsCoordinateReferenceSystem("EPSG:4326"), QgsCoordinateReferenceSystem("EPSG:32633")
    transform = QgsCoordinateTransform(utm, degrees, project)
    canvas, context = QgsMapCanvas(), QgsProcessingParameterWidgetContext()
    canvas.show()
    canvas.setDestinationCrs(degrees)
    canvas.setExtent(transform.transformBoundingBox(QgsRectangle(500000, 5200000, 500120, 5200120)))
    context.setMapCanvas(canvas)
    algorithm = provider.algorithm("clip_transect")
    ends = [wrappers.create(algorithm.parameterDefinition(name), STANDARD) for name in ("p1", "p2")]
    ends[0].setWidgetContext(context)
    widgets = [end.createWrappedWidget(QgsProcessingContext()) for end in ends]
    ends[0].postInitialize(ends)

    widgets[0].findChild(QToolButton).click()
    for x in (500020, 500100):
        pixel = canvas.getCoordinateTransform().transform(transform.transform(x, 5200050))
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(pixel.x()), round(pixel.y())))

    start, end = (each.parameterValue() for each in ends)
    strip = run("clip_transect", input=tiles, p1=start, p2=end, width=4, output=TEMPORARY)["output"]
    bounds = json.loads(Path(run("las_info", input=strip, output=TEMPORARY)["output"]).read_text())["bounds"]
    sides = [bounds[side] for side in ("xmin", "ymin", "xmax", "ymax")]
    assert sides == pytest.approx([500020, 5200048, 500100, 5200052], abs=1.5)


def test_every_algorithm_can_be_a_step_in_the_model_designer(provider):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model = QgsProcessingModelAlgorithm()
    for algorithm in provider.algorithms():
        step = ModelerParametersDialog(algorithm.create(), model).createAlgorithm()

        assert step.algorithmId() == algorithm.id()
