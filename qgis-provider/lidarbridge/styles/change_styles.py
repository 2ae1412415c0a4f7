"""The styles of what has changed between two flights, and of canopy gaps."""

import math

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from . import ramps, raster_styles, subject, vector_styles

# Each has a colour, a shape and a size in metres. Survivors are the many, so they are the smallest.
_FATES = [("survived", "#1b7837", "circle", 0.9), ("lost", "#111111", "cross2", 1.8), ("new", "#ffb000", "triangle", 2)]

# A narrower range would paint the noise of unchanged ground in full colour.
_LEAST_RANGE = 0.5


def change(layer: QgsRasterLayer) -> None:
    """White is no change. Harvests are beyond the range, which would otherwise leave growth pale."""
    sample = raster_styles.sample_of(layer, 1) or [0]
    rise = max(sample[-1 - len(sample) // 50], _LEAST_RANGE)
    step = 10 ** math.floor(math.log10(rise))
    limit = math.ceil(rise / step) * step
    raster_styles.stretch(layer, ramps.CHANGE, 1, -limit, limit, subject.height_suffix(layer))
    subject.set_caption(layer, "Later minus earlier")


def fates(layer: QgsVectorLayer) -> None:
    categories = []
    for status, color, shape, metres in _FATES:
        symbol = QgsMarkerSymbol.createSimple({"color": color, "outline_color": color, "name": shape, "size": "2"})
        size = vector_styles.on_ground(metres, 1.5 * metres)
        symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertySize, size)
        categories.append(QgsRendererCategory(status, symbol, status))
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))
    vector_styles.hide_when_crowded(layer)


def loss(layer: QgsVectorLayer) -> None:
    vector_styles.outlines(layer, "#111111", "0.3")


def gaps(layer: QgsVectorLayer) -> None:
    """The colour is far from the greens of a canopy model, which shows through."""
    symbol = QgsFillSymbol.createSimple({"color": "230,97,1,110", "outline_color": "#b34700", "outline_width": "0.25"})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
