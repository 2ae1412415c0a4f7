"""What QGIS loads and unloads."""

from typing import Optional

from processing.gui.ProviderActions import ProviderContextMenuActions
from qgis.core import QgsApplication

from .example_models import OpenInDesigner
from .provider import Provider


class Plugin:
    def __init__(self) -> None:
        self._provider: Optional[Provider] = None
        self._action: Optional[OpenInDesigner] = None

    def initProcessing(self) -> None:
        """qgis_process calls only this; the desktop calls initGui, and in some versions this as well."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

            # Only now can the example models find their steps in the registry.
            self._provider.refreshAlgorithms()

    def initGui(self) -> None:
        self.initProcessing()
        self._action = OpenInDesigner()
        ProviderContextMenuActions.registerProviderContextMenuActions([self._action])

    def unload(self) -> None:
        if self._action is not None:
            ProviderContextMenuActions.deregisterProviderContextMenuActions([self._action])
            self._action = None
        if self._provider is not None:
            self._provider.sidecar.stop()
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
