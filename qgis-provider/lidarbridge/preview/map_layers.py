"""The group in the legend that holds the current try, and those that hold the tries which were kept."""

from typing import List, Optional

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from ..styles import vector_styles
from .tries import Try

_MARK = "lidarbridge/preview"
_NAME = "Preview"
_POINTS = QgsWkbTypes.GeometryType.PointGeometry


class MapLayers:
    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._shown: Optional[Try] = None
        self._kept_count = 0

    @property
    def can_keep(self) -> bool:
        return self._shown is not None and self._group() is not None

    @property
    def is_all_there_is(self) -> bool:
        return len(self._nodes()) == len(self._project.mapLayers())

    def show(self, tried: Try) -> None:
        """The old layers go last: QGIS zooms to the first layer of an empty project."""
        group = self._group() or self._project.layerTreeRoot().insertGroup(0, _NAME)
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
        """The group takes the name of the try, and lies above the next ones with only its top features shown."""
        group, tried = self._group(), self._shown
        if group is None or tried is None:
            return
        self._shown, self._kept_count = None, self._kept_count + 1
        note = tried.record.summary or "defaults"
        group.removeCustomProperty(_MARK)
        group.setName(f"{tried.record.declaration.title} ({note})")
        following = group.parent().insertGroup(group.parent().children().index(group) + 1, _NAME)
        following.setCustomProperty(_MARK, True)
        for place, node in enumerate(self._nodes()):
            layer = node.layer()
            layer.setName(f"{layer.name()} ({note})")
            if isinstance(layer, QgsVectorLayer) and layer.geometryType() == _POINTS:
                vector_styles.rings(layer, self._kept_count)
            node.removeCustomProperty(_MARK)
            node.setItemVisibilityChecked(place == 0 and isinstance(layer, QgsVectorLayer))
            node.setExpanded(False)

    def clear(self) -> None:
        self._remove(self._nodes())
        group = self._group()
        if group is not None and not group.children():
            group.parent().removeChildNode(group)

    def leave_out_of_legend(self, document: QDomDocument) -> None:
        """A project that is being saved would name the try's files, which the next try deletes."""
        layer_ids = {node.layerId() for node in self._nodes()}
        found = document.elementsByTagName("layer-tree-layer")
        for element in [found.at(place).toElement() for place in range(found.count())]:
            if element.attribute("id") in layer_ids:
                element.parentNode().removeChild(element)

    def leave_out_layer(self, layer: QgsMapLayer, element: QDomElement) -> None:
        """QGIS adds the element to the saved project in any case, but reads back only those named maplayer."""
        if any(node.layerId() == layer.id() for node in self._nodes()):
            element.setTagName("lidarbridge-preview")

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
