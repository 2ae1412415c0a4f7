"""Whatever QGIS can offer as an input reaches the sidecar as the user sees it."""

import json
import shutil
import zipfile

import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointCloudLayer,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale

TEMPORARY = "TEMPORARY_OUTPUT"
UTM = "EPSG:32633"
SQUARES = [QgsRectangle(500010 + 40 * place, 5200010, 500030 + 40 * place, 5200040) for place in range(3)]


def rows_of(path, field):
    layer = QgsVectorLayer(path)
    return [feature[field] for feature in layer.getFeatures()]


def extent_of(path):
    return QgsRasterLayer(path).extent().toString(0)


@pytest.fixture(params=["selected", "selected in memory", "filtered", "filtered and selected", "edited"])
def second_feature(request, project, tmp_path):
    """Narrows a layer to its second feature, in each of the ways that QGIS has."""
    import processing

    def narrow(original):
        target = "memory:" if "memory" in request.param else str(tmp_path / "copy.gpkg")
        layer = processing.run("native:mergevectorlayers", {"LAYERS": [original], "OUTPUT": target})["OUTPUT"]
        layer = project.addMapLayer(QgsVectorLayer(layer) if isinstance(layer, str) else layer)
        ids = sorted(layer.allFeatureIds())
        if request.param == "edited":
            assert layer.startEditing() and layer.deleteFeatures([ids[0], *ids[2:]])
        if "filtered" in request.param:
            assert layer.setSubsetString(f"fid {'>=' if 'selected' in request.param else '='} {ids[1]}")
        layer.selectByIds([ids[1]] if "selected" in request.param else [])
        return QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly="selected" in request.param)

    return narrow


def test_part_of_a_layer_is_an_area(run, second_feature, memory_layer, tiles):
    area = second_feature(memory_layer(*[square.asWktPolygon() for square in SQUARES]))

    canopy = run("rasterize_canopy", input=tiles, area=area, output=TEMPORARY)["output"]

    assert extent_of(canopy) == SQUARES[1].toString(0)


def test_part_of_a_layer_gives_the_plots(run, second_feature, memory_layer, tiles):
    plots = second_feature(memory_layer(*[f"Point({square.center().x()} 5200020)" for square in SQUARES]))

    table = run("plot_metrics", input=tiles, geometry=plots, radius=5, metrics="x=mean(X)", output=TEMPORARY)["output"]

    assert rows_of(table, "plot") == [2]
    assert rows_of(table, "x") == [pytest.approx(SQUARES[1].center().x(), abs=1)]


def test_part_of_a_layer_gives_the_tree_tops(run, second_feature, inventory):
    tops = second_feature(inventory["trees"])

    crowns = run("segment_trees_silva2016", chm=inventory["canopy"], treetops=tops, output_crowns=TEMPORARY)

    assert rows_of(crowns["output_crowns"], "treeID") == [rows_of(inventory["trees"], "treeID")[1]]


def test_part_of_a_tile_index_is_an_input(run, second_feature, tiles):
    index = second_feature(run("catalog_index", input=tiles, output=TEMPORARY)["output"])

    chosen = run("catalog_index", input_tiles=index, output=TEMPORARY)["output"]

    assert rows_of(chosen, "name") == [sorted(path.name for path in tiles.iterdir())[1]]


def test_layers_and_extents_in_another_system_are_transformed(run, project, memory_layer, tiles):
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    transform = QgsCoordinateTransform(QgsCoordinateReferenceSystem(UTM), degrees, project)
    center = transform.transform(SQUARES[0].center())
    plots = memory_layer(f"Point({center.x()} {center.y()})", crs=degrees.authid())
    extent = QgsReferencedRectangle(transform.transformBoundingBox(SQUARES[0]), degrees)

    table = run("plot_metrics", input=tiles, geometry=plots, radius=5, metrics="x=mean(X)", output=TEMPORARY)["output"]
    canopy = QgsRasterLayer(run("rasterize_canopy", input=tiles, extent=extent, output=TEMPORARY)["output"])

    assert rows_of(table, "x") == [pytest.approx(SQUARES[0].center().x(), abs=1)]
    assert SQUARES[0].buffered(1.5).contains(canopy.extent()) and canopy.extent().contains(SQUARES[0])


@pytest.mark.parametrize("form", ["path", "layer"])
@pytest.mark.parametrize("text", ["plot,x,y\nA,500020.5,5200020\n", "plot;x;y\r\nA;500020.5;5200020\r\n"])
def test_a_csv_gives_the_plots(run, tiles, tmp_path, form, text):
    (tmp_path / "plots.csv").write_text(text)
    plots = tmp_path / "plots.csv" if form == "path" else QgsVectorLayer(str(tmp_path / "plots.csv"))

    table = run("plot_metrics", input=tiles, geometry=plots, radius=5, metrics="at=mean(X)", output=TEMPORARY)["output"]

    assert rows_of(table, "plot") == ["A"]
    assert rows_of(table, "at") == [pytest.approx(500020.5, abs=1)]


