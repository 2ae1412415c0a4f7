"""The entry in the Processing toolbox."""

from typing import Any, List

import qgis.core
from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import Algorithm
from .client import description, settings
from .client.sidecar import Sidecar

_RASTER_FORMATS = {"GTiff": "tif", "VRT": "vrt"}


class Provider(QgsProcessingProvider):
    def __init__(self) -> None:
        super().__init__()
        self._description = description.load()
        self.sidecar = Sidecar(self._description.version)

    def id(self) -> str:
        return description.PROVIDER_ID

    def name(self) -> str:
        return "LidarGisBridge"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(description.PLUGIN_FOLDER / "icon.svg")

    def versionInfo(self) -> str:
        return self._description.version

    def load(self) -> bool:
        settings.register(self.name(), self.icon())
        return True

    def unload(self) -> None:
        settings.unregister()

    def loadAlgorithms(self) -> None:
        for declaration in self._description.algorithms:
            self.addAlgorithm(Algorithm(declaration, self.sidecar))
        for path in sorted((description.PLUGIN_FOLDER / "models").glob("*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                self.addAlgorithm(model)

    def supportedOutputRasterLayerExtensions(self) -> List[str]:
        return list(_RASTER_FORMATS.values())

    def supportedOutputRasterLayerFormatAndExtensions(self) -> List[Any]:
        """QGIS 4 asks this instead. Its first releases take tuples."""
        pair = getattr(qgis.core, "QgsProcessingFormatExtensionPair", None)
        return [each if pair is None else pair(*each) for each in _RASTER_FORMATS.items()]

    def supportedOutputVectorLayerExtensions(self) -> List[str]:
        return ["gpkg", "csv", "shp", "geojson", "fgb", "xlsx", "ods"]

    def supportedOutputPointCloudLayerExtensions(self) -> List[str]:
        return ["laz", "las", "copc.laz", "vpc"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False
