"""The button and the menu entry that open the panel."""

from typing import Optional

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QDockWidget

from ..client.description import PLUGIN_FOLDER
from ..client.sidecar import Sidecar
from .panel import Panel

_MENU = "LidarGisBridge"


class Launcher:
    def __init__(self, iface: QgisInterface, sidecar: Sidecar) -> None:
        self._iface = iface
        self._sidecar = sidecar
        self.panel: Optional[Panel] = None
        self._action = QAction(QIcon(str(PLUGIN_FOLDER / "icon.svg")), "Lidar Preview", triggered=self._open)
        iface.addToolBarIcon(self._action)
        iface.addPluginToMenu(_MENU, self._action)

    def unload(self) -> None:
        self._iface.removeToolBarIcon(self._action)
        self._iface.removePluginMenu(_MENU, self._action)
        if self.panel is not None:
            self.panel.discard()
            self._remove(self.panel.section)
            self._remove(self.panel)

    def _remove(self, dock: QDockWidget) -> None:
        self._iface.removeDockWidget(dock)
        dock.deleteLater()

    def _open(self) -> None:
        """The panel is made at first use, so that it costs QGIS's start nothing."""
        if self.panel is None:
            self.panel = Panel(self._iface.mapCanvas(), QgsProject.instance(), self._sidecar)
            self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel, raiseTab=True)
            self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.panel.section)
            self.panel.section.hide()

        # QGIS starts with a welcome page in place of the map.
        project = QgsProject.instance()
        if not self._iface.mapCanvas().isVisible() and not project.mapLayers() and not project.fileName():
            self._iface.newProject(promptToSaveFlag=True)
        self.panel.setUserVisible(True)
