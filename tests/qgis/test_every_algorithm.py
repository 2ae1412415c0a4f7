"""Every algorithm runs through processing.run, with all its outputs temporary, and QGIS can open what it gives."""

import json
import os
import shutil
import struct
from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QImage
from test_eaarl import flight  # noqa: F401

TEMPORARY = "TEMPORARY_OUTPUT"

# Beside these values each gets "@tiles" as input. A text that starts with @ names an entry of the fixtures below.
CASES = {
    "forest_inventory": {"write_points": True},
    "simulate_forest": {"input": None, "size": 30},
    "classify_ground_smrf": {},
    "classify_ground_pmf": {},
    "classify_ground_csf": {},
    "classify_ground_mcc": {},
    "classify_ground_ptd": {},
    "classify_noise_sor": {},
    "classify_noise_ivf": {},
    "classify_poi": {"class": 6, "roi": "@stands"},
    "rasterize_terrain": {"method": "kriging", "res": 4},
    "normalize_height": {"dtm": "@terrain"},
    "unnormalize_height": {"input": "@points"},
    "rasterize_canopy": {"input": "@points", "method": "pitfree"},
    "fill_canopy": {"input": "@canopy"},
    "rasterize_density": {},
    "smooth_height": {"size": 2},
    "unsmooth_height": {"input": "@smoothed"},
    "pixel_metrics": {"metrics": "stdmetrics_z"},
    "plot_metrics": {"geometry": "@trees", "radius": 3, "metrics": "top=max(Z)"},
    "polygon_metrics": {"geometry": "@stands", "metrics": "top=max(Z)"},
    "hexagon_metrics": {"metrics": "top=max(Z)"},
    "cloud_metrics": {"metrics": "top=max(Z)"},
    "voxel_metrics": {"metrics": "n=length(Z)", "res": "10,5"},
    "point_metrics": {"metrics": "top=max(Z)", "k": 4},
    "point_eigenvalues": {"k": 5},
    "vertical_profile": {"input": "@points"},
    "rumple_index": {"input": None, "input_layer": "@canopy"},
    "locate_trees": {"input": "@points"},
    "segment_trees_dalponte2016": {"input": "@points", "chm": "@canopy", "treetops": "@trees"},
    "segment_trees_silva2016": {"input": "@points", "chm": "@canopy", "treetops": "@trees"},
    "segment_trees_watershed": {"input": "@points", "chm": "@canopy"},
    "segment_trees_li2012": {"input": "@points"},
    "crown_metrics": {"input": "@points", "geom": "convex"},
    "snap_trees": {"input": "@points", "treetops": "@trees"},
    "match_trees": {"input": None, "trees": "@trees", "reference": "@trees"},
    "segment_snags": {"input": "@points", "bbpr_thrsh_mat": [0.8] * 12},
    "segment_shapes": {"method": "plane"},
    "filter_points": {"where": "ReturnNumber == 1"},
    "filter_duplicates": {},
    "clip_roi": {"roi": "@stands"},
    "clip_transect": {"p1": "500000,5200010", "p2": [500040, 5200030], "width": 4},
    "decimate_points": {"method": "highest", "res": "2"},
    "voxelize_points": {"res": "2"},
    "merge_spatial": {"source": "@stands", "attribute": "plot"},
    "reproject": {"crs": "EPSG:32632"},
    "retrieve_pulses": {},
    "retrieve_flightlines": {},
    "retrieve_scanlines": {},
    "track_sensor": {"pmin": 5, "interval": 0.1},
    "normalize_intensity": {"sensor": "@track", "rs": 500},
    "interpret_waveform": {"input": "@waveforms"},
    "merge_multispectral": {"input2": "@copy"},
    "draw_waveform": {"input": "@waveforms"},
    "draw_cloud": {"dtm": "@terrain", "treetops": "@trees"},
    "draw_transect": {"line": "@line"},
    "draw_profile": {"input": "@points"},
    "las_info": {},
    "las_check": {"input": "@waveforms"},
    "convert": {},
    "export_points": {"filter": "-keep_class 2"},
    "assign_crs": {"crs": "EPSG:25833"},
    "add_attribute": {"name": "twice", "value": "2 * Z"},
    "remove_attribute": {"input": "@points", "name": "Zref"},
    "catalog_index": {},
    "catalog_chunks": {},
    "catalog_intersect": {"area": "@stands"},
    "catalog_retile": {"chunk_size": 25},
    "build_vpc": {},
    "write_lax": {"input": "@copy"},
    "run_pipeline": {"pipeline": "@pipeline"},
    "eaarl_index": {"input": "@tld"},
    "eaarl_time_offset": {"input": "@index"},
    "eaarl_export": {"input": "@index", "raster_stop": 2},
    "eaarl_first_surface": {"input": "@index", "ins": "@ins", "ops": "@ops"},
}


