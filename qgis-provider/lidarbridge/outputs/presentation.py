"""Styles and names the layers of a run as they open, and orders and groups them in the legend."""

import itertools
from typing import Dict, List, Optional

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from ..styles import scene, vector_styles
from .result_layer import ResultLayer

_TRY_NUMBER = "lidarbridge/try"

# QGIS calls a post-processor only while Python still holds it.
_waiting: List["_Presenter"] = []


def _set_apart(layer: QgsMapLayer, style: str, project: QgsProject) -> None:
    """Gives a layer a name, and tree tops a colour, that no other layer of the project has."""
    others = [other for other in project.mapLayers().values() if other.id() != layer.id()]
    names = itertools.chain([layer.name()], (f"{layer.name()} {number}" for number in itertools.count(2)))
    layer.setName(next(name for name in names if all(other.name() != name for other in others)))
    if style == "trees" and isinstance(layer, QgsVectorLayer) and layer.isSpatial():
        taken = {other.customProperty(_TRY_NUMBER) for other in others if other.extent().intersects(layer.extent())}
        number = next(number for number in itertools.count() if str(number) not in taken)
        layer.setCustomProperty(_TRY_NUMBER, str(number))
        if number:
            vector_styles.recolor_trees(layer, number)


class Stack:
    """The layers of one run, which keep their declared order: QGIS would stack them by file name."""

    def __init__(self, title: str) -> None:
        """With a title, several layers get a group of that name."""
        self._title = title
        self._results: List[ResultLayer] = []
        self._group: Optional[QgsLayerTreeGroup] = None
        self._layer_ids: Dict[int, str] = {}

    def presenter(self, result: ResultLayer) -> QgsProcessingLayerPostProcessorInterface:
        """Each lies above those before it."""
        _waiting.append(_Presenter(self, len(self._results)))
        self._results.append(result)
        return _waiting[-1]

    def add(self, layer: QgsMapLayer, place: int, project: QgsProject) -> None:
        result = self._results[place]
        result.apply_to(layer)
        _set_apart(layer, result.output.style, project)
        if result.output.style == "terrain":
            scene.use_as_terrain(layer, project)
        self._layer_ids[place] = layer.id()

        # Some versions of QGIS put the layer in the legend only afterwards.
        QTimer.singleShot(0, lambda: self._arrange(project))

    def _arrange(self, project: QgsProject) -> None:
        nodes = {place: project.layerTreeRoot().findLayer(self._layer_ids[place]) for place in sorted(self._layer_ids)}
        if None in nodes.values():
            return
        parent = nodes[min(nodes)].parent()
        top = min(parent.children().index(node) for node in nodes.values() if node.parent() == parent)
        if self._title and len(self._results) > 1:
            if self._group is None:
                self._group = parent.insertGroup(0, self._title)
                self._group.setExpanded(False)
            parent, top = self._group, 0
        for place, node in nodes.items():
            # A layer leaves the project with its last node, so the new one comes first.
            moved = node.clone()
            self._results[place].set_up_legend(moved)
            parent.insertChildNode(top, moved)
            node.parent().removeChildNode(node)


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, stack: Stack, place: int) -> None:
        super().__init__()
        self._stack = stack
        self._place = place

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._stack.add(layer, self._place, context.project())
        _waiting.remove(self)
