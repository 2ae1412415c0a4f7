"""Results keep their looks, their names and a record of their call."""

import shutil
import zipfile
from pathlib import Path

from qgis.core import QgsProject, QgsRasterLayer, QgsRenderContext, QgsVectorLayer

TEMPORARY = "TEMPORARY_OUTPUT"


def test_a_result_opened_from_its_folder_has_its_style(inventory):
    canopy, terrain = QgsRasterLayer(inventory["canopy"]), QgsRasterLayer(inventory["terrain"])
    trees = QgsVectorLayer(inventory["trees"])

    assert canopy.renderer().shader().rasterShaderFunction().legendSettings().suffix() == " m"
    assert terrain.renderer().type() == "hillshade" and terrain.dataProvider().isProviderResamplingEnabled()
    assert trees.renderer().ranges()[0].label().startswith("Up to ")
    assert trees.customProperty("lidarbridge/call").startswith("lidarbridge forest-inventory --input ")


def test_the_project_of_an_inventory_opens_from_a_moved_folder(inventory, tmp_path):
    folder = shutil.copytree(inventory["output"], tmp_path / "moved")
    project = QgsProject()

    assert project.read(str(folder / Path(inventory["output_project"]).name))

    nodes = project.layerTreeRoot().findLayers()
    assert [node.name() for node in nodes if node.isVisible()] == ["Trees", "Crowns", "Canopy height", "Terrain"]
    assert all(node.layer().isValid() and Path(node.layer().source()).parent == folder for node in nodes)
    assert nodes[3].layer().renderer().type() == "hillshade"
    assert project.crs().authid() == "EPSG:32633"
    assert project.viewSettings().defaultViewExtent().contains(nodes[2].layer().extent())
    if hasattr(project, "elevationProperties"):
        assert project.elevationProperties().terrainProvider().layer() == nodes[3].layer()

        # Only the desktop can read these back.
        assert zipfile.ZipFile(project.fileName()).read("map.qgs").count(b"<renderer-3d ") == 2


def test_a_style_or_project_that_the_user_saved_is_never_replaced(run, project, tiles, tmp_path):
    tile = min(tiles.iterdir())
    results = run("forest_inventory", input=tile, output=tmp_path)
    project.read(results["output_project"])
    canopy = project.mapLayersByName("Canopy height")[0]
    canopy.renderer().setOpacity(0.25)
    assert canopy.saveDefaultStyle()[1] and project.write()
    project.clear()
    before = {name: (tmp_path / name).read_bytes() for name in ("map.qgz", "canopy.qml", "trees.qml")}

    run("forest_inventory", load=True, input=tile, hmin=10, output=tmp_path)

    assert [name for name in before if (tmp_path / name).read_bytes() == before[name]] == ["map.qgz", "canopy.qml"]
    assert project.mapLayersByName("Canopy height")[0].renderer().opacity() == 0.25


def test_tries_differ_in_name_and_colour_and_the_log_counts_them(run, project, feedback, inventory):
    for window in ("5", "8", "8"):
        run("locate_trees", feedback, load=True, input=inventory["canopy"], ws=window, hmin=2, output=TEMPORARY)

    layers = sorted(project.mapLayers().values(), key=lambda layer: layer.name())
    assert [layer.name()[10:] for layer in layers] == ["(window size 5)", "(window size 8)", "(window size 8) 2"]
    assert len({layer.renderer().symbols(QgsRenderContext())[0].color().name() for layer in layers}) == 3
    assert " --ws 5 " in layers[0].metadata().history()[0]
    assert any(line.startswith(f"Tree tops: {layers[0].featureCount()}; mean height ") for line in feedback.notes)


def test_metrics_are_coloured_by_the_one_that_was_written_out(run, project, inventory):
    values = {"input": inventory["points"], "metrics": "cover=mean(Z > 2); stdmetrics_z", "output": TEMPORARY}
    run("hexagon_metrics", load=True, **values)
    run("pixel_metrics", load=True, **{**values, "metrics": "stdmetrics_z; cover=mean(Z > 2)"})

    raster, hexagons = sorted(project.mapLayers().values(), key=lambda layer: isinstance(layer, QgsVectorLayer))
    assert hexagons.renderer().classAttribute() == "cover"
    assert "cover" in raster.bandName(raster.renderer().usesBands()[0])


def test_classes_that_the_user_left_alone_follow_a_second_run(run, project, inventory, tmp_path):
    for metric in ("top=max(Z)", "top=100 + max(Z)"):
        run("hexagon_metrics", load=True, input=inventory["points"], metrics=metric, output=tmp_path / "top.gpkg")

    (hexagons,) = project.mapLayers().values()
    assert hexagons.renderer().ranges()[0].lowerValue() >= 100
    assert "100 + max(Z)" in hexagons.metadata().abstract()
