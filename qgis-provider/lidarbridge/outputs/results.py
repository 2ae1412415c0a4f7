"""Hands a finished run to QGIS: its outputs, and which of them open on the map and in the results viewer."""

import dataclasses
import functools
import os
import re
import time
from typing import Any, Dict, List, Tuple

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingOutputHtml, QgsProject
from qgis.PyQt.QtGui import QIcon

from ..client.description import PLUGIN_FOLDER, Parameter
from ..parameters.definitions import OPEN_RESULTS, PROJECT, page_of
from ..runs import batches, main_thread
from ..runs.call import Call
from ..runs.engine import Result
from ..runs.locations import identity, is_temporary
from . import figures, geopackages, pages, saved_maps
from .destinations import load_instead
from .presentation import Stack
from .record import Record
from .result_layer import ResultLayer, hide_covered


class Delivery:
    def __init__(self, call: Call, record: Record, result: Result, label: str) -> None:
        """The label tells a run of a batch from the others."""
        self._call = call
        self._record = record
        self._declaration = record.declaration
        self._result = result
        self._label = label
        self._outputs: Dict[str, Any] = result.get("outputs", {})
        declared = self._declaration.parameters + self._declaration.results
        sources = [each for output in declared for each in _sources_of(output, result)]
        self._layers = [ResultLayer(output, source, record, result) for output, source in sources if source]
        hide_covered(self._layers)

    def deliver(self, shown: Dict[str, str]) -> Dict[str, Any]:
        """The shown layers, which are sources by id, hold the results of an earlier run in the same files."""
        call = self._call
        for line in self._result.get("text", "").splitlines():
            call.feedback.pushConsoleInfo(line)
        if self._result.get("failureCount"):
            call.feedback.reportError(f"The result is incomplete; {self._result['files'][-1]} shows what is missing.")

        self._save_maps(self._style_and_describe())
        self._write_pages()
        if call.read(call.algorithm.parameterAsBoolean, OPEN_RESULTS) and call.context.project() is not None:
            self._open_results()
        self._leave_out_unwritten()
        self._name_tables()
        self._renew(shown)
        self._present()
        if self._label:
            self._list_pages()
        call.feedback.setProgress(100)
        return self._outputs

    def _style_and_describe(self) -> List[Tuple[ResultLayer, QgsMapLayer]]:
        opened = [(result, layer) for result in self._layers if (layer := result.open()) is not None]
        for result, layer in opened:
            result.apply_to(layer)
            if text := figures.describe(layer, result.output.style):
                self._call.feedback.pushInfo(f"{result.output.label}: {text}.")
            saved_maps.load_users_style(result, layer)
            result.keep_style_of(layer)
        return opened

    def _save_maps(self, opened: List[Tuple[ResultLayer, QgsMapLayer]]) -> None:
        """The results are whole without these files, so a failure is only a warning."""
        try:
            for result, layer in opened:
                if result.output.style and layer.isSpatial():
                    saved_maps.save_style(result)
            in_folder = [(result, layer) for result, layer in opened if result.output.file_name]
            if in_folder:
                self._save_project(in_folder)
        except OSError as error:
            self._call.feedback.pushWarning(f"The styles could not be saved beside the results ({error}).")

    def _save_project(self, layers: List[Tuple[ResultLayer, QgsMapLayer]]) -> None:
        path = os.path.join(os.path.dirname(layers[0][0].path), saved_maps.PROJECT_NAME)
        if saved_maps.is_users_project(path):
            self._call.feedback.pushInfo(f"{path} has changes of your own, so it is left as it is.")
        else:
            saved_maps.save_project(path, self._declaration.title, layers)
        self._outputs[PROJECT] = path

    def _write_pages(self) -> None:
        text = self._result.get("text", "")
        for output in self._declaration.parameters:
            path = self._outputs.get(output.name)
            if output.has_page and (path or (text and not output.is_picture)):
                self._outputs[page_of(output)] = pages.write(self._declaration.title, output, path, text)

    def _open_results(self) -> None:
        context = self._call.context
        for result in self._layers:
            if result.output.file_name:
                details = QgsProcessingContext.LayerDetails(result.output.label, context.project(), result.output.name)
                details.forceName = True
                context.addLayerToLoadOnCompletion(result.path, details)

    def _leave_out_unwritten(self) -> None:
        """predict_model writes a map or a layer, whichever suits its input, but a dialog asks for both."""
        unwritten = {each.name for each in self._declaration.parameters if each.is_output} - set(self._outputs)
        context = self._call.context
        for path, details in context.layersToLoadOnCompletion().items():
            if details.outputName in unwritten and not self._call.is_step_of_model:
                load_instead(context, os.path.abspath(path), "")

    def _name_tables(self) -> None:
        for result in self._layers:
            if result.source != result.path:
                load_instead(self._call.context, result.path, result.source)
                if self._call.is_step_of_model:
                    self._outputs[result.output.name] = result.source

    def _renew(self, shown: Dict[str, str]) -> None:
        """Those layers need not be added to the map a second time."""
        context = self._call.context
        for layer_id, source in shown.items():
            for each in context.layersToLoadOnCompletion():
                if _layer_identity(each) == _layer_identity(source):
                    load_instead(context, os.path.abspath(each), "")
            for result in self._layers:
                if _layer_identity(result.source) == _layer_identity(source):
                    project = context.project() or QgsProject.instance()
                    main_thread.submit(functools.partial(_renew_layer, project, layer_id, result))

    def _present(self) -> None:
        context = self._call.context
        sources = {_layer_identity(source): source for source in context.layersToLoadOnCompletion()}
        stack = Stack(f"{self._declaration.title} ({self._label})" if self._label else "")
        for result in self._layers:
            source = sources.get(_layer_identity(result.source))
            if source is not None:
                details = context.layerToLoadOnCompletionDetails(source)
                details.setPostProcessor(stack.presenter(result))
                if note := self._note_for(result):
                    details.name, details.forceName = f"{result.output.label} ({note})", True

    def _note_for(self, result: ResultLayer) -> str:
        """Empty where the user has named the layer, by its file or in a model."""
        if self._label:
            return self._label if result.output.file_name or not batches.is_row(self._call.feedback) else ""
        return self._record.summary if is_temporary(result.path) and not self._call.is_step_of_model else ""

    def _list_pages(self) -> None:
        """The iterate button lists no page, and the batch dialog of QGIS 3.22 and 3.44 fails on any that it gets."""
        for output in self._call.algorithm.outputDefinitions():
            if isinstance(output, QgsProcessingOutputHtml) and output.name() in self._outputs:
                title = f"{output.description()} ({self._label})"
                main_thread.submit(functools.partial(_list_page, title, self._outputs[output.name()]))
                if batches.is_row(self._call.feedback):
                    del self._outputs[output.name()]