@pytest.mark.parametrize("form", ["geopackage", "zip", "memory"])
def test_any_raster_layer_is_an_input(run, inventory, tmp_path, form):
    if form == "zip":
        with zipfile.ZipFile(tmp_path / "canopy.zip", "w") as archive:
            archive.write(inventory["canopy"], "canopy.tif")
        source = f"/vsizip/{tmp_path}/canopy.zip/canopy.tif"
    else:
        copy = "/vsimem/canopy.tif" if form == "memory" else str(tmp_path / "canopy.gpkg")
        gdal.Translate(copy, inventory["canopy"])
        source = copy if form == "memory" else f"GPKG:{copy}:canopy"

    found, expected = (
        rows_of(run("locate_trees", input_layer=QgsRasterLayer(each), ws="5", output=TEMPORARY)["output"], "Z")
        for each in (source, inventory["canopy"])
    )

    assert found == expected and len(found) > 50


def test_a_layer_has_the_system_that_the_project_gives_it(run, project, memory_layer, inventory, tiles, tmp_path):
    canopy = QgsRasterLayer(inventory["canopy"])
    canopy.setCrs(QgsCoordinateReferenceSystem("EPSG:25833"))
    mislabelled = memory_layer(SQUARES[1].asWktPolygon(), crs="EPSG:32610")
    QgsVectorFileWriter.writeAsVectorFormat(mislabelled, str(tmp_path / "stand.gpkg"), "utf-8")
    stand = project.addMapLayer(QgsVectorLayer(str(tmp_path / "stand.gpkg")))
    stand.setCrs(QgsCoordinateReferenceSystem(UTM))

    filled = run("fill_canopy", input=canopy, output=TEMPORARY)["output"]
    clipped = run("rasterize_canopy", input=tiles, area=stand, output=TEMPORARY)["output"]

    assert QgsRasterLayer(filled).crs().authid() == "EPSG:25833"
    assert extent_of(clipped) == SQUARES[1].toString(0)


@pytest.fixture(params=["layer", "copc", "folder", "vpc", "folder with a copy"])
def survey(request, run, tiles, tmp_path):
    """The same points in each form that they can be given in."""
    if request.param == "layer":
        ept = run("convert", input=tiles, output=tmp_path / "ept.json")["output"]
        return {"input_layer": QgsPointCloudLayer(ept, "cloud", "ept")}
    if request.param == "copc":
        return {"input": run("convert", input=tiles, output=tmp_path / "all.copc.laz")["output"]}
    folder = shutil.copytree(tiles, tmp_path / "tiles")
    if request.param == "vpc":
        vpc = tmp_path / "survey.vpc"
        run("build_vpc", input=folder, output=vpc)
        assert "./tiles/" in vpc.read_text()
        vpc.write_text(vpc.read_text().replace("./tiles/", ".\\\\tiles\\\\"))
        return {"input": vpc}
    if request.param == "folder with a copy":
        tile = next(folder.iterdir())
        run("convert", input=tile, output=tile.with_suffix(".copc.laz"))
    return {"input": folder}


def test_q4_every_kind_of_input_gives_every_kind_of_temporary_output(run, survey, lidarbridge, tiles):
    count = json.loads(lidarbridge("las-info", "--input", tiles))["points"]

    points = run("convert", **survey, output=TEMPORARY)["output"]
    raster = run("rasterize_density", **survey, res=10, output=TEMPORARY)["output"]
    layer = run("hexagon_metrics", **survey, metrics="n=length(Z)", output=TEMPORARY)["output"]
    table = run("cloud_metrics", input=points, metrics="n=length(Z)", output=TEMPORARY)["output"]

    assert extent_of(raster) == "500000,5200000 : 500120,5200120"
    assert sum(rows_of(layer, "n")) == rows_of(table, "n")[0] == count


def test_q2_accents_and_decimal_commas_do_no_harm(run, transport, tiles, tmp_path):
    output = tmp_path / "wysokość; $HOME 'ü'" / "树 1,5.tif"
    QLocale.setDefault(QLocale("de_DE"))
    try:
        run("pixel_metrics", input=tiles, metrics="n=length(Z)", res=2.5, start=[0.5, 0.5], output=output)
    finally:
        QLocale.setDefault(QLocale.system())

    raster = QgsRasterLayer(str(output))
    assert (raster.rasterUnitsPerPixelX(), raster.extent().xMinimum() % 2.5) == (2.5, 0.5)


@pytest.mark.parametrize(
    "values, advice",
    [({"output": TEMPORARY}, "add files or a folder"), ({"input": ".", "output": "memory:"}, "must be a file")],
)
def test_a_call_that_cannot_work_says_why(run, values, advice):
    with pytest.raises(QgsProcessingException, match=advice):
        run("catalog_index", **values)
