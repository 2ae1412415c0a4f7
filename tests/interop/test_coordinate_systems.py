"""Surveys in many systems go through every kind of output. GDAL and PDAL must then find them where they were."""

import json
import os
import random
import shutil
import struct
import subprocess
from pathlib import Path

import pytest
from osgeo import gdal, ogr, osr

FOOT, US_FOOT = 0.3048, 1200 / 3937
ENVIRONMENT = Path(__file__).resolve().parents[1] / "environment"
RASTERS = ["canopy.tif", "canopy.vrt"]
LAYERS = ["tops.gpkg", "tops.shp", "tops.fgb", "tops.geojson", "tops.sqlite"]
CLOUDS = ["points.las", "points.copc.laz", "points/ept.json", "old.las"]


def system(text, unit=None, ellipsoidal=False):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(text)
    if unit:
        crs.SetLinearUnitsAndUpdateParameters("foot", unit)
    if ellipsoidal:
        crs.PromoteTo3D()
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def heights_in(plane, unit):
    vertical = f'VERT_CS["unknown",VERT_DATUM["unknown",2005],UNIT["foot",{unit}],AXIS["Up",UP]]'
    return system(f'COMPD_CS["made up",{system(plane).ExportToWkt()},{vertical}]')


# Each survey has its true system, a longitude and latitude, and the keys or the version of WKT that state the system.
SURVEYS = {
    "metres in keys": (system("EPSG:25832"), (9, 50), {3072: 25832}),
    "US feet in WKT1": (system("EPSG:2927"), (-122, 46), "WKT1"),
    "feet in WKT2": (system("EPSG:2992"), (-122, 44), "WKT2_2018"),
    "a unit that overrides the code": (system("EPSG:26995", US_FOOT), (-91, 33), {3072: 26995, 3076: 9003}),
    "UTM in feet": (system("EPSG:26915", US_FOOT), (-93, 45), {3072: 26915, 3076: 9003}),
    "compound in WKT1": (system("EPSG:32632+5773"), (9, 47), "WKT1"),
    "compound in keys": (system("EPSG:26913+6360"), (-105, 39), {3072: 26913, 4096: 5703, 4099: 9003}),
    "heights in feet alone": (heights_in("EPSG:26913", FOOT), (-105, 39), {3072: 26913, 4099: 9002}),
    "ellipsoidal in WKT2": (system("EPSG:32755", ellipsoidal=True), (147, -42), "WKT2_2018"),
    "no code": (system("+proj=tmerc +lon_0=10.5 +x_0=90000 +datum=WGS84"), (10, 60), "WKT1"),
}


def on_earth(crs, x, y, z):
    """Returns longitude, latitude and metres of height, which are above the ellipsoid where PROJ knows the geoid."""
    crs = crs.Clone()
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    if crs.GetAxesCount() == 2 and crs.IsProjected():
        z *= crs.GetLinearUnits()
    return osr.CoordinateTransformation(crs, system("EPSG:4979")).TransformPoint(x, y, z)


def write_survey(path, crs, statement, points):
    if isinstance(statement, dict):
        keys = [number for key, value in statement.items() for number in (key, 0, 1, value)]
        record, payload = 34735, struct.pack(f"<{len(keys) + 8}H", 1, 1, 0, len(statement) + 1, 1024, 0, 1, 1, *keys)
    else:
        record, payload = 2112, crs.ExportToWkt([f"FORMAT={statement}"]).encode() + b"\0"
    size, x, y, z = 227 if record == 34735 else 375, *zip(*points)
    header = bytearray(size)
    struct.pack_into("<4s2xH16xBB", header, 0, b"LASF", 16 * (size > 227), 1, 2 if size == 227 else 4)
    struct.pack_into("<HIIBHI", header, 94, size, size + 54 + len(payload), 1, 0, 20, len(points))
    struct.pack_into("<12d", header, 131, .01, .01, .01, 0, 0, 0, max(x), min(x), max(y), min(y), max(z), min(z))
    if size > 227:
        struct.pack_into("<Q", header, 247, len(points))
    records = [struct.pack("<3iHB5x", *(round(100 * value) for value in point), 0, 9) for point in points]
    head = struct.pack("<H16sHH32x", 0, b"LASF_Projection", record, len(payload))
    path.write_bytes(header + head + payload + b"".join(records))


