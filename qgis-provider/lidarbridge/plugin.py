"""What QGIS loads and unloads."""

from contextlib import ExitStack
from typing import Optional

from qgis.core import QgsApplication
from qgis.gui import QgisInterface

from .dialogs import designer_action, wrappers
from .parameters import parameter_types
from .preview.launcher import Launcher
from .provider import Provider


class Plugin:
    def __init__(self, iface: Optional[QgisInterface]) -> None:
        self._iface = iface
        self.preview: Optional[Launcher] = None
        self._provider: Optional[Provider] = None
        self._unloading = ExitStack()

    def initProcessing(self) -> None:
        """qgis_process calls only this; the desktop calls initGui, and in some versions this as well."""
        if self._provider is not None:
            return
        self._unloading.callback(parameter_types.unregister, parameter_types.register())

        self._provider = Provider()
        QgsApplication.processingRegistry().addProvider(self._provider)
        self._unloading.callback(QgsApplication.processingRegistry().removeProvider, self._provider)
        self._unloading.callback(self._provider.sidecar.stop)

        # Only now can the example models find their steps in the registry.
        self._provider.refreshAlgorithms()

    def initGui(self) -> None:
        self.initProcessing()
        self._unloading.callback(wrappers.unregister, wrappers.register())
        self._unloading.callback(designer_action.register())
        if self._iface is not None and self._provider is not None:
            self.preview = Launcher(self._iface, self._provider.sidecar)
            self._unloading.callback(self.preview.unload)

    def unload(self) -> None:
        self._unloading.close()
        self._provider = None
