"""Colours a point cloud by the attribute that its run set."""

import math

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsPointCloudAttributeByRampRenderer,
    QgsPointCloudClassifiedRenderer,
    QgsPointCloudLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor

from . import ramps, subject

# Of later ids, ever more that follow one another share a colour.
_IDS_WITH_OWN_COLOR = 512
_LARGEST_ID = 10_000_000
_NO_ID = "#c8c8c8"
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
    renderer.setDrawOrder2d(Qgis.PointCloudDrawOrder.BottomToTop)
    layer.setRenderer(renderer)


def _value_colors(low: float, high: float) -> QgsColorRampShader:
    colors = QgsColorRampShader(low, high, ramps.gradient(ramps.VALUES))
    colors.classifyColorRamp(len(ramps.VALUES))
    return colors


def _id_colors(low: float, high: float) -> QgsColorRampShader:
    """Ids run from 1. Points without one are grey; they have 0 or a huge number, which hides the true range."""
    ids = [1]
    while ids[-1] < min(high, _LARGEST_ID):
        ids.append(ids[-1] + 1 + ids[-1] // _IDS_WITH_OWN_COLOR)
    hues = [(each, QColor.fromHsvF(place * _GOLDEN_RATIO % 1, 0.7, 0.9)) for place, each in enumerate(ids)]
    colors = QgsColorRampShader(low, high)
    stops = [(0, QColor(_NO_ID)), *hues, (ids[-1] + 1, QColor(_NO_ID))]
    colors.setColorRampItemList([QgsColorRampShader.ColorRampItem(*stop) for stop in stops])
    return colors
