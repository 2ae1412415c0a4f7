"""Our GeoPackages as SQLite and GDAL see them."""

import contextlib
import random
import sqlite3

import pytest
from osgeo import ogr
from osgeo_utils.samples import validate_gpkg

WEST, SOUTH = 500_000, 5_200_000


def ids_in(layer, west, south, side):
    layer.SetSpatialFilterRect(west, south, west + side, south + side)
    return sorted(feature.GetFID() for feature in layer)


def count_indexed(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        name = f"rtree_{path.stem}_geom"
        assert database.execute("SELECT rtreecheck(?)", [name]).fetchone() == ("ok",)
        return database.execute(f"SELECT count(*) FROM [{name}]").fetchone()[0]


@pytest.fixture
def write_plots(lidarbridge, tiles, tmp_path):
    """Writes random points to a GeoPackage, and after them a feature without a geometry."""

    def write(count, path):
        dice = random.Random(count)
        places = [(WEST + dice.uniform(1, 119), SOUTH + dice.uniform(1, 119)) for _ in range(count)]
        table = tmp_path / "plots.csv"
        table.write_text("name,X,Y\n" + "".join(f"plot,{x},{y}\n" for x, y in places) + "lost,,\n")
        options = ["--geometry", table, "--radius", 1, "--metrics", "n=length(Z)"]
        lidarbridge("plot-metrics", "--input", tiles, *options, "--output", path)
        return places

    return write


@pytest.mark.parametrize("count", [1, 300])
def test_the_index_finds_what_a_search_of_all_features_does(write_plots, tmp_path, count):
    path = tmp_path / "l'été \"24\".gpkg"

    places = write_plots(count, path)

    dataset = ogr.Open(str(path))
    layer = dataset.GetLayer()
    assert count_indexed(path) == count == layer.GetFeatureCount() - 1
    assert layer.TestCapability(ogr.OLCFastSpatialFilter)
    for west, south in places[:20]:
        inside = [number for number, (x, y) in enumerate(places, 1) if 0 <= x - west <= 9 and 0 <= y - south <= 9]
        assert ids_in(layer, west, south, 9) == inside


def test_a_replaced_layer_is_valid_and_its_index_follows_edits(lidarbridge, write_plots, tiles, tmp_path):
    path = tmp_path / "project.gpkg"
    lidarbridge("catalog-index", "--input", tiles, "--output", tmp_path / "index.gpkg")
    (tmp_path / "index.gpkg").rename(path)
    write_plots(70, path)
    write_plots(200, path)
    validate_gpkg.check(str(path))

    dataset = ogr.Open(str(path), update=True)
    layer = dataset.GetLayerByName("project")
    moved = layer.GetFeature(3)
    moved.SetGeometry(ogr.CreateGeometryFromWkt("POINT(1 1)"))
    layer.SetFeature(moved)
    moved.SetFID(1000)
    layer.CreateFeature(moved)
    layer.DeleteFeature(4)
    layer.DeleteFeature(5)

    assert ids_in(layer, 0, 0, 2) == [3, 1000]
    del layer, dataset
    assert count_indexed(path) == 199
