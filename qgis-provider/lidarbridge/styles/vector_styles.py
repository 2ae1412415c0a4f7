"""The styles of layers and tables."""

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsClassificationQuantile,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsWkbTypes,
)

from . import ramps

# Hundreds of thousands of trees are a blot at smaller scales, and slow to draw.
_CROWD = 50_000
_SMALLEST_SCALE_FOR_CROWDS = 10_000

_ROW_NUMBER = "fid"
_MATCHES = [("matched", "#1b9e77", "circle"), ("missed", "#d95f02", "triangle"), ("false", "#7570b3", "square")]


def trees(layer: QgsVectorLayer) -> None:
    symbol = QgsMarkerSymbol.createSimple({"color": "#d7301f", "outline_style": "no", "size": "1"})
    symbol.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMapUnits)
    height = "height" if layer.fields().indexOf("height") >= 0 else "Z"
    if layer.fields().indexOf(height) >= 0:
        symbol.setDataDefinedSize(QgsProperty.fromExpression(f'0.4 + 0.04 * min("{height}", 150)'))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    _hide_when_crowded(layer)


def outlines(layer: QgsVectorLayer, color: str = "#1f4e79", width: str = "0.4") -> None:
    symbol = QgsFillSymbol.createSimple({"style": "no", "outline_color": color, "outline_width": width})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def crowns(layer: QgsVectorLayer) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        trees(layer)
    else:
        outlines(layer, "#26301f", "0.1")
        _hide_when_crowded(layer)


def tiles(layer: QgsVectorLayer) -> None:
    _graduate(layer, "density")


def values(layer: QgsVectorLayer) -> None:
    """By the last number, which is a metric: the fields that came with the user's own features are before those."""
    numbers = [field.name() for field in layer.fields() if field.isNumeric() and field.name() != _ROW_NUMBER]
    if numbers:
        _graduate(layer, numbers[-1])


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


def _hide_when_crowded(layer: QgsVectorLayer) -> None:
    if layer.featureCount() > _CROWD:
        layer.setMinimumScale(_SMALLEST_SCALE_FOR_CROWDS)
        layer.setScaleBasedVisibility(True)