@pytest.fixture(scope="module", params=SURVEYS)
def results(request, lidarbridge, tmp_path_factory):
    """The folder of a survey's results, and the place on Earth of its one tall point, which is at a cell's centre."""
    crs, (longitude, latitude), statement = SURVEYS[request.param]
    chance, folder = random.Random(request.param), tmp_path_factory.mktemp("systems")
    place = longitude + chance.random(), latitude + chance.random()
    x, y = map(round, osr.CoordinateTransformation(system("EPSG:4326"), crs).TransformPoint(*place)[:2])
    top = x + 0.5, y + 0.5, chance.randrange(100, 900)
    write_survey(folder / "in.las", crs, statement, [(x - 9.5, y - 9.5, 0), top, (x + 9.5, y + 9.5, 0)])
    steps = [{"algorithm": "rasterize_canopy", "output": name} for name in RASTERS]
    steps += [{"algorithm": "locate_trees", "ws": 5, "output": name} for name in LAYERS]
    steps += [{"algorithm": "convert", "output": name} for name in CLOUDS[:-1]]
    steps += [{"algorithm": "convert", "version": "1.2", "output": CLOUDS[-1]}]
    (folder / "steps.json").write_text(json.dumps({"steps": steps}))
    lidarbridge("run-pipeline", "--pipeline", folder / "steps.json", "--input", folder / "in.las", "--output", folder)
    return folder, on_earth(crs, *top)


@pytest.fixture(scope="module")
def pdal():
    if not shutil.which("micromamba"):
        assert os.environ.get("CI") != "true", "CI needs micromamba."
        pytest.skip("PDAL comes from micromamba, which is absent.")
    folder = Path(subprocess.run([ENVIRONMENT, "qgis"], stdout=subprocess.PIPE, text=True, check=True).stdout.strip())
    variables = os.environ | {"PROJ_DATA": str(folder / "share/proj"), "PROJ_NETWORK": "OFF"}
    return lambda *words: json.loads(subprocess.check_output([folder / "bin/pdal", *words], env=variables))


def assert_same_place(found, expected, name):
    assert found[:2] == pytest.approx(expected[:2], abs=2e-7), name
    assert found[2] == pytest.approx(expected[2], abs=0.02), name


def test_gdal_finds_rasters_and_layers_where_the_survey_is(results):
    folder, expected = results
    for name in RASTERS:
        raster = gdal.Open(str(folder / name))
        cells = raster.ReadAsArray()
        row, column = divmod(int(cells.argmax()), raster.RasterXSize)
        x, y = gdal.ApplyGeoTransform(raster.GetGeoTransform(), column + 0.5, row + 0.5)
        assert_same_place(on_earth(raster.GetSpatialRef(), x, y, float(cells.max())), expected, name)
    for name in LAYERS:
        source = ogr.Open(str(folder / name))
        layer = source.GetLayer(0)
        (top,) = [feature.GetGeometryRef().GetPoint() for feature in layer]
        found = on_earth(layer.GetSpatialRef(), *top)

        # GeoJSON can state a system only by its codes, and so no unit of height that has none.
        is_plan_only = name.endswith("json") and not layer.GetSpatialRef().IsCompound()
        assert_same_place((*found[:2], expected[2]) if is_plan_only else found, expected, name)


def test_pdal_finds_the_points_where_the_survey_is(results, pdal):
    folder, expected = results
    for name in CLOUDS:
        summary = pdal("info", "--stats", "--dimensions", "X,Y,Z", "--metadata", folder / name)
        ranges = {axis["name"]: axis for axis in summary["stats"]["statistic"]}
        top = ranges["X"]["minimum"] + 10, ranges["Y"]["minimum"] + 10, ranges["Z"]["maximum"]
        crs = system(summary["metadata"]["comp_spatialreference"])
        assert_same_place(on_earth(crs, *top), expected, name)
