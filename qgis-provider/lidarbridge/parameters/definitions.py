"""Turns declared parameters into those of Processing, from which QGIS builds its dialogs."""

import functools
import html
import shutil
from typing import Callable, Dict, Iterator, List, Optional

import qgis.core
from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition as Definition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
    QgsProviderRegistry,
)

from ..client.description import Declaration, Parameter
from . import wording
from .parameter_types import TICK_LIST, TRANSECT, Features, LoadedLayer, OneOf, Paths, widget_metadata

# The field for paths offers neither layers nor selections, so point cloud inputs get these two companions.
INPUT_LAYER = "input_layer"
INPUT_TILES = "input_tiles"

OPEN_RESULTS = "open_results"
PROJECT = "output_project"

# The two ends of a transect, which a button beside the first draws on the map.
TRANSECT_START, TRANSECT_END = "p1", "p2"

_Source = QgsProcessing.SourceType
_SLURM = ("slurm", "slurm_options", "slurm_tasks", "detach")
_DATA_UNITS = "m or ft"
_UNITS = {"length": _DATA_UNITS, "height": _DATA_UNITS, "cells": "cells", "metres": "m", "per_square_metre": "per m²"}
_PICTURE_FILES = "PNG files (*.png);;SVG files (*.svg)"
_POINT_FILES = "LAZ (*.laz);;LAS (*.las);;One file for each tile (*.vpc);;COPC (*.copc.laz);;EPT (*.json)"


def parameters_of(declaration: Declaration) -> List[Definition]:
    definitions: Dict[str, Definition] = {}
    for parameter in declaration.parameters:
        definitions[parameter.name] = definition_of(parameter, declaration)
        if parameter.is_survey:
            definitions.update((companion.name(), companion) for companion in _companions(parameter))
    if declaration.results:
        definition = QgsProcessingParameterBoolean(OPEN_RESULTS, "Open the results after running", defaultValue=True)
        definitions[OPEN_RESULTS] = _finish(definition, "Switch it off for a step in the middle of a model.", False)
    required = [each for each in declaration.parameters if each.is_survey and each.required]
    return [*definitions.values(), *(_require_one_input(survey, definitions) for survey in required)]


def definition_of(parameter: Parameter, declaration: Declaration) -> Definition:
    definition = _FACTORIES.get(parameter.kind, _text)(parameter)
    if parameter.name in _SLURM and not _has_slurm():
        definition.setFlags(definition.flags() | Definition.Flag.FlagHidden)
    return _finish(definition, wording.for_help(parameter.help, declaration), parameter.advanced)


@functools.lru_cache(maxsize=None)
def _has_slurm() -> bool:
    return shutil.which("sbatch") is not None


def _require_one_input(survey: Parameter, definitions: Dict[str, Definition]) -> Definition:
    alternatives = {survey.name, INPUT_LAYER, INPUT_TILES}
    one_of = OneOf("point_clouds", survey.label, alternatives)
    for name in alternatives:
        definitions[name].one_of = one_of
    return _finish(one_of, survey.help, advanced=False)


def file_output_for(definition: Definition) -> Optional[QgsProcessingOutputDefinition]:
    """The model designer offers a file to every input that takes points, but a point cloud only to some."""
    is_points = definition.type() == "pointCloudDestination"
    return QgsProcessingOutputFile(definition.name(), definition.description()) if is_points else None


def outputs_of(declaration: Declaration) -> Iterator[QgsProcessingOutputDefinition]:
    """Those that no destination parameter brings: the results in an output folder, its project, and pages."""
    kinds = {"raster_output": QgsProcessingOutputRasterLayer, "layer_output": QgsProcessingOutputVectorLayer}
    for result in declaration.results:
        other = QgsProcessingOutputHtml if result.extension == "html" else QgsProcessingOutputFile
        yield kinds.get(result.kind, other)(result.name, result.label)
    if declaration.results:
        yield QgsProcessingOutputFile(PROJECT, "QGIS project")
    for parameter in declaration.parameters:
        if parameter.has_page:
            yield QgsProcessingOutputHtml(page_of(parameter), f"{parameter.label} as a page")


