"""Reads the values of a Processing call as the sidecar takes them: numbers, flags, text and absolute paths."""

import os
from typing import Any, Callable, Dict, List, Optional

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from . import settings
from .definitions import INPUT_LAYER, INPUT_TILES
from .description import Declaration, Parameter
from .transport import Argument


class ArgumentReader:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: Dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self._algorithm = algorithm
        self._values = values
        self._context = context
        self._feedback = feedback
        self._clouds: List[str] = []

    def read(self, declaration: Declaration) -> Dict[str, Argument]:
        """What was not set is left out, so that the sidecar applies its own defaults."""
        arguments: Dict[str, Argument] = {}
        defaults = settings.default_arguments()
        for parameter in declaration.parameters:
            if parameter.kind.startswith("point_clouds"):
                arguments[parameter.name] = clouds = self._point_clouds(parameter)
                self._clouds += clouds
            elif self._is_set(parameter.name):
                arguments[parameter.name] = self._value(parameter)
            elif parameter.name in defaults:
                arguments[parameter.name] = defaults[parameter.name]
        return arguments

    def _is_set(self, name: str) -> bool:
        value = self._values.get(name)
        return not (value is None or (isinstance(value, (str, list, type(NULL))) and not value))

    def _as(self, getter: Callable[..., Any], name: str) -> Any:
        return getter(self._values, name, self._context)

    def _value(self, parameter: Parameter) -> Argument:
        name, algorithm = parameter.name, self._algorithm
        if parameter.kind == "points_output":
            return self._points_destination(name)
        if parameter.kind.endswith("_output"):
            return self._destination(name)
        if parameter.kind == "raster_or_polygon_layer" and self._vector_layer(name) is None:
            return self._layer_file(algorithm.parameterAsRasterLayer, name)
        if parameter.kind.endswith("_layer"):
            return self._features(name)
        readers: Dict[str, Callable[[], Argument]] = {
            "number": lambda: self._as(algorithm.parameterAsDouble, name),
            "integer": lambda: self._as(algorithm.parameterAsInt, name),
            "flag": lambda: self._as(algorithm.parameterAsBoolean, name),
            "extent": lambda: self._extent(name),
            "crs": lambda: _crs_text(self._as(algorithm.parameterAsCrs, name)),
            "raster": lambda: self._layer_file(algorithm.parameterAsRasterLayer, name),
            "file": lambda: _absolute(self._as(algorithm.parameterAsFile, name)),
            "folder": lambda: _absolute(self._as(algorithm.parameterAsFile, name)),
            "files": lambda: self._files(name),
        }
        return readers.get(parameter.kind, lambda: self._text(name))()

    def _text(self, name: str) -> str:
        """QGIS would read a script's list of numbers as an empty text."""
        value = self._values[name]
        if isinstance(value, (list, tuple)):
            return ",".join(str(item) for item in value)
        return self._as(self._algorithm.parameterAsString, name)

    def _files(self, name: str) -> List[str]:
        return [_absolute(path) for path in self._as(self._algorithm.parameterAsFileList, name) if path]

    def _point_clouds(self, parameter: Parameter) -> List[str]:
        paths = self._files(parameter.name)
        if parameter.is_survey and self._is_set(INPUT_LAYER):
            paths.append(self._layer_file(self._algorithm.parameterAsLayer, INPUT_LAYER))
        if parameter.is_survey and self._is_set(INPUT_TILES):
            paths.append(self._features(INPUT_TILES))
        if parameter.required and not paths:
            raise QgsProcessingException(f"Nothing is chosen under '{parameter.label}'; add files or a folder.")
        return paths

    def _extent(self, name: str) -> str:
        box = self._as(self._algorithm.parameterAsExtent, name)
        crs = _crs_text(self._as(self._algorithm.parameterAsExtentCrs, name))
        sides = ",".join(repr(side) for side in (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()))
        return f"{sides} [{crs}]" if crs else sides

    def _layer_file(self, getter: Callable[..., Any], name: str) -> str:
        layer = self._as(getter, name)
        if layer is None:
            raise QgsProcessingException(f"The layer for {name} cannot be opened; choose another.")
        return _absolute(layer.source())

    def _features(self, name: str) -> str:
        """QGIS saves a selection, a filtered layer or one without a file to a temporary GeoPackage."""
        readable = [] if _differs_from_file(self._vector_layer(name)) else ["gpkg", "shp"]
        path, layer = self._algorithm.parameterAsCompatibleSourceLayerPathAndLayerName(
            self._values, name, self._context, readable, "gpkg", self._feedback
        )
        if not path:
            raise QgsProcessingException(f"The layer for {name} cannot be opened; choose another.")
        return f"{_absolute(path)}|layername={layer}" if layer else _absolute(path)

    def _vector_layer(self, name: str) -> Optional[QgsVectorLayer]:
        """parameterAsVectorLayer does not look inside the definition that holds a selection."""
        value = self._values[name]
        source = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        return self._algorithm.parameterAsVectorLayer({name: source}, name, self._context)

    def _points_destination(self, name: str) -> str:
        """A temporary cloud that only feeds another step stays a collection, with a file for each of the input's."""
        path = self._destination(name)
        is_temporary = path.startswith(os.path.abspath(QgsProcessingUtils.tempFolder()) + os.sep)
        stem, extension = os.path.splitext(path)
        if not is_temporary or extension not in (".las", ".laz") or stem.endswith(".copc"):
            return path

        # QGIS draws COPC at once, and would first convert anything else to it.
        if self._load_instead(path, f"{stem}.copc.laz"):
            return f"{stem}.copc.laz"
        has_tiles = _is_collection(self._clouds) and not self._as(self._algorithm.parameterAsBoolean, "recursive")
        return f"{stem}.vpc" if has_tiles else f"{stem}.laz"

    def _load_instead(self, path: str, other: str) -> bool:
        """False if the path was not to be opened on the map."""
        layers = self._context.layersToLoadOnCompletion()
        renamed = {other if os.path.abspath(each) == path else each: details for each, details in layers.items()}
        if other in renamed:
            self._context.setLayersToLoadOnCompletion(renamed)
        return other in renamed

    def _destination(self, name: str) -> str:
        plain = (QgsProcessingParameterFileDestination, QgsProcessingParameterFolderDestination)
        is_plain = isinstance(self._algorithm.parameterDefinition(name), plain)
        path: str = self._as(
            self._algorithm.parameterAsFileOutput if is_plain else self._algorithm.parameterAsOutputLayer, name
        )
        if path.startswith(("memory:", "ogr:", "postgres:")):
            raise QgsProcessingException(f"{name} must be a file; choose one, or a temporary output.")
        return _absolute(path) if path else ""


def _differs_from_file(layer: Optional[QgsVectorLayer]) -> bool:
    """Edits that are not saved, and a coordinate system that was set in the project, must reach the sidecar too."""
    return layer is not None and layer.isValid() and (layer.isModified() or layer.crs() != layer.dataProvider().crs())


def _is_collection(paths: List[str]) -> bool:
    """Tiles from several folders may share a name, and then could not each have a file."""
    folders = {path if os.path.isdir(path) else os.path.dirname(path) for path in paths}
    is_one_file = len(paths) == 1 and "*" not in paths[0] and paths[0].lower().endswith((".las", ".laz", ".json"))
    return len(folders) == 1 and os.path.isdir(folders.pop()) and not is_one_file


def _absolute(path: str) -> str:
    """The sidecar outlives any change of QGIS's working folder."""
    return path if path.lower().startswith(("http://", "https://")) else os.path.abspath(path)


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    if not crs.isValid():
        return ""
    code: str = crs.authid()
    return code if code.startswith("EPSG:") else crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
