"""Calls the sidecar for one run of an algorithm, and passes its progress and messages on to the dialog."""

from typing import Any, Dict

from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsProcessingMultiStepFeedback
from qgis.PyQt.QtCore import QCoreApplication

from ..client import settings
from ..client.description import Declaration
from ..client.sidecar import Sidecar
from ..client.transport import Argument, Event, SidecarError, request_for
from ..parameters import wording
from . import main_thread

Result = Dict[str, Any]


class Cancelled(Exception):
    pass


class Engine:
    def __init__(
        self, sidecar: Sidecar, declaration: Declaration, feedback: QgsProcessingFeedback, is_repeated: bool
    ) -> None:
        self._sidecar = sidecar
        self._declaration = declaration
        self._feedback = feedback

        # Batches, and some models, run on the main thread, where the Cancel button would otherwise go unheard.
        is_one_of_many = is_repeated or isinstance(feedback, QgsProcessingMultiStepFeedback)
        self._processes_events = is_one_of_many and main_thread.is_current()

    def run(self, algorithm: str, arguments: Dict[str, Argument]) -> Result:
        return self._call(algorithm, arguments, shows_progress=True)

    def write(self, activity: str, algorithm: str, **arguments: Argument) -> str:
        """Makes a file that QGIS needs before or after the run itself, and returns its path."""
        self._feedback.pushInfo(activity)
        result = self._call(algorithm, {**settings.default_arguments(), **arguments}, shows_progress=False)
        return result["outputs"]["output"]

    def _call(self, algorithm: str, arguments: Dict[str, Argument], shows_progress: bool) -> Result:
        try:
            for event in self._sidecar.run(request_for(algorithm, arguments), self._feedback.isCanceled):
                if "result" in event:
                    return event["result"]
                self._report(event, shows_progress)
        except SidecarError as error:
            raise QgsProcessingException(str(error)) from None
        raise Cancelled()

    def _report(self, event: Event, shows_progress: bool) -> None:
        feedback = self._feedback
        if "error" in event:
            raise SidecarError(wording.for_message(event["error"]["message"], self._declaration))
        if "warning" in event:
            feedback.pushWarning(wording.for_message(event["warning"], self._declaration))
        elif "note" in event:
            feedback.pushInfo(event["note"])
        elif "transport" in event and shows_progress:
            feedback.pushDebugInfo(f"Calling the lidar engine over {event['transport']}.")
        elif "progress" in event and shows_progress:
            feedback.setProgress(100 * event["progress"].get("fraction", 0))
        else:
            # qgis_process notices Ctrl-C only on this signal, which setProgress sends only when the value changes.
            feedback.progressChanged.emit(feedback.progress())
        if self._processes_events:
            QCoreApplication.processEvents()