@pytest.fixture(scope="module")
def data(run, memory_layer, tmp_path_factory):
    """Four tiles of 20 m, and what the algorithms need beside them."""
    folder = tmp_path_factory.mktemp("data")
    tiles = run("simulate_forest", size=40, tile_size=20, output=folder / "tiles")["output"]
    pipeline = folder / "steps.json"
    pipeline.write_text(json.dumps({"steps": [{"algorithm": "rasterize_canopy", "output": "surface.tif"}]}))
    write_waveforms(folder / "waveforms.las")
    return {
        **run("forest_inventory", input=tiles, write_points=True, output=folder / "inventory"),
        "tiles": tiles,
        "copy": shutil.copytree(tiles, folder / "copy"),
        "smoothed": run("smooth_height", input=tiles, size=2, output=folder / "smoothed")["output"],
        "stands": memory_layer("Polygon((500005 5200005, 500030 5200005, 500030 5200015, 500005 5200005))"),
        "line": memory_layer("LineString(500000 5200010, 500020 5200030, 500040 5200030)"),
        "track": run("track_sensor", input=tiles, **CASES["track_sensor"], output=TEMPORARY)["output"],
        "waveforms": folder / "waveforms.las",
        "pipeline": pipeline,
    }


@pytest.fixture
def eaarl_data(run, flight):  # noqa: F811
    tld = flight / "beach.tld"
    index = run("eaarl_index", input=tld, output=flight / "flight.idx")["output"]
    return {"tld": tld, "index": index, "ins": flight / "ins.csv", "ops": flight / "ops.json"}


def write_waveforms(path):
    """A LAS 1.3 with one point and no coordinate system, and its eight samples in a .wdp."""
    descriptor = struct.pack("<H16sHH32xBBIIdd", 0, b"LASF_Spec", 100, 26, 8, 0, 8, 1000, 1, 0)
    point = struct.pack("<3iHBBbBHdBQI4f", 0, 0, 0, 0, 0b001001, 1, 0, 0, 0, 0, 1, 60, 8, 3000, 0, 0, 0.00015)
    header = struct.pack(
        "<4sHH16xBB68xHIIBHI5I12dQ",
        *(b"LASF", 0, 4, 1, 3, 235, 235 + len(descriptor), 1, 4, len(point), 1, 1, 0, 0, 0, 0),
        *(0.01, 0.01, 0.01, *[0] * 10),
    )
    path.write_bytes(header + descriptor + point)
    path.with_suffix(".wdp").write_bytes(bytes(60) + bytes([5, 5, 45, 125, 45, 5, 5, 5]))


def check_output(definition, path, run):
    if isinstance(definition, QgsProcessingOutputRasterLayer):
        layer = QgsRasterLayer(path)
        assert layer.isValid() and layer.dataProvider().bandStatistics(1).elementCount > 0
    elif isinstance(definition, QgsProcessingOutputVectorLayer):
        assert QgsVectorLayer(path).featureCount() > 0
    elif path.endswith((".las", ".laz", ".vpc")):
        assert json.loads(Path(run("las_info", input=path, output=TEMPORARY)["output"]).read_text())["points"] > 0
    elif path.endswith(".png"):
        assert not QImage(path).isNull()
    else:
        assert os.listdir(path) if os.path.isdir(path) else os.path.getsize(path) > 0


def test_no_algorithm_is_without_a_case(provider):
    assert {each.name() for each in provider.algorithms() if each.group() != "Example models"} == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_it_runs_and_gives_every_output_that_it_declares(request, run, provider, name):
    data = request.getfixturevalue("eaarl_data" if name.startswith("eaarl") else "data")
    algorithm = provider.algorithm(name)
    values = {each.name(): TEMPORARY for each in algorithm.destinationParameterDefinitions()}
    for parameter, value in {"input": "@tiles", **CASES[name]}.items():
        if value is not None:
            assert algorithm.parameterDefinition(parameter), f"{name} has no parameter {parameter}"
            values[parameter] = data[value[1:]] if str(value).startswith("@") else value

    results = run(name, **values)

    assert set(results) == {each.name() for each in algorithm.outputDefinitions()}
    for definition in algorithm.outputDefinitions():
        check_output(definition, results[definition.name()], run)
