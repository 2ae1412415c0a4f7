"""One Processing algorithm for any declaration. It holds no lidar logic."""

import html
from typing import Any, Dict, List

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtGui import QIcon

from .client.description import PLUGIN_FOLDER, Declaration
from .client.sidecar import Sidecar
from .inputs.arguments import ArgumentReader
from .outputs import loaded_layers
from .outputs.point_outputs import PointOutputs
from .outputs.record import Record
from .outputs.results import Delivery
from .parameters import definitions, wording
from .runs import batches
from .runs.call import Call
from .runs.engine import Cancelled, Engine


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
        def paragraph(text: str, heading: str = "") -> str:
            start = f"<b>{html.escape(heading)}</b>: " if heading else ""
            return f"<p>{start}{html.escape(wording.for_help(text, self._declaration))}</p>"

        parameters = [each for each in self._declaration.parameters + self._declaration.results if not each.advanced]
        paragraphs = [paragraph(text) for text in self._declaration.help.split("\n\n")]
        return "".join(paragraphs + [paragraph(each.help, each.label) for each in parameters])

    def helpUrl(self) -> str:
        return (PLUGIN_FOLDER / "manual" / "help" / f"{self._declaration.id}.html").as_uri()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in definitions.parameters_of(self._declaration):
            file_output = definitions.file_output_for(definition)
            self.addParameter(definition, createOutput=file_output is None)
            if file_output is not None:
                self.addOutput(file_output)
        for output in definitions.outputs_of(self._declaration):
            self.addOutput(output)

    def processAlgorithm(
        self, parameters: Dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Dict[str, Any]:
        try:
            return self._run(Call(self, parameters, context, feedback or QgsProcessingFeedback()))
        except Cancelled:
            return {}

    def _run(self, call: Call) -> Dict[str, Any]:
        declaration = self._declaration
        is_repeated = batches.is_repeated(call)
        number = batches.count_run(call.feedback) if is_repeated else 0
        engine = Engine(self._sidecar, declaration, call.feedback, is_repeated)
        reader = ArgumentReader(call, engine)
        arguments = reader.read(declaration)

        points = PointOutputs(call, engine, declaration, arguments, reader.input_files)
        with loaded_layers.released(call, declaration, arguments) as shown:
            result = engine.run(declaration.id, arguments)
            points.finish(result)

        label = batches.label_of(call, declaration, arguments, number) if is_repeated else ""
        return Delivery(call, Record(declaration, arguments), result, label).deliver(shown)
