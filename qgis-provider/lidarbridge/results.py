"""Hands a finished run to QGIS: its outputs, and which of them open on the map."""

import html
import os
from pathlib import Path
from typing import Any, Dict, List

from qgis.core import (
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer

from . import styles
from .definitions import page_of
from .description import Declaration, Parameter

# QGIS calls a post-processor only while Python still holds it.
_waiting: List["_Presenter"] = []


def deliver(
    declaration: Declaration,
    result: Dict[str, Any],
    opens_results: bool,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> Dict[str, Any]:
    outputs: Dict[str, Any] = result.get("outputs", {})
    for line in result.get("text", "").splitlines():
        feedback.pushConsoleInfo(line)
    if result.get("failureCount"):
        feedback.reportError(f"The result is incomplete; {result['files'][-1]} shows what is missing.")
    feedback.setProgress(100)

    for parameter in declaration.parameters:
        if parameter.is_picture and parameter.name in outputs:
            outputs[page_of(parameter)] = _write_page(declaration.title, Path(outputs[parameter.name]))
    if opens_results and context.project() is not None:
        _open(declaration.results, outputs, context)
    _present(declaration.parameters + declaration.results, outputs, context)
    return outputs


def _write_page(title: str, picture: Path) -> str:
    page: str = QgsProcessingUtils.generateTempFilename(f"{picture.stem}.html")
    words = html.escape(title)
    Path(page).write_text(
        f'<!doctype html><meta charset="utf-8"><title>{words}</title>'
        f'<img src="{picture.as_uri()}" alt="{words}" style="max-width: 100%">',
        encoding="utf-8",
    )
    return page


def _open(results: List[Parameter], outputs: Dict[str, Any], context: QgsProcessingContext) -> None:
    for result in results:
        if result.kind in ("raster_output", "layer_output") and result.name in outputs:
            details = QgsProcessingContext.LayerDetails(result.label, context.project(), result.name)
            details.forceName = True
            context.addLayerToLoadOnCompletion(outputs[result.name], details)


def _present(parameters: List[Parameter], outputs: Dict[str, Any], context: QgsProcessingContext) -> None:
    loaded = {os.path.abspath(path): path for path in context.layersToLoadOnCompletion()}
    stack: Dict[int, str] = {}
    for height, parameter in enumerate(parameters):
        if outputs.get(parameter.name) in loaded:
            _waiting.append(_Presenter(parameter.style, height, stack))
            context.layerToLoadOnCompletionDetails(loaded[outputs[parameter.name]]).setPostProcessor(_waiting[-1])


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    """Styles one layer, and keeps the layers of a run in declared order: QGIS would stack them by file name."""

    def __init__(self, style: str, height: int, stack: Dict[int, str]) -> None:
        super().__init__()
        self._style = style
        self._height = height
        self._stack = stack

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        styles.apply(self._style, layer)
        self._stack[self._height] = layer.id()
        project, stack = context.project(), self._stack
        QTimer.singleShot(0, lambda: _restack(project, stack))
        _waiting.remove(self)


def _restack(project: QgsProject, stack: Dict[int, str]) -> None:
    nodes = [project.layerTreeRoot().findLayer(stack[height]) for height in sorted(stack)]
    stack.clear()
    if len(nodes) < 2 or None in nodes:
        return
    parent = nodes[0].parent()
    top = min(parent.children().index(node) for node in nodes if node.parent() == parent)
    for node in nodes:
        # A layer leaves the project with its last node, so the new one comes first.
        parent.insertChildNode(top, QgsLayerTreeLayer(node.layer()))
        node.parent().removeChildNode(node)