def page_of(output: Parameter) -> str:
    """QGIS's results viewer lists only HTML, so a picture or summary gets a second output of this name."""
    return f"{output.name}_page"


def _finish(definition: Definition, explanation: str, advanced: bool) -> Definition:
    definition.setHelp(html.escape(explanation, quote=False))
    if advanced:
        definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return definition


def _label(parameter: Parameter) -> str:
    notes = [_UNITS[parameter.unit]] if parameter.unit in _UNITS else []
    if parameter.default_metres is not None:
        notes.append(f"default {parameter.default_metres:g} m")
    if parameter.methods:
        notes.append(f"for {', '.join(parameter.methods)}")
    return f"{parameter.label} ({'; '.join(notes)})" if notes else parameter.label


def _is_optional(parameter: Parameter) -> bool:
    """QGIS rejects a saved model that lacks a mandatory parameter, which one added by a later release must not be."""
    return not parameter.required and (parameter.default is None or parameter.advanced)


def _companions(parameter: Parameter) -> Iterator[Definition]:
    takes_raster = parameter.kind == "point_clouds_or_raster"
    types = [_Source.TypePointCloud, _Source.TypeRaster] if takes_raster else [_Source.TypePointCloud]
    label = "Or a loaded point cloud or raster" if takes_raster else "Or a loaded point cloud"
    layer = LoadedLayer(INPUT_LAYER, label, types)
    yield _finish(layer, "A layer of the project, instead of files.", advanced=not (takes_raster or opens_las()))
    tiles = Features(INPUT_TILES, "Or the tiles of a tile index", [_Source.TypeVectorPolygon], optional=True)
    yield _finish(tiles, "A layer made by the Tile index algorithm, or its selected features.", advanced=True)


def opens_las() -> bool:
    return "pdal" in QgsProviderRegistry.instance().providerList()


def _text(parameter: Parameter) -> Definition:
    definition = QgsProcessingParameterString(
        parameter.name, _label(parameter), parameter.default, optional=_is_optional(parameter)
    )
    if parameter.suggestions:
        ticks = {"suggestions": parameter.suggestions, "separator": "," if parameter.kind == "numbers" else "; "}
        definition.setMetadata({**widget_metadata(TICK_LIST), **ticks})
    elif parameter.name == TRANSECT_START:
        definition.setMetadata(widget_metadata(TRANSECT))
    return definition


def _number(parameter: Parameter) -> Definition:
    is_whole = parameter.kind == "integer"
    types = QgsProcessingParameterNumber.Type
    default = None if parameter.default is None else (int if is_whole else float)(parameter.default)
    definition = QgsProcessingParameterNumber(
        parameter.name, _label(parameter), types.Integer if is_whole else types.Double, default, _is_optional(parameter)
    )
    if parameter.minimum is not None:
        definition.setMinimum(parameter.minimum)
    if parameter.maximum is not None:
        definition.setMaximum(parameter.maximum)
    return definition


def _flag(parameter: Parameter) -> Definition:
    is_on = parameter.default == "true"
    return QgsProcessingParameterBoolean(parameter.name, parameter.label, is_on, optional=parameter.advanced)


def _choice(parameter: Parameter) -> Definition:
    return QgsProcessingParameterEnum(
        parameter.name,
        _label(parameter),
        parameter.choices,
        defaultValue=parameter.default,
        optional=_is_optional(parameter),
        usesStaticStrings=True,
    )


def _field(parameter: Parameter) -> Definition:
    """Optional, because QGIS would take a script that leaves it at its default for incomplete."""
    return QgsProcessingParameterField(
        parameter.name, parameter.label, parameter.default, parameter.layer, optional=not parameter.required
    )


