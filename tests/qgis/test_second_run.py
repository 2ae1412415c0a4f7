"""A run into the place of results that are on the map."""

import os
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException, QgsVectorFileWriter, QgsVectorLayer


def open_files(folder):
    """Those that QGIS holds in a folder. Windows would let nobody replace them."""
    targets = [os.path.realpath(entry) for entry in Path("/proc/self/fd").iterdir()]
    return [target for target in targets if target.startswith(f"{folder}/")]


def test_the_layers_are_let_go_and_then_show_the_new_data_in_their_styles(
    run, project, feedback, wait_until, tiles, tmp_path
):
    run("forest_inventory", load=True, input=tiles, output=tmp_path)
    layer_ids = project.layerTreeRoot().findLayerIds()
    trees, canopy = (project.mapLayersByName(name)[0] for name in ("Trees", "Canopy height"))
    canopy.renderer().setOpacity(0.25)
    trees.setSubsetString("height < 25")
    count, held = trees.featureCount(), []
    assert open_files(tmp_path)
    feedback.once_under_way = lambda: held.append(open_files(tmp_path))

    run("forest_inventory", feedback, load=True, input=tiles, res=2, hmin=20, output=tmp_path)

    assert held == [[]]
    assert project.layerTreeRoot().findLayerIds() == layer_ids
    assert all(layer.isValid() for layer in project.mapLayers().values())
    assert (canopy.width(), canopy.renderer().opacity()) == (60, 0.25)
    heights = [tree["height"] for tree in trees.getFeatures()]
    assert 0 < len(heights) < count and 20 <= min(heights) and max(heights) < 25


def test_after_a_run_that_fails_the_layer_is_as_before(run, project, tiles, tmp_path):
    run("rasterize_canopy", load=True, input=tiles, output=tmp_path / "canopy.tif")
    (canopy,) = project.mapLayers().values()

    with pytest.raises(QgsProcessingException):
        run("rasterize_canopy", load=True, input=tmp_path / "none.laz", output=tmp_path / "canopy.tif")

    assert canopy.isValid() and (canopy.width(), canopy.renderer().type()) == (120, "singlebandpseudocolor")


@pytest.fixture
def stands(project, memory_layer, tmp_path):
    """A layer of the user's own in work.gpkg, with an edit that is not saved."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = "stands"
    drawn = memory_layer("Point(500010 5200010)")
    QgsVectorFileWriter.writeAsVectorFormatV3(drawn, str(tmp_path / "work.gpkg"), project.transformContext(), options)
    layer = project.addMapLayer(QgsVectorLayer(f"{tmp_path}/work.gpkg|layername=stands", "Stands"))
    assert layer.startEditing() and layer.changeAttributeValue(1, layer.fields().indexOf("plot"), 77)
    return layer


def test_edits_to_another_layer_of_the_geopackage_are_kept(run, project, stands, tiles, tmp_path):
    for _ in range(2):
        run("catalog_index", load=True, input=tiles, output=tmp_path / "work.gpkg")

    assert stands.commitChanges()
    assert [stand["plot"] for stand in QgsVectorLayer(stands.source()).getFeatures()] == [77]
    assert sorted(layer.featureCount() for layer in project.mapLayers().values()) == [1, 4]


def test_unsaved_edits_to_the_result_itself_stop_the_run(run, project, tiles, tmp_path):
    run("catalog_index", load=True, input=tiles, output=tmp_path / "index.gpkg")
    (index,) = project.mapLayers().values()
    assert index.startEditing() and index.deleteFeature(1)

    with pytest.raises(QgsProcessingException, match="has unsaved edits.*save or discard"):
        run("catalog_index", input=tiles, output=tmp_path / "index.gpkg")

    assert index.isModified() and index.rollBack()
