"""Linking steps in the model designer: ours to ours, and to and from QGIS's own tools for point clouds."""

import os
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource as Link,
    QgsProcessingModelOutput,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QComboBox

TEMPORARY = "TEMPORARY_OUTPUT"
SAVED = sorted((Path(__file__).parent / "saved").glob("*.model3"))

# An output and an input for each pair of kinds that belong together.
LINKS = [
    ("lidarbridge:normalize_height", "output", "lidarbridge:rasterize_canopy", "input"),
    ("lidarbridge:normalize_height", "output", "lidarbridge:rasterize_canopy", "input_layer"),
    ("lidarbridge:build_vpc", "output", "lidarbridge:rasterize_canopy", "input"),
    ("lidarbridge:forest_inventory", "points", "lidarbridge:crown_metrics", "input"),
    ("lidarbridge:forest_inventory", "canopy", "lidarbridge:segment_trees_silva2016", "chm"),
    ("lidarbridge:rasterize_canopy", "output", "lidarbridge:locate_trees", "input"),
    ("lidarbridge:rasterize_canopy", "output", "lidarbridge:locate_trees", "input_layer"),
    ("lidarbridge:rasterize_canopy", "output", "lidarbridge:merge_spatial", "source"),
    ("lidarbridge:locate_trees", "output", "lidarbridge:segment_trees_silva2016", "treetops"),
    ("lidarbridge:catalog_index", "output", "lidarbridge:rasterize_canopy", "input_tiles"),
    ("lidarbridge:catalog_index", "output", "lidarbridge:rasterize_canopy", "area"),
    ("lidarbridge:eaarl_index", "output", "lidarbridge:eaarl_export", "input"),
    ("lidarbridge:locate_trees", "output", "native:buffer", "INPUT"),
    ("native:buffer", "OUTPUT", "lidarbridge:plot_metrics", "geometry"),
    ("lidarbridge:normalize_height", "output", "pdal:exportraster", "INPUT"),
    ("pdal:filter", "OUTPUT", "lidarbridge:rasterize_canopy", "input"),
    ("pdal:filter", "OUTPUT", "lidarbridge:rasterize_canopy", "input_layer"),
]


def skip_without(*algorithms):
    for algorithm in algorithms:
        if algorithm.startswith("pdal:") and QgsApplication.processingRegistry().algorithmById(algorithm) is None:
            pytest.skip("This QGIS has no tools for point clouds")


def add_step(model, name, algorithm, final=None, **values):
    """A tuple links to the output of another step. The final output is named as the step is."""
    skip_without(algorithm)
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    step.setDescription(name)
    for parameter, value in values.items():
        link = Link.fromChildOutput(*value) if isinstance(value, tuple) else Link.fromStaticValue(value)
        step.addParameterSources(parameter, [link])
    if final:
        output = QgsProcessingModelOutput(name)
        output.setChildId(name)
        output.setChildOutputName(final)
        step.setModelOutputs({name: output})
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()


def dialog_of(model, name):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    return ModelerParametersDialog(model.childAlgorithm(name).algorithm().create(), model, name)


def links_of(step):
    return {
        (parameter, link.outputChildId(), link.outputName(), link.parameterName())
        for parameter, links in step.parameterSources().items()
        for link in links
        if link.outputChildId() or link.parameterName()
    }


def run_model(model, **values):
    import processing

    outputs = {each.name(): TEMPORARY for each in model.destinationParameterDefinitions()}
    results = processing.run(model, {**outputs, **values})
    return [results[name] for name in outputs]


@pytest.mark.parametrize("first, output, second, parameter", LINKS)
def test_an_output_is_in_the_list_of_an_input_and_can_be_dragged_to_it(provider, first, output, second, parameter):
    model = QgsProcessingModelAlgorithm()
    add_step(model, "first", first)
    add_step(model, "second", second, **{parameter: ("first", output)})
    source = model.childAlgorithm("first").algorithm().outputDefinition(output)
    target = model.childAlgorithm("second").algorithm().parameterDefinition(parameter)

    dialog = dialog_of(model, "second")

    shown = [box.currentText() for box in dialog.widget.widget.wrappers[parameter].findChildren(QComboBox)]
    assert any(source.description() in text and "first" in text for text in shown)
    assert links_of(dialog.createAlgorithm()) == {(parameter, "first", output, "")}
    registry = QgsApplication.processingRegistry()
    if hasattr(registry, "isCompatibleDefinition"):
        assert registry.isCompatibleDefinition(source, target)
    elif hasattr(registry.parameterType(target.type()), "acceptedOutputTypes"):
        assert source.type() in registry.parameterType(target.type()).acceptedOutputTypes()


def test_one_input_joins_the_points_of_two_steps(provider, tiles):
    model = QgsProcessingModelAlgorithm()
    for name, tile in zip("ab", sorted(tiles.iterdir())):
        add_step(model, name, "lidarbridge:convert", input=[str(tile)])
    add_step(model, "index", "lidarbridge:rasterize_canopy", final="output")
    model.childAlgorithm("index").addParameterSources("input", [Link.fromChildOutput(name, "output") for name in "ab"])

    model.setChildAlgorithm(dialog_of(model, "index").createAlgorithm())

    (canopy,) = run_model(model)
    assert QgsRasterLayer(canopy).extent().area() == 2 * 60 * 60


def test_points_go_to_the_tools_of_qgis_and_come_back(provider, tiles):
    model = QgsProcessingModelAlgorithm()
    add_step(model, "heights", "lidarbridge:normalize_height", input=[str(min(tiles.iterdir()))])
    add_step(model, "low", "pdal:filter", INPUT=("heights", "output"), FILTER_EXPRESSION="Z < 10")
    add_step(model, "canopy", "lidarbridge:rasterize_canopy", final="output", input=("low", "OUTPUT"))

    (canopy,) = run_model(model)

    assert 9 < QgsRasterLayer(canopy).dataProvider().bandStatistics(1).maximumValue < 10


@pytest.mark.parametrize("parameter", ["input", "input_layer", "input_tiles", None])
def test_a_step_is_valid_only_with_an_input(provider, parameter):
    model = QgsProcessingModelAlgorithm()
    add_step(model, "first", "lidarbridge:simulate_forest")
    add_step(model, "second", "lidarbridge:rasterize_canopy", **({parameter: ("first", "output")} if parameter else {}))

    model.setChildAlgorithm(dialog_of(model, "second").createAlgorithm())

    is_valid, issues = model.validateChildAlgorithm("second")
    assert is_valid == bool(parameter) and len(issues) == (not parameter)


def test_ok_on_a_step_of_a_shipped_or_saved_model_keeps_its_links(provider, plugin_folder):
    for path in [*SAVED, *plugin_folder.glob("models/*.model3")]:
        model = QgsProcessingModelAlgorithm()
        assert model.fromFile(str(path))
        for name, step in model.childAlgorithms().items():
            edited = dialog_of(model, name).createAlgorithm()

            assert links_of(edited) == links_of(step) != set(), (path.name, name)
            model.setChildAlgorithm(edited)
        assert model.validate() == (True, []), path.name


@pytest.mark.parametrize("path", SAVED, ids=os.path.basename)
def test_a_model_saved_with_an_earlier_release_opens_and_runs(provider, tiles, path):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path)) and model.validate() == (True, [])
    model.setProvider(provider)
    dialog = AlgorithmDialog(model.create())
    dialog.setParameters({"input": [str(tiles)]})

    (tops,) = run_model(model, input=dialog.createProcessingParameters()["input"])

    assert QgsVectorLayer(tops).featureCount() > 50