def _point_clouds(parameter: Parameter) -> Definition:
    return Paths(parameter.name, parameter.label, parameter.is_survey or _is_optional(parameter))


def _files(parameter: Parameter) -> Definition:
    return Paths(parameter.name, parameter.label, _is_optional(parameter), holds_points=False)


def _folder(parameter: Parameter) -> Definition:
    return QgsProcessingParameterFile(
        parameter.name, parameter.label, QgsProcessingParameterFile.Behavior.Folder, optional=_is_optional(parameter)
    )


def _raster_or_polygons(parameter: Parameter) -> Definition:
    types = [_Source.TypeRaster, _Source.TypeVectorPolygon]
    return QgsProcessingParameterMapLayer(parameter.name, parameter.label, None, _is_optional(parameter), types)


def _features(*geometries: QgsProcessing.SourceType) -> Callable[[Parameter], Definition]:
    return lambda parameter: Features(parameter.name, parameter.label, list(geometries), None, _is_optional(parameter))


def _plain(kind: Callable[..., Definition]) -> Callable[[Parameter], Definition]:
    return lambda parameter: kind(parameter.name, parameter.label, optional=_is_optional(parameter))


def _destination(kind: Callable[..., Definition], **options: str) -> Callable[[Parameter], Definition]:
    """An optional output is made by default if it is styled for the map, but for labels, which repeat the crowns."""
    return lambda parameter: kind(
        parameter.name,
        parameter.label,
        optional=not parameter.required,
        createByDefault=parameter.required or parameter.style not in ("", "labels", "page"),
        **options,
    )


def _file_output(parameter: Parameter) -> Definition:
    extension = parameter.extension or "csv"
    file_filter = f"{extension.upper()} files (*.{extension});;All files (*.*)"
    file_filter = _PICTURE_FILES if parameter.is_picture else file_filter
    return _destination(QgsProcessingParameterFileDestination, fileFilter=file_filter)(parameter)


def _points_output(parameter: Parameter) -> Definition:
    if parameter.extension:
        return _file_output(parameter)
    if opens_las() and hasattr(qgis.core, "QgsProcessingParameterPointCloudDestination"):
        return _destination(qgis.core.QgsProcessingParameterPointCloudDestination)(parameter)
    return _destination(QgsProcessingParameterFileDestination, fileFilter=_POINT_FILES)(parameter)


_FACTORIES: Dict[str, Callable[[Parameter], Definition]] = {
    "number": _number,
    "integer": _number,
    "flag": _flag,
    "choice": _choice,
    "extent": _plain(QgsProcessingParameterExtent),
    "crs": _plain(QgsProcessingParameterCrs),
    "field": _field,
    "point_clouds": _point_clouds,
    "point_clouds_or_raster": _point_clouds,
    "raster": _plain(QgsProcessingParameterRasterLayer),
    "point_layer": _features(_Source.TypeVectorPoint),
    "line_layer": _features(_Source.TypeVectorLine),
    "polygon_layer": _features(_Source.TypeVectorPolygon),
    "point_or_polygon_layer": _features(_Source.TypeVectorPoint, _Source.TypeVectorPolygon),
    "line_or_polygon_layer": _features(_Source.TypeVectorLine, _Source.TypeVectorPolygon),
    "any_layer": _features(_Source.TypeVector),
    "raster_or_polygon_layer": _raster_or_polygons,
    "file": _plain(QgsProcessingParameterFile),
    "files": _files,
    "folder": _folder,
    "points_output": _points_output,
    "raster_output": _destination(QgsProcessingParameterRasterDestination),
    "layer_output": _destination(QgsProcessingParameterVectorDestination),
    "table_output": _destination(QgsProcessingParameterVectorDestination),
    "file_output": _file_output,
    "folder_output": _destination(QgsProcessingParameterFolderDestination),
}
