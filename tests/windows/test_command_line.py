"""The command line for Windows gives what the one for Linux gives."""

import contextlib
import re
import signal
import sqlite3

import numpy
from osgeo import gdal


def cells(path):
    raster = gdal.Open(str(path))
    return raster.GetGeoTransform(), raster.GetSpatialRef().GetAuthorityCode(None), raster.ReadAsArray()


def rows(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute(f'SELECT * FROM "{path.stem}"').fetchall()


def text_of_report(folder):
    """The pictures inside it are compressed by each system's own library."""
    return re.sub(r"base64,[^'\"]+", "", (folder / "report.html").read_text())


def test_the_inventory_equals_that_of_linux(wine, lidarbridge, tiles, folder):
    windows, linux = folder / "windows", folder / "linux"
    call = ["forest-inventory", "--input", tiles, "--write-points", "--output"]

    listed = wine.run(*call, windows).stdout.splitlines()

    names = [path.removeprefix(f"{linux}/") for path in lidarbridge(*call, linux).splitlines()]
    assert listed == [wine.path(windows / name) for name in names]
    assert sorted(path.name for path in folder.iterdir()) == ["linux", "windows"]
    for name in ("terrain.tif", "canopy.tif", "metrics.tif"):
        numpy.testing.assert_equal(cells(windows / name), cells(linux / name))
    for name in ("trees.gpkg", "crowns.gpkg"):
        assert len(rows(linux / name)) > 100 and rows(windows / name) == rows(linux / name)
    points = [name for name in names if name.endswith(".laz")]
    assert len(points) == 4 and all((windows / name).read_bytes() == (linux / name).read_bytes() for name in points)
    assert text_of_report(windows) == text_of_report(linux)


def test_lists_of_tiles_that_windows_writes_open_on_linux(wine, lidarbridge, tiles, folder):
    wine.run("convert", "--input", tiles / "*.laz", "--output", folder / "forêt.vpc")
    wine.run("rasterize-canopy", "--input", folder / "forêt.vpc", "--chunk-size", 50, "--output", folder / "Łąka.vrt")

    lidarbridge("rasterize-canopy", "--input", folder / "forêt.vpc", "--output", folder / "linux.tif")

    numpy.testing.assert_equal(cells(folder / "Łąka.vrt"), cells(folder / "linux.tif"))


def test_ctrl_c_leaves_no_result_and_resume_finishes_the_run(wine, lidarbridge, tiles, folder):
    call = ["rasterize-terrain", "--input", tiles, "--chunk-size", 8, "--res", 0.25, "--threads", 1, "--output"]
    work = folder / "terrain.tif.work"

    with wine.start(*call, folder / "terrain.tif") as process:
        wine.until(lambda: len(list(work.glob("*/pass-1-*"))) >= 5)
        process.send_signal(signal.SIGINT)
        assert wine.finish(process, status=130).stderr.endswith("Cancelled.\n")
    assert list(folder.iterdir()) == [work]

    assert "Resumed" in wine.run(*call, folder / "terrain.tif", "--resume").stderr
    assert list(folder.iterdir()) == [folder / "terrain.tif"]
    lidarbridge(*call, folder / "linux.tif")
    numpy.testing.assert_equal(cells(folder / "terrain.tif"), cells(folder / "linux.tif"))
