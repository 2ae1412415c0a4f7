"""Paths and coordinate systems, between QGIS's way of naming them and the sidecar's."""

import os

from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsProcessingUtils, QgsProviderRegistry, QgsRectangle


def absolute(path: str) -> str:
    """The sidecar outlives any change of QGIS's working folder."""
    return path if path.lower().startswith(("http://", "https://", "s3://", "/vsi")) else os.path.abspath(path)


def identity(path: str) -> str:
    """The same for two spellings of one file."""
    return os.path.normcase(os.path.realpath(path))


def is_temporary(path: str) -> bool:
    return os.path.abspath(path).startswith(os.path.abspath(QgsProcessingUtils.tempFolder()) + os.sep)


def temporary(name: str) -> str:
    return os.path.abspath(QgsProcessingUtils.generateTempFilename(name))


def file_of(layer: QgsMapLayer) -> str:
    """Empty for a layer that is not read from a file."""
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""


def has_own_crs(layer: QgsMapLayer) -> bool:
    """Whether the project gives the layer another coordinate system than its data states."""
    return layer.crs().isValid() and layer.crs() != layer.dataProvider().crs()


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    if not crs.isValid():
        return ""
    code: str = crs.authid()
    return code if code.startswith("EPSG:") else crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def extent_text(box: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> str:
    sides = ",".join(repr(side) for side in (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()))
    return f"{sides} [{crs_text(crs)}]" if crs.isValid() else sides
