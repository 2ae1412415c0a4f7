"""From a folder, a layer of stands and a workbook of plots to a styled map and a stand table."""

import pytest
from qgis.core import QgsExpression, QgsExpressionContext, QgsVectorLayer

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture(scope="module")
def forest(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("forest")
    outputs = {"output": "forest.laz", "output_stands": "stands.gpkg", "output_plots": "plots.xlsx"}
    paths = {name: folder / file for name, file in outputs.items()}
    run("simulate_forest", stand="managed", size=200, density=1, plot_count=25, **paths)
    return folder


def inventory_of(run, forest, output, load=False):
    field = {"stands": forest / "stands.gpkg", "plots": QgsVectorLayer(str(forest / "plots.xlsx")), "radius": 11.28}
    survey = {"input": forest / "forest.laz", "ws": "5"}
    return run("forest_inventory", load=load, responses="volume,basal_area", output=output, **survey, **field)


def test_the_first_map_opens_under_the_labelled_stands(run, project, forest, tmp_path):
    results = inventory_of(run, forest, tmp_path, load=True)

    nodes = project.layerTreeRoot().findLayers()
    assert [node.name() for node in nodes if node.isVisible()] == ["Plots", "Stand table", "Predicted volume"]
    assert "Predicted basal_area" in [node.name() for node in nodes]
    assert results["prediction"].endswith("volume.tif") and results["model"].endswith("volume.json")
    stands = project.mapLayersByName("Stand table")[0]
    first, context = next(stands.getFeatures()), QgsExpressionContext()
    context.setFeature(first)
    name, figures = QgsExpression(stands.labeling().settings().fieldName).evaluate(context).split("\n")
    assert name == "1"
    assert [float(each) for each in figures.split(" ± ")] == pytest.approx(
        [first["volume"], 1.96 * first["volume_se"]], abs=0.5
    )


def test_a_model_opens_as_a_layer_for_a_table_although_a_map_is_asked_for_too(run, project, forest, tmp_path):
    results = inventory_of(run, forest, tmp_path)

    outputs = {"output": TEMPORARY, "output_table": TEMPORARY}
    run("predict_model", load=True, table=results["plot_table"], model=results["model"], **outputs)

    (layer,) = project.mapLayers().values()
    assert layer.featureCount() == 25 and layer.renderer().classAttribute() == "volume"
