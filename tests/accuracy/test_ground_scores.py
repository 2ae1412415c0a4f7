"""The limits are the figures of docs/accuracy.md, with a little room."""

import numpy as np
from osgeo import gdal

gdal.UseExceptions()


def cells(path):
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    return np.ma.masked_array(band.ReadAsArray(), band.GetMaskBand().ReadAsArray() == 0)


def test_terrain_under_tall_forest_on_steep_slopes(score):
    report = score("field-accuracy", "ground")

    assert float(report[report.index("terrain_rmse") + 1]) <= 0.2


def test_the_isprs_filter_test(score):
    report = score("ground-accuracy", "classify-ground")

    assert report[-2] == "kappa"
    assert float(report[-1]) >= 90.8


def test_terrain_under_low_plants(shared, lidarbridge, tmp_path):
    tile, blind, found = shared / "samples/bcts/bcts_1.laz", tmp_path / "blind.laz", tmp_path / "found.laz"
    lidarbridge("convert", "--input", tile, "--filter", "-set_classification 1", "--output", blind)

    lidarbridge("classify-ground", "--input", blind, "--output", found)

    lidarbridge("rasterize-terrain", "--input", tile, "--output", tmp_path / "vendor.tif")
    lidarbridge("rasterize-terrain", "--input", found, "--output", tmp_path / "found.tif")
    errors = cells(tmp_path / "found.tif") - cells(tmp_path / "vendor.tif")
    assert np.sqrt(np.mean(errors ** 2)) <= 0.125
