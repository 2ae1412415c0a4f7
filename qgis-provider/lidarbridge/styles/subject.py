"""What a layer is about. It is kept in the layer's own properties, where every style finds it."""

from qgis.core import QgsMapLayer

_ATTRIBUTE = "lidarbridge/subject"
_HEIGHT_UNIT = "lidarbridge/height_unit"
_CAPTION = "lidarbridge/caption"


def note(layer: QgsMapLayer, attribute: str, height_unit: str) -> None:
    layer.setCustomProperty(_ATTRIBUTE, attribute)
    layer.setCustomProperty(_HEIGHT_UNIT, height_unit)


def attribute_of(layer: QgsMapLayer) -> str:
    """The band, field or attribute that the run set or was asked for. The layer need not have it."""
    return layer.customProperty(_ATTRIBUTE) or ""


def height_suffix(layer: QgsMapLayer) -> str:
    """What follows a height in a legend, such as ' m'."""
    return f" {layer.customProperty(_HEIGHT_UNIT) or ''}".rstrip()


def set_caption(layer: QgsMapLayer, caption: str) -> None:
    """The legend shows it above a raster's colours, in place of 'Band 1 (Gray)'."""
    layer.setCustomProperty(_CAPTION, caption)


def caption_of(layer: QgsMapLayer) -> str:
    return layer.customProperty(_CAPTION) or ""
