"""The styles of stands and field plots."""

import math

from qgis.core import (
    QgsClassificationPrettyBreaks,
    QgsExpression,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from . import ramps, vector_styles

# The sidecar looks for the same fields to name a stand by.
_NAMES = ["stand", "stand_id", "standID", "stand_name", "stand_no", "compartment", "name", "id"]

# What the stands are coloured by if they have no model.
_HEIGHTS = ["top_height", "zq95", "Z", "true_volume"]

_OUTLINE = "#222222"


def stands(layer: QgsVectorLayer) -> None:
    """Coloured by the first model's mean, or else by height."""
    outlines(layer)
    field = _response_of(layer) or next((name for name in _HEIGHTS if name in layer.fields().names()), "")
    method = QgsClassificationPrettyBreaks()
    method.setLabelFormat(f"{field} %1 to %2")
    method.setLabelPrecision(1)
    method.setLabelTrimTrailingZeroes(True)
    renderer = QgsGraduatedSymbolRenderer(field)
    renderer.setSourceSymbol(QgsFillSymbol.createSimple({"outline_color": _OUTLINE, "outline_width": "0.3"}))
    renderer.setClassificationMethod(method)
    if field:
        renderer.updateClasses(layer, len(ramps.TIMBER))
        renderer.updateColorRamp(ramps.gradient(ramps.TIMBER))
    if renderer.ranges():
        layer.setRenderer(renderer)


def outlines(layer: QgsVectorLayer) -> None:
    """Each is labelled with its name, and with the first model's mean and its 95 % margin."""
    vector_styles.outlines(layer, _OUTLINE, "0.5")
    vector_styles.table(layer)
    lines = [QgsExpression.quotedColumnRef(name) for name in _NAMES if layer.fields().lookupField(name) >= 0][:1]
    if response := _response_of(layer):
        mean, error = (QgsExpression.quotedColumnRef(name) for name in (response, f"{response}_se"))
        greatest = layer.maximumValue(layer.fields().indexOf(response))
        decimals = max(0, 2 - math.floor(math.log10(greatest))) if isinstance(greatest, float) and greatest > 0 else 0
        lines.append(f"'\\n' || round({mean}, {decimals}) || ' ± ' || round(1.96 * {error}, {decimals})")
    if lines:
        _label(layer, f"trim(concat({', '.join(lines)}))")


def plots(layer: QgsVectorLayer) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        symbol = QgsMarkerSymbol.createSimple({"color": "#d1495b", "outline_color": "white", "size": "1.8"})
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    else:
        vector_styles.outlines(layer, "#d1495b")


def _response_of(layer: QgsVectorLayer) -> str:
    """Empty for a layer without a model's fields."""
    names = layer.fields().names()
    return next((name for name in names if f"{name}_se" in names and f"{name}_total" in names), "")


def _label(layer: QgsVectorLayer, expression: str) -> None:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text = QgsTextFormat()
    text.setSize(9)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.placement = QgsPalLayerSettings.Placement.Horizontal
    settings.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiCenter
    settings.fitInPolygonOnly = True
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
