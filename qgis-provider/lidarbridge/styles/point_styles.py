"""Colours a point cloud by the attribute that its run set."""

import math

from qgis.core import (
    QgsColorRampShader,
    QgsPointCloudAttributeByRampRenderer,
    QgsPointCloudClassifiedRenderer,
    QgsPointCloudLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor

from . import ramps, subject

# Beyond this many ids, some that follow one another share a colour.
_MOST_COLORS = 4096
_GOLDEN_RATIO = 0.618034
_POLL_MILLISECONDS = 200


def apply(layer: QgsPointCloudLayer) -> None:
    """QGIS chooses well for colours, and can show only the outlines of a cloud that it has no index for."""
    name = subject.attribute_of(layer)
    if layer.attributes().indexOf(name) < 0 or not hasattr(layer, "statistics") or layer.providerType() == "vpc":
        return
    if name == "Classification":
        layer.setRenderer(QgsPointCloudClassifiedRenderer(name, QgsPointCloudClassifiedRenderer.defaultCategories()))
    else:
        _by_value(layer, name)

    layer.triggerRepaint()
    if _is_calculating(layer):
        _apply_when_calculated(layer)


def _apply_when_calculated(layer: QgsPointCloudLayer) -> None:
    """QGIS works out the range of each attribute in the background, and then sets a renderer of its own choice.

    Python cannot receive the signal that tells of it in QGIS 3.44.
    """

    def check() -> None:
        if not _is_calculating(layer):
            timer.stop()
            apply(layer)

    timer = QTimer(layer, interval=_POLL_MILLISECONDS, timeout=check)
    timer.start()


def _is_calculating(layer: QgsPointCloudLayer) -> bool:
    return layer.statisticsCalculationState() == QgsPointCloudLayer.PointCloudStatisticsCalculationState.Calculating


def _by_value(layer: QgsPointCloudLayer, name: str) -> None:
    low, high = layer.statistics().minimum(name), layer.statistics().maximum(name)
    if not (math.isfinite(low) and math.isfinite(high) and low < high):
        return
    renderer = QgsPointCloudAttributeByRampRenderer()
    renderer.setAttribute(name)
    renderer.setMinimum(low)
    renderer.setMaximum(high)
    renderer.setColorRampShader(_id_colors(low, high) if name.endswith("ID") else _value_colors(low, high))
    layer.setRenderer(renderer)


def _value_colors(low: float, high: float) -> QgsColorRampShader:
    colors = QgsColorRampShader(low, high, ramps.gradient(ramps.VALUES))
    colors.classifyColorRamp(len(ramps.VALUES))
    return colors


def _id_colors(low: float, high: float) -> QgsColorRampShader:
    """Ids run from 1. Points without one are grey."""
    count = min(math.ceil(high), _MOST_COLORS)
    items = [QgsColorRampShader.ColorRampItem(0, QColor("#c8c8c8"))] + [
        QgsColorRampShader.ColorRampItem(high * place / count, QColor.fromHsvF(place * _GOLDEN_RATIO % 1, 0.7, 0.9))
        for place in range(1, count + 1)
    ]
    colors = QgsColorRampShader(low, high)
    colors.setColorRampItemList(items)
    return colors
