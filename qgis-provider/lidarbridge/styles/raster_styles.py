"""The styles of raster results."""

import math
from typing import List

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsHillshadeRenderer,
    QgsPalettedRasterRenderer,
    QgsRandomColorRamp,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRectangle,
    QgsSingleBandPseudoColorRenderer,
)

from . import ramps

_SAMPLED_CELLS = 250_000

# Each label is a row of the legend.
_MOST_LABELS = 5_000


def terrain(layer: QgsRasterLayer) -> None:
    layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45))

    # Cells that are larger than a pixel are shaded as terraces, or as a black grid, unless they are smoothed first.
    provider = layer.dataProvider()
    provider.setZoomedInResamplingMethod(QgsRasterDataProvider.ResamplingMethod.Bilinear)
    provider.setZoomedOutResamplingMethod(QgsRasterDataProvider.ResamplingMethod.Bilinear)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)

    # From QGIS 3.26 this offers it to elevation profiles.
    elevation = layer.elevationProperties()
    if hasattr(elevation, "setEnabled"):
        elevation.setEnabled(True)


def canopy(layer: QgsRasterLayer) -> None:
    _spread(layer, ramps.CANOPY)
    layer.renderer().setOpacity(0.8)


def values(layer: QgsRasterLayer) -> None:
    """QGIS would show the first three bands of metrics as red, green and blue."""
    _spread(layer, ramps.VALUES)


def labels(layer: QgsRasterLayer) -> None:
    low, high = layer.dataProvider().cumulativeCut(1, 0, 1, QgsRectangle(), _SAMPLED_CELLS)
    if high - low < _MOST_LABELS:
        classes = QgsPalettedRasterRenderer.classDataFromRaster(layer.dataProvider(), 1, QgsRandomColorRamp())
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
    else:
        values(layer)


def _spread(layer: QgsRasterLayer, ramp: List[str]) -> None:
    """Stretches the ramp over the first band, without its few extremes."""
    low, high = layer.dataProvider().cumulativeCut(1, 0.01, 0.995, QgsRectangle(), _SAMPLED_CELLS)
    if not (math.isfinite(low) and math.isfinite(high)):
        low, high = 0, 1
    step = 10 ** math.floor(math.log10(high - low) - 1) if high > low else 1
    low = math.floor(low / step) * step
    high = max(math.ceil(high / step) * step, low + step)

    colors = QgsColorRampShader(low, high, ramps.gradient(ramp))
    colors.classifyColorRamp(len(ramp))
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(colors)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)
