"""How results look when they open. A declaration names the style of each output."""

from typing import Callable, Dict, List

from qgis.core import (
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsHillshadeRenderer,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRectangle,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

_SAMPLED_CELLS = 250_000
_CANOPY_COLORS = ["#f7f4d8", "#c2dd8e", "#63b55f", "#1f7a43", "#0b3d2e"]

# Hundreds of thousands of trees are a blot at smaller scales, and slow to draw.
_SMALLEST_SCALE_FOR_TREES = 10_000


def apply(style: str, layer: QgsMapLayer) -> None:
    if style in _STYLES:
        _STYLES[style](layer)
        layer.triggerRepaint()


def _terrain(layer: QgsRasterLayer) -> None:
    layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45))


def _canopy(layer: QgsRasterLayer) -> None:
    low, high = layer.dataProvider().cumulativeCut(1, 0.01, 0.995, QgsRectangle(), _SAMPLED_CELLS)
    colors = QgsColorRampShader(low, high, _ramp(_CANOPY_COLORS))
    colors.classifyColorRamp(len(_CANOPY_COLORS))
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(colors)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.setOpacity(0.85)
    layer.setRenderer(renderer)


def _ramp(names: List[str]) -> QgsGradientColorRamp:
    colors = [QColor(name) for name in names]
    stops = [QgsGradientStop(place / (len(colors) - 1), color) for place, color in enumerate(colors)]
    return QgsGradientColorRamp(colors[0], colors[-1], False, stops[1:-1])


def _trees(layer: QgsVectorLayer) -> None:
    symbol = QgsMarkerSymbol.createSimple({"color": "#d7301f", "outline_style": "no", "size": "1"})
    symbol.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMapUnits)
    height = "height" if layer.fields().indexOf("height") >= 0 else "Z"
    symbol.setDataDefinedSize(QgsProperty.fromExpression(f'0.4 + 0.04 * min("{height}", 150)'))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    _hide_when_crowded(layer)


def _outlines(layer: QgsVectorLayer, color: str = "#1f4e79", width: str = "0.4") -> None:
    symbol = QgsFillSymbol.createSimple({"style": "no", "outline_color": color, "outline_width": width})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _crowns(layer: QgsVectorLayer) -> None:
    _outlines(layer, "#26301f", "0.1")
    _hide_when_crowded(layer)


def _hide_when_crowded(layer: QgsVectorLayer) -> None:
    if layer.featureCount() > 50_000:
        layer.setMinimumScale(_SMALLEST_SCALE_FOR_TREES)
        layer.setScaleBasedVisibility(True)


_STYLES: Dict[str, Callable[[QgsMapLayer], None]] = {
    "terrain": _terrain,
    "canopy": _canopy,
    "trees": _trees,
    "crowns": _crowns,
    "outlines": _outlines,
    "tiles": _outlines,
}
