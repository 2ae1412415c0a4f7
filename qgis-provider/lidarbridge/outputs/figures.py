"""The few numbers that sum up a layer, for the log and the Preview panel."""

from typing import Any

from qgis.core import QgsAggregateCalculator, QgsMapLayer, QgsRasterLayer, QgsUnitTypes, QgsVectorLayer

from ..parameters.parameter_types import is_empty
from ..styles import subject
from ..styles.raster_styles import sample_of
from ..styles.vector_styles import height_field


def describe(layer: QgsMapLayer, style: str, hectares: float = 0) -> str:
    """Empty if there is nothing to say."""
    if isinstance(layer, QgsRasterLayer):
        return _of_raster(layer, style)
    count = layer.featureCount()
    if not layer.isSpatial():
        return _of_row(layer) if count == 1 else f"{count:,} rows"
    figures = [f"{count:,}"]
    if hectares and style == "trees":
        figures.append(f"{count / hectares:,.0f} per ha")
    if count and style == "trees" and height_field(layer):
        figures.append(f"mean height {_mean(layer, height_field(layer))}{subject.height_suffix(layer)}")
    if count and style == "crowns" and "crown_diameter" in layer.fields().names():
        unit = QgsUnitTypes.toAbbreviatedString(layer.crs().mapUnits())
        figures.append(f"mean diameter {_mean(layer, 'crown_diameter')} {unit}".rstrip())
    return "; ".join(figures)


def text_of(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 10 else f"{value:.3g}"
    return "" if is_empty(value) else f"{value:,}" if isinstance(value, int) else str(value)


def _of_raster(layer: QgsRasterLayer, style: str) -> str:
    """Of a sample of the cells."""
    is_height = style in ("terrain", "canopy")
    if not is_height and layer.renderer().type() != "singlebandpseudocolor":
        return ""
    sample = sample_of(layer, layer.renderer().usesBands()[0])
    if not sample:
        return "no values"
    low, mean, high = (f"{value:.1f}" if is_height else text_of(value)
                       for value in (sample[0], sum(sample) / len(sample), sample[-1]))
    unit, name = (subject.height_suffix(layer), "") if is_height else ("", f"{subject.caption_of(layer)} ")
    return f"{name}about {low} to {high}{unit}, mean {mean}{unit}".lstrip()


def _of_row(layer: QgsVectorLayer) -> str:
    row = next(layer.getFeatures())
    return ", ".join(f"{name} {text_of(row[name]) or 'none'}" for name in layer.fields().names() if name != "fid")


def _mean(layer: QgsVectorLayer, field: str) -> str:
    mean, _ = layer.aggregate(QgsAggregateCalculator.Aggregate.Mean, f'"{field}"')
    return "unknown" if is_empty(mean) else f"{mean:.1f}"
