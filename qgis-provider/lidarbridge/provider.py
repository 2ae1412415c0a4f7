"""The entry in the Processing toolbox."""

from typing import List

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import description, example_models, settings
from .algorithm import Algorithm
from .sidecar import Sidecar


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
        for model in example_models.load():
            self.addAlgorithm(model)

    def supportedOutputRasterLayerExtensions(self) -> List[str]:
        return ["tif", "vrt"]

    def supportedOutputVectorLayerExtensions(self) -> List[str]:
        return ["gpkg", "csv", "shp", "geojson", "fgb"]

    def supportedOutputPointCloudLayerExtensions(self) -> List[str]:
        return ["laz", "las", "copc.laz", "vpc"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False
