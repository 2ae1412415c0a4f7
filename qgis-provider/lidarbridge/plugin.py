"""What QGIS loads and unloads."""

from typing import Optional

from qgis.core import QgsApplication

from .provider import Provider


class Plugin:
    def __init__(self) -> None:
        self._provider: Optional[Provider] = None

    def initProcessing(self) -> None:
        """qgis_process calls only this; the desktop calls initGui, and in some versions this as well."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            self._provider.sidecar.stop()
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
