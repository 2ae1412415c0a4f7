"""Asks the sidecar for previews and opens their layers, all on another thread than QGIS's own."""

import os
import shutil
import threading
from dataclasses import dataclass, field
from typing import Any, Dict, List, Optional, Tuple

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal
from qgis.PyQt.QtGui import QImage

from ..client import settings
from ..client.description import parameter_from
from ..client.sidecar import Sidecar
from ..client.transport import Event, SidecarError, request_for
from ..outputs import figures
from ..outputs.record import Record
from ..outputs.result_layer import ResultLayer, hide_covered
from ..parameters import wording
from ..runs.locations import temporary


@dataclass
class Try:
    record: Record

    # The message Preview of the contract.
    preview: Dict[str, Any] = field(default_factory=dict)
    folder: str = ""

    # From the bottom up.
    layers: List[Tuple[ResultLayer, QgsMapLayer]] = field(default_factory=list)
    picture: Optional[QImage] = None
    figures: List[str] = field(default_factory=list)
    remarks: List[str] = field(default_factory=list)

    # Why there is nothing to show.
    refusal: str = ""

    def discard(self) -> None:
        """Its layers must be out of the project. A file that is still being drawn goes when QGIS ends."""
        self.layers.clear()
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)


class Tries(QObject):
    """Only the try that was asked for last is ever finished."""

    finished = pyqtSignal(object)
    _arrived = pyqtSignal(object)

    def __init__(self, sidecar: Sidecar) -> None:
        super().__init__()
        self._sidecar = sidecar
        self._folder = temporary("previews")
        self._wanted: Optional[Try] = None
        self._arrived.connect(self._deliver)

    def start(self, record: Record) -> None:
        self._wanted = Try(record)
        threading.Thread(target=self._work, args=(self._wanted,), daemon=True).start()

    def cancel(self) -> None:
        self._wanted = None

    def _work(self, tried: Try) -> None:
        arguments = {**settings.default_arguments(), **tried.record.arguments}
        request = {**request_for(tried.record.declaration.id, arguments), "previewFolder": self._folder}
        try:
            for event in self._sidecar.run(request, lambda: tried is not self._wanted):
                if _take(event, tried):
                    break
        except SidecarError as error:
            tried.refusal = str(error)
        finally:
            self._arrived.emit(tried)

    def _deliver(self, tried: Try) -> None:
        if tried is self._wanted:
            self.finished.emit(tried)
        else:
            tried.discard()


def _take(event: Event, tried: Try) -> bool:
    """Returns whether it is the last event."""
    declaration = tried.record.declaration
    if "error" in event:
        tried.refusal = wording.for_help(event["error"]["message"], declaration)
    elif "result" in event:
        _open(event["result"], tried)
    elif "note" in event or "warning" in event:
        tried.remarks.append(wording.for_help(event.get("note") or event["warning"], declaration))
    return "error" in event or "result" in event


def _open(result: Dict[str, Any], tried: Try) -> None:
    tried.preview = result["preview"]
    if tried.preview.get("betterView"):
        tried.refusal = result["text"]
    results = []
    for output in map(parameter_from, tried.preview.get("outputs", [])):
        path = result["outputs"][output.name]
        tried.folder = os.path.dirname(path)
        if output.is_picture:
            tried.picture = QImage(path)
        else:
            results.append(ResultLayer(output, path, tried.record, result))
    hide_covered(results)
    tried.layers = [(each, layer) for each in results if (layer := each.open()) is not None]
    for each, layer in tried.layers:
        each.apply_to(layer)
        text = figures.describe(layer, each.output.style, tried.preview.get("hectares", 0))
        if text and each.is_visible:
            tried.figures.insert(0, f"{each.output.label}: {text}")
        layer.moveToThread(QCoreApplication.instance().thread())
