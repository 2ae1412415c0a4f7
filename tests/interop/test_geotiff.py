"""Our GeoTIFFs as GDAL sees them. We compute their overviews ourselves."""

import warnings

import numpy
from osgeo import gdal

WEST, SOUTH = 500_000, 5_200_000
STRIP = f"{WEST},{SOUTH + 10},{WEST + 119.97},{SOUTH + 30.03}"


def cells_of(band):
    cells = band.ReadAsArray().astype(float)
    return numpy.where(cells == band.GetNoDataValue(), numpy.nan, cells)


def halve(cells):
    height, width = cells.shape
    even = numpy.pad(cells, [(0, height % 2), (0, width % 2)], constant_values=numpy.nan)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Mean of empty slice")
        return numpy.nanmean(even.reshape(even.shape[0] // 2, 2, even.shape[1] // 2, 2), axis=(1, 3))


def test_each_overview_has_the_means_of_the_level_below(lidarbridge, tiles, tmp_path):
    path = tmp_path / "metrics.tif"
    options = ["--res", 0.025, "--metrics", "top=max(Z); east=mean(X) - 500000", "--extent", STRIP]
    lidarbridge("pixel-metrics", "--input", tiles, *options, "--output", path)
    raster = gdal.Open(str(path))

    for band in raster.GetRasterBand(1), raster.GetRasterBand(2):
        levels = [band, *map(band.GetOverview, range(band.GetOverviewCount()))]
        assert [level.XSize for level in levels] == [4799, 2400, 1200, 600, 300]
        assert numpy.isfinite(cells_of(levels[-1])).mean() > 0.3
        for finer, coarser in zip(levels, levels[1:]):
            numpy.testing.assert_allclose(cells_of(coarser), halve(cells_of(finer)), rtol=1e-6)
