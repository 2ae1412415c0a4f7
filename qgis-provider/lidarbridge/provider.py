"""The entry in the Processing toolbox."""

from typing import List

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import description
from .algorithm import Algorithm
from .sidecar import Sidecar

PROGRAM_SETTING = "LIDARBRIDGE_SIDECAR"


class Provider(QgsProcessingProvider):
    def __init__(self) -> None:
        super().__init__()
        self._description = description.load()
        self.sidecar = Sidecar(self._description.version, lambda: ProcessingConfig.getSetting(PROGRAM_SETTING) or "")

    def id(self) -> str:
        return "lidarbridge"

    def name(self) -> str:
        return "LidarGisBridge"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(description.PLUGIN_FOLDER / "icon.svg")

    def versionInfo(self) -> str:
        return self._description.version

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        label = "The lidarbridge program, if the plugin has none inside"
        ProcessingConfig.addSetting(Setting(self.name(), PROGRAM_SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(PROGRAM_SETTING)

    def loadAlgorithms(self) -> None:
        for declaration in self._description.algorithms:
            self.addAlgorithm(Algorithm(declaration, self.sidecar))

    def supportedOutputRasterLayerExtensions(self) -> List[str]:
        return ["tif", "vrt"]

    def supportedOutputVectorLayerExtensions(self) -> List[str]:
        return ["gpkg", "csv", "shp", "geojson", "fgb"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False
