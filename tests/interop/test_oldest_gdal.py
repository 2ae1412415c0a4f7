"""The program with GDAL 3.3, which the older QGIS bundles for macOS have."""

import os
import re
import subprocess
from pathlib import Path

import pytest

BINDINGS = Path(__file__).resolve().parents[2] / "sidecar/LidarGisBridge.Gdal/Native"


@pytest.fixture(scope="module")
def oldest(conda_environment):
    return conda_environment("oldest-gdal")


@pytest.fixture
def with_oldest(program, oldest):
    environment = {
        **os.environ,
        "LIDARBRIDGE_GDAL": str(oldest / "lib/libgdal.so"),
        "LD_LIBRARY_PATH": str(oldest / "lib"),
        "PROJ_LIB": str(oldest / "share/proj"),
        "PROJ_NETWORK": "OFF",
    }
    return lambda *words: subprocess.run([program, *map(str, words)], env=environment, capture_output=True, text=True)


def test_it_has_every_function_that_we_bind(oldest):
    source = "".join(file.read_text() for file in BINDINGS.glob("*.cs"))
    bound = set(re.findall(r'EntryPoint = "(\w+)"', source))

    libraries = [oldest / "lib/libgdal.so", oldest / "lib/libproj.so"]
    exported = subprocess.check_output(["nm", "--dynamic", "--defined-only", *libraries], text=True)

    assert "GDALOpenEx" in bound and bound - set(exported.split()) == set()


def test_a_second_inventory_keeps_the_other_layers_of_a_file(with_oldest, tiles, tmp_path):
    assert with_oldest("catalog-index", "--input", tiles, "--output", tmp_path / "index.gpkg").returncode == 0
    trees = (tmp_path / "index.gpkg").rename(tmp_path / "trees.gpkg")

    outcome = with_oldest("forest-inventory", "--input", tiles, "--output", tmp_path)

    assert outcome.returncode == 0, outcome.stderr
    layers = subprocess.check_output(["ogrinfo", "-q", trees], text=True)
    assert re.findall(r"^\d: (\w+)", layers, re.MULTILINE) == ["index", "trees"]


@pytest.mark.parametrize("zone, status", [(33, 0), (34, 1)])
def test_systems_are_compared_without_their_heights(with_oldest, lidarbridge, tiles, tmp_path, zone, status):
    systems = ["EPSG:32633+5773", f"+proj=utm +zone={zone} +datum=WGS84"]
    for tile, system in zip(sorted(tiles.iterdir()), systems):
        lidarbridge("assign-crs", "--input", tile, "--crs", system, "--output", tmp_path / "survey" / tile.name)

    outcome = with_oldest("rasterize-canopy", "--input", tmp_path / "survey", "--output", tmp_path / "canopy.tif")

    assert outcome.returncode == status and "unexpectedly" not in outcome.stderr, outcome.stderr
