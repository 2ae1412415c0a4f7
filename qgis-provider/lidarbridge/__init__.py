"""LidarGisBridge for QGIS: a Processing provider that forwards each call to the lidarbridge sidecar."""

from qgis.gui import QgisInterface

from .plugin import Plugin


def classFactory(iface: QgisInterface) -> Plugin:
    return Plugin(iface)
