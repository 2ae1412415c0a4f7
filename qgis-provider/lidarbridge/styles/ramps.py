"""Colour ramps of our own, since the user may have changed or removed those of QGIS's style library."""

from typing import List

from qgis.core import QgsGradientColorRamp, QgsGradientStop
from qgis.PyQt.QtGui import QColor

CANOPY = ["#f7f4d8", "#c2dd8e", "#63b55f", "#1f7a43", "#0b3d2e"]

# From pale to dark as in the report, so that black outlines stay legible.
TIMBER = ["#ffffe5", "#d9f0a3", "#78c679", "#238443", "#004529"]

# Viridis, which stays in order for colour-blind readers and in grey.
VALUES = ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"]

# From loss through white to gain, in hues that colour-blind readers tell apart.
CHANGE = ["#b2182b", "#ef8a62", "#f7f7f7", "#67a9cf", "#2166ac"]

# Neighbours in this list differ clearly, and all show on the canopy.
DISTINCT = ["#d7301f", "#1e90ff", "#ff9f1c", "#9b35b8", "#00b7c7", "#f265b0", "#6b3e12"]


def gradient(names: List[str]) -> QgsGradientColorRamp:
    colors = [QColor(name) for name in names]
    stops = [QgsGradientStop(place / (len(colors) - 1), color) for place, color in enumerate(colors)]
    return QgsGradientColorRamp(colors[0], colors[-1], False, stops[1:-1])
