"""Hands a finished run to QGIS: its outputs, and which of them open on the map and in the results viewer."""

import functools
import html
import os
import re
import time
from pathlib import Path
from typing import Any, Dict, List

from qgis.core import QgsProcessingContext, QgsProcessingOutputHtml
from qgis.PyQt.QtGui import QIcon

from ..client.description import PLUGIN_FOLDER, Declaration, Parameter
from ..parameters.definitions import OPEN_RESULTS, page_of
from ..runs import batches, main_thread
from ..runs.call import Call
from ..runs.engine import Result
from ..runs.locations import identity, temporary
from . import geopackages
from .destinations import load_instead
from .presentation import Stack


class Delivery:
    def __init__(self, call: Call, declaration: Declaration, label: str, shown_sources: List[str]) -> None:
        """The label tells a run of a batch from the others. The shown sources are on the map already."""
        self._call = call
        self._declaration = declaration
        self._label = label
        self._shown = {_layer_identity(source) for source in shown_sources}

    def deliver(self, result: Result) -> Dict[str, Any]:
        call, outputs = self._call, result.get("outputs", {})
        for line in result.get("text", "").splitlines():
            call.feedback.pushConsoleInfo(line)
        if result.get("failureCount"):
            call.feedback.reportError(f"The result is incomplete; {result['files'][-1]} shows what is missing.")
        call.feedback.setProgress(100)

        for parameter in self._declaration.parameters:
            if parameter.is_picture and parameter.name in outputs:
                outputs[page_of(parameter)] = _write_page(self._declaration.title, Path(outputs[parameter.name]))
        if call.read(call.algorithm.parameterAsBoolean, OPEN_RESULTS) and call.context.project() is not None:
            self._open_results(outputs)
        self._name_tables(outputs)
        self._leave_out_shown_layers()
        self._present(outputs)
        if self._label:
            self._list_pages(outputs)
        return outputs

    def _open_results(self, outputs: Dict[str, Any]) -> None:
        context = self._call.context
        for result in self._declaration.results:
            source = _source_of(result, outputs)
            if source:
                details = QgsProcessingContext.LayerDetails(result.label, context.project(), result.name)
                details.forceName = True
                context.addLayerToLoadOnCompletion(source, details)

    def _name_tables(self, outputs: Dict[str, Any]) -> None:
        for name, path in outputs.items():
            source = geopackages.source_of_result(path)
            if source != path:
                load_instead(self._call.context, path, source)
                if self._call.is_step_of_model:
                    outputs[name] = source

    def _leave_out_shown_layers(self) -> None:
        for source in self._call.context.layersToLoadOnCompletion():
            if _layer_identity(source) in self._shown:
                load_instead(self._call.context, os.path.abspath(source), "")

    def _present(self, outputs: Dict[str, Any]) -> None:
        context, declaration = self._call.context, self._declaration
        sources = {_layer_identity(source): source for source in context.layersToLoadOnCompletion()}
        stack = Stack(f"{declaration.title} ({self._label})" if self._label else "")
        for height, parameter in enumerate(declaration.parameters + declaration.results):
            source = sources.get(_layer_identity(_source_of(parameter, outputs)))
            if source is not None:
                details = context.layerToLoadOnCompletionDetails(source)
                details.setPostProcessor(stack.presenter(parameter.style, height))
                if self._label and (parameter in declaration.results or not batches.is_row(self._call.feedback)):
                    details.name, details.forceName = f"{parameter.label} ({self._label})", True

    def _list_pages(self, outputs: Dict[str, Any]) -> None:
        """The iterate button lists no page, and the batch dialog of QGIS 3.22 and 3.44 fails on any that it gets."""
        for output in self._call.algorithm.outputDefinitions():
            if isinstance(output, QgsProcessingOutputHtml) and output.name() in outputs:
                title = f"{output.description()} ({self._label})"
                main_thread.submit(functools.partial(_list_page, title, outputs[output.name()]))
                if batches.is_row(self._call.feedback):
                    del outputs[output.name()]


def _source_of(output: Parameter, outputs: Dict[str, Any]) -> str:
    """Empty for an output that is no layer. A folder of points is shown by the COPC beside it."""
    path: str = outputs.get(output.name, "")
    if output.kind == "points_output" and output.file_name:
        return f"{path}.copc.laz" if path and os.path.isfile(f"{path}.copc.laz") else ""
    return path if output.kind in ("raster_output", "layer_output", "table_output", "points_output") else ""


def _list_page(title: str, page: str) -> None:
    from processing.core.ProcessingResults import resultsList

    icon = QIcon(str(PLUGIN_FOLDER / "icon.svg"))
    resultsList.addResult(icon=icon, name=title, timestamp=time.localtime(), result=page)


def _write_page(title: str, picture: Path) -> str:
    page = temporary(f"{picture.stem}.html")
    words = html.escape(title)
    Path(page).write_text(
        f'<!doctype html><meta charset="utf-8"><title>{words}</title>'
        f'<img src="{picture.as_uri()}" alt="{words}" style="max-width: 100%">',
        encoding="utf-8",
    )
    return page


def _file_in(source: str) -> str:
    return identity(source.split("|")[0])


def _layer_identity(source: str) -> str:
    """The same for a result's file with or without the name of its table, and for a cloud and its COPC copy."""
    return re.sub(r"(\.copc)?\.la[sz]$", ".laz", _file_in(source))
