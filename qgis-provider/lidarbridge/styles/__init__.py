"""How results look when they open. A declaration names the style of each output."""

from typing import Callable, Dict

from qgis.core import QgsMapLayer, QgsPointCloudLayer, QgsRasterLayer, QgsVectorLayer

from . import change_styles, point_styles, raster_styles, stand_styles, vector_styles

_RASTER_STYLES: Dict[str, Callable[[QgsRasterLayer], None]] = {
    "terrain": raster_styles.terrain,
    "canopy": raster_styles.canopy,
    "values": raster_styles.values,
    "labels": raster_styles.labels,
    "classes": raster_styles.classes,
    "prediction": raster_styles.prediction,
    "change": change_styles.change,
}

_VECTOR_STYLES: Dict[str, Callable[[QgsVectorLayer], None]] = {
    "trees": vector_styles.trees,
    "crowns": vector_styles.crowns,
    "outlines": vector_styles.outlines,
    "tiles": vector_styles.tiles,
    "values": vector_styles.values,
    "matches": vector_styles.matches,
    "stands": stand_styles.stands,
    "stand_outlines": stand_styles.outlines,
    "plots": stand_styles.plots,
    "fates": change_styles.fates,
    "loss": change_styles.loss,
    "gaps": change_styles.gaps,
    "table": vector_styles.table,
}

NAMES = {*_RASTER_STYLES, *_VECTOR_STYLES}


def apply(style: str, layer: QgsMapLayer) -> None:
    if isinstance(layer, QgsRasterLayer) and style in _RASTER_STYLES:
        _RASTER_STYLES[style](layer)
    elif isinstance(layer, QgsVectorLayer) and style in _VECTOR_STYLES:
        # A layer that was saved as CSV has no geometry to draw.
        _VECTOR_STYLES[style if layer.isSpatial() else "table"](layer)
    elif isinstance(layer, QgsPointCloudLayer):
        point_styles.apply(layer)
    layer.triggerRepaint()
