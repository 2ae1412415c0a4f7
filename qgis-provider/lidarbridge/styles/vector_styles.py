"""The styles of layers and tables."""

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsClassificationQuantile,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsSymbolLayerUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from . import ramps, scene, subject

# Hundreds of thousands of trees are a blot at smaller scales, and slow to draw.
_CROWD = 50_000
_SMALLEST_SCALE_FOR_CROWDS = 10_000

# The outer classes are open, so the style also draws the trees of a later run.
_ANY_HEIGHT = 1e6

# It shows on the tallest crowns as on bare ground.
_AMBER = "#f0a202"
_WIDEST_OUTLINE = 0.25
_ROW_NUMBER = "fid"
_MATCHES = [("matched", "#1b9e77", "circle"), ("missed", "#d95f02", "triangle"), ("false", "#7570b3", "square")]


def trees(layer: QgsVectorLayer) -> None:
    """Dots that grow with the tree's height."""
    field = height_field(layer)
    if not field or layer.featureCount() == 0:
        layer.setRenderer(QgsSingleSymbolRenderer(_dot(1)))
        return
    heights = (layer.minimumValue(layer.fields().indexOf(field)), layer.maximumValue(layer.fields().indexOf(field)))
    limits = QgsSymbolLayerUtils.prettyBreaks(*heights, 3)[:-1] if heights[0] != heights[1] else []
    bounds = list(zip([-_ANY_HEIGHT, *limits], [*limits, _ANY_HEIGHT]))
    ranges = [
        QgsRendererRange(low, high, _dot(place / len(bounds)), _heights(low, high, layer))
        for place, (low, high) in enumerate(bounds, start=1)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer(field, ranges))
    scene.stand_trees(layer)
    hide_when_crowded(layer)


def recolor_trees(layer: QgsVectorLayer, number: int) -> None:
    """Gives each try at the tree tops a colour of its own."""
    renderer = layer.renderer()
    if isinstance(renderer, QgsGraduatedSymbolRenderer):
        for place, heights in enumerate(renderer.ranges()):
            symbol = heights.symbol().clone()
            symbol.setColor(QColor(ramps.DISTINCT[number % len(ramps.DISTINCT)]))
            renderer.updateRangeSymbol(place, symbol)


def rings(layer: QgsVectorLayer, number: int) -> None:
    """They leave the dots of another try visible inside them."""
    color = ramps.DISTINCT[number % len(ramps.DISTINCT)]
    symbol = QgsMarkerSymbol.createSimple({"color": "transparent", "outline_color": color, "outline_width": "0.4"})
    symbol.setSize(2.4 + 0.8 * (number % 3))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    layer.triggerRepaint()


def height_field(layer: QgsVectorLayer) -> str:
    """Empty if it has none."""
    return next((name for name in ("height", "Z") if name in layer.fields().names()), "")


def outlines(layer: QgsVectorLayer, color: str = "#1f4e79", width: str = "0.4") -> None:
    symbol = QgsFillSymbol.createSimple({"style": "no", "outline_color": color, "outline_width": width})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def crowns(layer: QgsVectorLayer) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        trees(layer)
    elif "treeID" not in layer.fields().names():
        outlines(layer, _AMBER)
    else:
        outlines(layer, _AMBER, str(_WIDEST_OUTLINE))
        line = layer.renderer().symbol().symbolLayer(0)
        line.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeWidth, on_ground(0.3, _WIDEST_OUTLINE))
        scene.raise_crowns(layer)
        hide_when_crowded(layer)


def tiles(layer: QgsVectorLayer) -> None:
    _graduate(layer, "density")


def values(layer: QgsVectorLayer) -> None:
    """By the run's subject, or else by the last number: the fields of the user's own features come first."""
    numbers = [field.name() for field in layer.fields() if field.isNumeric() and field.name() != _ROW_NUMBER]
    if numbers:
        _graduate(layer, subject.attribute_of(layer) if subject.attribute_of(layer) in numbers else numbers[-1])


def matches(layer: QgsVectorLayer) -> None:
    categories = [
        QgsRendererCategory(status, QgsMarkerSymbol.createSimple({"color": color, "name": shape}), status)
        for status, color, shape in _MATCHES
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))


def table(layer: QgsVectorLayer) -> None:
    """Hides the row numbers that a GeoPackage adds."""
    config = layer.attributeTableConfig()
    config.update(layer.fields())
    for place, column in enumerate(config.columns()):
        if column.name == _ROW_NUMBER:
            config.setColumnHidden(place, True)
    layer.setAttributeTableConfig(config)


def _graduate(layer: QgsVectorLayer, field: str) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        symbol = QgsMarkerSymbol.createSimple({"size": "3", "outline_color": "white"})
    else:
        symbol = QgsFillSymbol.createSimple({"outline_color": "white", "outline_width": "0.2"})
    method = QgsClassificationQuantile()
    method.setLabelFormat(f"{field} %1 to %2")
    method.setLabelPrecision(2)
    renderer = QgsGraduatedSymbolRenderer(field)
    renderer.setSourceSymbol(symbol)
    renderer.setClassificationMethod(method)
    distinct = layer.uniqueValues(layer.fields().indexOf(field), limit=len(ramps.VALUES))
    renderer.updateClasses(layer, len(distinct))
    renderer.updateColorRamp(ramps.gradient(ramps.VALUES))
    if renderer.ranges():
        layer.setRenderer(renderer)


def _heights(low: float, high: float, layer: QgsVectorLayer) -> str:
    if low == -_ANY_HEIGHT:
        return "Trees" if high == _ANY_HEIGHT else f"Up to {high:g}{subject.height_suffix(layer)}"
    return (f"Over {low:g}" if high == _ANY_HEIGHT else f"{low:g} to {high:g}") + subject.height_suffix(layer)


def _dot(share: float) -> QgsMarkerSymbol:
    """The share is 1 for the tallest trees."""
    metres = 0.5 + 0.8 * share
    symbol = QgsMarkerSymbol.createSimple({"color": ramps.DISTINCT[0], "outline_style": "no"})
    symbol.setSize(1.8 * metres)
    symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertySize, on_ground(metres, 1.8 * metres))
    return symbol


def on_ground(metres: float, most_millimetres: float) -> QgsProperty:
    """A size that shrinks with the scale, so that trees do not blot out a map. The legend keeps the largest."""
    return QgsProperty.fromExpression(f"min({most_millimetres:.2f}, {1000 * metres:.0f} / @map_scale)")


def hide_when_crowded(layer: QgsVectorLayer) -> None:
    if layer.featureCount() > _CROWD:
        layer.setMinimumScale(_SMALLEST_SCALE_FOR_CROWDS)
        layer.setScaleBasedVisibility(True)
