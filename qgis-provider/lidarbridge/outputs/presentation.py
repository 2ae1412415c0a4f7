"""Styles the layers of a run as they open, and orders and groups them in the legend."""

from typing import Dict, List, Optional

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer

from .. import styles

# QGIS calls a post-processor only while Python still holds it.
_waiting: List["_Presenter"] = []


class Stack:
    """The layers of one run, which keep their declared order: QGIS would stack them by file name."""

    def __init__(self, title: str) -> None:
        """With a title, several layers get a group of that name."""
        self._title = title
        self._size = 0
        self._group: Optional[QgsLayerTreeGroup] = None
        self._layer_ids: Dict[int, str] = {}

    def presenter(self, style: str, height: int) -> QgsProcessingLayerPostProcessorInterface:
        self._size += 1
        _waiting.append(_Presenter(style, height, self))
        return _waiting[-1]

    def add(self, layer: QgsMapLayer, height: int, project: QgsProject) -> None:
        """Some versions of QGIS put the layer in the legend only afterwards."""
        self._layer_ids[height] = layer.id()
        if self._size > 1:
            QTimer.singleShot(0, lambda: self._arrange(project))

    def _arrange(self, project: QgsProject) -> None:
        nodes = [project.layerTreeRoot().findLayer(self._layer_ids[height]) for height in sorted(self._layer_ids)]
        if None in nodes:
            return
        parent = nodes[0].parent()
        top = min(parent.children().index(node) for node in nodes if node.parent() == parent)
        if self._title and self._group is None:
            self._group = parent.insertGroup(0, self._title)
            self._group.setExpanded(False)
        if self._group is not None:
            parent, top = self._group, 0
        for node in nodes:
            # A layer leaves the project with its last node, so the new one comes first.
            parent.insertChildNode(top, node.clone())
            node.parent().removeChildNode(node)


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str, height: int, stack: Stack) -> None:
        super().__init__()
        self._style = style
        self._height = height
        self._stack = stack

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        styles.apply(self._style, layer)
        self._stack.add(layer, self._height, context.project())
        _waiting.remove(self)
