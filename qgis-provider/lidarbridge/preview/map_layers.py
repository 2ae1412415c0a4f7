"""The group in the legend that holds the current try, and those that hold the tries which were kept."""

from typing import List, Optional

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsProject
from qgis.PyQt import sip

from ..outputs.presentation import set_apart
from .tries import Try

_MARK = "lidarbridge/preview"


class MapLayers:
    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._shown: Optional[Try] = None

    @property
    def can_keep(self) -> bool:
        return self._shown is not None and self._group() is not None

    @property
    def is_all_there_is(self) -> bool:
        return len(self._nodes()) == len(self._project.mapLayers())

    def show(self, tried: Try) -> None:
        """The old layers go last: QGIS zooms to the first layer of an empty project."""
        group = self._group() or self._project.layerTreeRoot().insertGroup(0, "Preview")
        group.setCustomProperty(_MARK, True)
        earlier = self._nodes()
        by_output = {node.customProperty(_MARK): node for node in earlier}
        for result, layer in tried.layers:
            node = QgsLayerTreeLayer(self._project.addMapLayer(layer, addToLegend=False))
            result.set_up_legend(node)
            key = f"{tried.record.declaration.id} {result.output.name}"
            node.setCustomProperty(_MARK, key)
            if key in by_output:
                node.setItemVisibilityChecked(by_output[key].itemVisibilityChecked())
                node.setExpanded(by_output[key].isExpanded())
            group.insertChildNode(0, node)
        self._remove(earlier)
        self._shown = tried

    def keep(self) -> None:
        """The group takes the name of the try, and the next preview starts another above it."""
        group, tried = self._group(), self._shown
        if group is None or tried is None:
            return
        note = tried.record.summary or "defaults"
        group.removeCustomProperty(_MARK)
        group.setName(f"{tried.record.declaration.title} ({note})")
        group.setExpanded(False)
        for node in self._nodes():
            node.removeCustomProperty(_MARK)
        for result, layer in tried.layers:
            if not sip.isdeleted(layer):
                layer.setName(f"{result.output.label} ({note})")
                set_apart(layer, result.output.style, self._project, first_color=1)
        self._shown = None

    def clear(self) -> None:
        self._remove(self._nodes())
        group = self._group()
        if group is not None and not group.children():
            group.parent().removeChildNode(group)

    def _group(self) -> Optional[QgsLayerTreeGroup]:
        """The user may have removed or moved it."""
        groups = self._project.layerTreeRoot().findGroups(True)
        return next((group for group in groups if group.customProperty(_MARK)), None)

    def _nodes(self) -> List[QgsLayerTreeLayer]:
        return [node for node in self._project.layerTreeRoot().findLayers() if node.customProperty(_MARK)]

    def _remove(self, nodes: List[QgsLayerTreeLayer]) -> None:
        self._project.removeMapLayers([node.layerId() for node in nodes])
        if self._shown is not None:
            self._shown.discard()
            self._shown = None