def _sources_of(output: Parameter, result: Result) -> List[Tuple[Parameter, str]]:
    """A raster with a mark in its file's name stands for the run's rasters that no other output names.

    They come last to first, so that the first lies on top.
    """
    outputs = result.get("outputs", {})
    if not (output.file_name.startswith("{") and output.kind == "raster_output" and output.name in outputs):
        return [(output, _source_of(output, outputs))]
    others = {path for name, path in outputs.items() if name != output.name}
    paths = [path for path in reversed(result["files"]) if path.endswith(".tif") and path not in others]
    names = [os.path.splitext(os.path.basename(path))[0] for path in paths]
    return [(dataclasses.replace(output, label=f"Predicted {name}"), path) for name, path in zip(names, paths)]


def _source_of(output: Parameter, outputs: Dict[str, Any]) -> str:
    """Empty for an output that is no layer. A folder of points is shown by the COPC beside it."""
    path: str = outputs.get(output.name, "")
    if not path or output.kind not in ("raster_output", "layer_output", "table_output", "points_output"):
        return ""
    if output.kind == "points_output" and output.file_name:
        path += ".copc.laz"
    return geopackages.source_of_result(path) if os.path.isfile(path) else ""


def _renew_layer(project: QgsProject, layer_id: str, result: ResultLayer) -> None:
    layer = project.mapLayer(layer_id)
    if layer is not None:
        result.renew(layer)


def _list_page(title: str, page: str) -> None:
    from processing.core.ProcessingResults import resultsList

    icon = QIcon(str(PLUGIN_FOLDER / "icon.svg"))
    resultsList.addResult(icon=icon, name=title, timestamp=time.localtime(), result=page)


def _layer_identity(source: str) -> str:
    """The same for a result's file with or without the name of its table, and for a cloud and its COPC copy."""
    return re.sub(r"(\.copc)?\.la[sz]$", ".laz", identity(source.split("|")[0]))
