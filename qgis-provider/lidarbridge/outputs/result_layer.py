"""One result as a layer: how it is opened, and how it looks on a map and in a legend."""

from dataclasses import dataclass
from typing import Dict, List, Optional

from qgis.core import QgsLayerTreeLayer, QgsMapLayer, QgsMapLayerLegendUtils, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from .. import styles
from ..client.description import Parameter
from ..styles import subject
from .record import Record

_DRAWN_AS = "lidarbridge/drawn_as"


@dataclass
class ResultLayer:
    output: Parameter
    source: str
    record: Record

    # The sidecar's result, which names the subject and the unit of heights.
    result: Dict[str, str]
    is_visible: bool = True

    # As the text of a .qml. It is worked out on the run's thread, so that opening a large result blocks nothing.
    style: str = ""

    @property
    def path(self) -> str:
        return self.source.split("|layername=")[0]

    def open(self) -> Optional[QgsMapLayer]:
        """None for point clouds, for many files under one name, and for formats that QGIS cannot read."""
        if self.output.kind == "points_output":
            return None
        kind = QgsRasterLayer if self.output.kind == "raster_output" else QgsVectorLayer
        options = kind.LayerOptions()
        options.loadDefaultStyle, options.skipCrsValidation = False, True
        layer = kind(self.source, self.output.label, "gdal" if kind is QgsRasterLayer else "ogr", options)
        return layer if layer.isValid() else None

    def apply_to(self, layer: QgsMapLayer) -> None:
        document = QDomDocument()
        if self.style:
            document.setContent(self.style)
            layer.importNamedStyle(document)
        else:
            subject.note(layer, self.result.get("subject", ""), self.result.get("heightUnit", ""))
            styles.apply(self.output.style, layer)
            layer.setCustomProperty(_DRAWN_AS, _classes_of(layer))
        self.record.attach_to(layer)
        layer.triggerRepaint()

    def keep_style_of(self, layer: QgsMapLayer) -> None:
        document = QDomDocument()
        layer.exportNamedStyle(document)
        self.style = document.toString()

    def renew(self, layer: QgsMapLayer) -> None:
        """For the layer of an earlier run. Classes that the user has not changed are fitted to the new values."""
        if _classes_of(layer) and _classes_of(layer) == layer.customProperty(_DRAWN_AS):
            document = QDomDocument()
            document.setContent(self.style)
            layer.importNamedStyle(document, QgsMapLayer.StyleCategory.Symbology)
            layer.setCustomProperty(_DRAWN_AS, _classes_of(layer))
        self.record.attach_to(layer)

    def set_up_legend(self, node: QgsLayerTreeLayer) -> None:
        caption = subject.caption_of(node.layer())
        if caption:
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, caption)
        node.setItemVisibilityChecked(self.is_visible)
        node.setExpanded(self.is_visible and self.output.style != "labels")


def hide_covered(layers: List[ResultLayer]) -> None:
    """Of a run's rasters and clouds, only a prediction, the canopy on the terrain, or else the top one can be seen."""
    surfaces = [each for each in layers if each.output.kind in ("raster_output", "points_output")]
    rasters = [each for each in surfaces if each.output.kind == "raster_output"]
    seen = [each for each in rasters if each.output.style in ("terrain", "canopy")] or rasters[-1:] or surfaces
    if predictions := [each for each in rasters if each.output.style == "prediction"]:
        seen = predictions[-1:]
        surfaces += [each for each in layers if each.output.style in ("trees", "crowns")]
    for each in surfaces:
        each.is_visible = any(each is other for other in seen)


def _classes_of(layer: QgsMapLayer) -> str:
    """Empty unless it is graduated, in which case features outside its classes are not drawn."""
    renderer = layer.renderer() if isinstance(layer, QgsVectorLayer) else None
    return renderer.dump() if renderer is not None and renderer.type() == "graduatedSymbol" else ""
