"""One Processing algorithm for any declaration. It holds no lidar logic."""

import html
from typing import Any, Dict, List

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread
from qgis.PyQt.QtGui import QIcon

from . import definitions, results
from .arguments import ArgumentReader
from .description import PLUGIN_FOLDER, Declaration
from .sidecar import Sidecar
from .transport import Event, SidecarError, request_for


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, declaration: Declaration, sidecar: Sidecar) -> None:
        super().__init__()
        self._declaration = declaration
        self._sidecar = sidecar

    def createInstance(self) -> "Algorithm":
        return Algorithm(self._declaration, self._sidecar)

    def name(self) -> str:
        return self._declaration.id

    def displayName(self) -> str:
        return self._declaration.title

    def group(self) -> str:
        return self._declaration.group

    def groupId(self) -> str:
        return self._declaration.group.lower().replace(" ", "_")

    def tags(self) -> List[str]:
        return ["lidar", self._declaration.id, *self._declaration.tags]

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(PLUGIN_FOLDER / "icon.svg")

    def shortHelpString(self) -> str:
        paragraphs = [html.escape(paragraph) for paragraph in self._declaration.help.split("\n\n")]
        for parameter in self._declaration.parameters + self._declaration.results:
            if not parameter.advanced:
                paragraphs.append(f"<b>{html.escape(parameter.label)}</b>: {html.escape(parameter.help)}")
        return "".join(f"<p>{paragraph}</p>" for paragraph in paragraphs)

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in definitions.parameters_of(self._declaration):
            self.addParameter(definition)
        for output in definitions.outputs_of(self._declaration):
            self.addOutput(output)

    def processAlgorithm(
        self, parameters: Dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        arguments = ArgumentReader(self, parameters, context, feedback).read(self._declaration)
        try:
            for event in self._sidecar.run(request_for(self._declaration.id, arguments), feedback.isCanceled):
                if "result" in event:
                    opens = self.parameterAsBoolean(parameters, definitions.OPEN_RESULTS, context)
                    return results.deliver(self._declaration, event["result"], opens, context, feedback)
                _report(event, feedback)
        except SidecarError as error:
            raise QgsProcessingException(str(error)) from None
        return {}


def _report(event: Event, feedback: QgsProcessingFeedback) -> None:
    if "error" in event:
        raise SidecarError(event["error"]["message"])
    if "warning" in event:
        feedback.pushWarning(event["warning"])
    elif "note" in event:
        feedback.pushInfo(event["note"])
    elif "transport" in event:
        feedback.pushDebugInfo(f"Calling the lidar engine over {event['transport']}.")
    elif "progress" in event:
        feedback.setProgress(100 * event["progress"].get("fraction", 0))
    else:
        # qgis_process notices Ctrl-C only on this signal, which setProgress sends only when the value changes.
        feedback.progressChanged.emit(feedback.progress())
    _keep_batch_dialog_alive(feedback)


def _keep_batch_dialog_alive(feedback: QgsProcessingFeedback) -> None:
    """It runs its rows on the thread of the user interface, where its Cancel button would otherwise go unheard."""
    is_batch = isinstance(feedback, QgsProcessingMultiStepFeedback)
    if is_batch and QThread.currentThread() == QCoreApplication.instance().thread():
        QCoreApplication.processEvents()
