"""The styles of raster results."""

import array
import math
from typing import List

from qgis.core import (
    Qgis,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsHillshadeRenderer,
    QgsPalettedRasterRenderer,
    QgsPointCloudClassifiedRenderer,
    QgsRandomColorRamp,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)

from . import ramps, subject

_SAMPLED_SIDE = 200

# Each label is a row of the legend.
_MOST_LABELS = 5_000


def terrain(layer: QgsRasterLayer) -> None:
    layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45))

    # Slopes are continuous only if the cells are smoothed first, and by more than straight lines.
    _smooth(layer, QgsRasterDataProvider.ResamplingMethod.CubicSpline)

    # From QGIS 3.26 this offers it to elevation profiles.
    elevation = layer.elevationProperties()
    if hasattr(elevation, "setEnabled"):
        elevation.setEnabled(True)


def canopy(layer: QgsRasterLayer) -> None:
    spread(layer, ramps.CANOPY, suffix=subject.height_suffix(layer))
    subject.set_caption(layer, "Height")
    _smooth(layer, QgsRasterDataProvider.ResamplingMethod.Bilinear)
    layer.renderer().setOpacity(0.85)


def values(layer: QgsRasterLayer) -> None:
    """QGIS would show the first three bands of metrics as red, green and blue."""
    names = _band_names(layer)
    band = names.index(subject.attribute_of(layer)) + 1 if subject.attribute_of(layer) in names else 1
    spread(layer, ramps.VALUES, band)
    subject.set_caption(layer, names[band - 1])


def prediction(layer: QgsRasterLayer) -> None:
    spread(layer, ramps.TIMBER)
    subject.set_caption(layer, _band_names(layer)[0])


def labels(layer: QgsRasterLayer) -> None:
    sample = sample_of(layer, 1) or [0]
    if sample[-1] - sample[0] < _MOST_LABELS:
        found = QgsPalettedRasterRenderer.classDataFromRaster(layer.dataProvider(), 1, QgsRandomColorRamp())
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, found))
    else:
        values(layer)


def classes(layer: QgsRasterLayer) -> None:
    """The classes of LAS, in the colours that QGIS gives them in point clouds."""
    known = {each.value(): each for each in QgsPointCloudClassifiedRenderer.defaultCategories()}
    found = QgsPalettedRasterRenderer.classDataFromRaster(layer.dataProvider(), 1, QgsRandomColorRamp())
    for entry in found:
        if entry.value in known:
            entry.color, entry.label = known[int(entry.value)].color(), known[int(entry.value)].label()
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, found))
    subject.set_caption(layer, "Class")


def spread(layer: QgsRasterLayer, ramp: List[str], band: int = 1, suffix: str = "") -> None:
    """Stretches the ramp over a band, without its few extremes."""
    sample = sample_of(layer, band) or [0, 1]
    low, high = sample[len(sample) // 100], sample[-1 - len(sample) // 200]
    step = 10 ** math.floor(math.log10(high - low) - 1) if high > low else 1
    low = round(low / step) * step
    stretch(layer, ramp, band, low, max(math.ceil(high / step) * step, low + step), suffix)


def stretch(layer: QgsRasterLayer, ramp: List[str], band: int, low: float, high: float, suffix: str = "") -> None:
    colors = QgsColorRampShader(low, high, ramps.gradient(ramp))
    colors.classifyColorRamp(len(ramp))
    legend = QgsColorRampLegendNodeSettings()
    legend.setSuffix(suffix)
    colors.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(colors)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


def sample_of(layer: QgsRasterLayer, band: int) -> List[float]:
    """The values of evenly spaced cells, sorted."""
    width, height = min(layer.width(), _SAMPLED_SIDE), min(layer.height(), _SAMPLED_SIDE)
    provider = layer.dataProvider()
    is_smoothed = provider.isProviderResamplingEnabled()
    provider.enableProviderResampling(False)
    block = provider.block(band, layer.extent(), width, height)
    provider.enableProviderResampling(is_smoothed)
    no_data = block.noDataValue() if block.hasNoDataValue() else None
    block.convert(Qgis.DataType.Float64)
    return sorted(value for value in array.array("d", bytes(block.data())) if math.isfinite(value) and value != no_data)


def _band_names(layer: QgsRasterLayer) -> List[str]:
    return [layer.bandName(band + 1).partition(": ")[2].replace(" (Gray)", "") for band in range(layer.bandCount())]


def _smooth(layer: QgsRasterLayer, method: QgsRasterDataProvider.ResamplingMethod) -> None:
    provider = layer.dataProvider()
    provider.setZoomedInResamplingMethod(method)
    provider.setZoomedOutResamplingMethod(QgsRasterDataProvider.ResamplingMethod.Bilinear)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
