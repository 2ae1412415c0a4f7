"""Gives the sidecar a file with the cells of a raster layer as the user sees them."""

from qgis.core import QgsProcessingException, QgsRasterFileWriter, QgsRasterLayer, QgsRasterPipe

from ..parameters.parameter_types import is_file
from ..runs.locations import absolute, crs_text, has_own_crs, temporary


def path_of(layer: QgsRasterLayer) -> str:
    source = layer.source()
    is_known_only_to_qgis = layer.providerType() != "gdal" or any(
        mark in source for mark in ("/vsimem/", "|option:", "|credential:", "authcfg=")
    )
    if is_known_only_to_qgis or _has_own_no_data(layer):
        return _copy(layer)
    is_plain = any(is_file(source, ending) for ending in (".tif", ".tiff", ".vrt"))
    return absolute(source) if is_plain and not has_own_crs(layer) else _refer_to(layer)


def _has_own_no_data(layer: QgsRasterLayer) -> bool:
    return any(layer.dataProvider().userNoDataValues(band + 1) for band in range(layer.bandCount()))


def _refer_to(layer: QgsRasterLayer) -> str:
    from osgeo import gdal

    path, source = temporary("raster.vrt"), layer.source()
    crs = crs_text(layer.crs()) if has_own_crs(layer) else None
    try:
        is_written = gdal.Translate(path, absolute(source) if is_file(source) else source, outputSRS=crs) is not None
    except RuntimeError:
        # GDAL raises instead of returning None once any plugin has asked it to.
        is_written = False
    if not is_written:
        raise _unusable(layer, "cannot be read")
    return path


def _copy(layer: QgsRasterLayer) -> str:
    provider = layer.dataProvider()
    if provider.xSize() <= 0:
        raise _unusable(layer, "has no cells of a fixed size")
    path, pipe = temporary("raster.tif"), QgsRasterPipe()
    pipe.set(provider.clone())
    writer = QgsRasterFileWriter(path)
    error = writer.writeRaster(
        pipe, provider.xSize(), provider.ySize(), provider.extent(), layer.crs(), layer.transformContext()
    )
    if error != QgsRasterFileWriter.WriterError.NoError:
        raise _unusable(layer, "cannot be copied to the temporary folder")
    return path


def _unusable(layer: QgsRasterLayer, cause: str) -> QgsProcessingException:
    return QgsProcessingException(f"The layer '{layer.name()}' {cause}; export it as a GeoTIFF and choose that.")
