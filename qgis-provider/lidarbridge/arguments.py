"""Reads the values of a Processing call as the sidecar takes them: numbers, flags, text and absolute paths."""

import os
from typing import Any, Callable, Dict, List

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
)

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

    def read(self, declaration: Declaration) -> Dict[str, Argument]:
        """What was not set is left out, so that the sidecar applies its own defaults."""
        arguments: Dict[str, Argument] = {}
        for parameter in declaration.parameters:
            if parameter.kind.startswith("point_clouds"):
                arguments[parameter.name] = self._point_clouds(parameter)
            elif self._is_set(parameter.name):
                arguments[parameter.name] = self._value(parameter)
        return arguments

    def _is_set(self, name: str) -> bool:
        value = self._values.get(name)
        return not (value is None or (isinstance(value, (str, list, type(NULL))) and not value))

    def _as(self, getter: Callable[..., Any], name: str) -> Any:
        return getter(self._values, name, self._context)

    def _value(self, parameter: Parameter) -> Argument:
        name, algorithm = parameter.name, self._algorithm
        if parameter.kind.endswith("_output"):
            return self._destination(name)
        readers: Dict[str, Callable[[], Argument]] = {
            "number": lambda: self._as(algorithm.parameterAsDouble, name),
            "integer": lambda: self._as(algorithm.parameterAsInt, name),
            "flag": lambda: self._as(algorithm.parameterAsBoolean, name),
            "extent": lambda: self._extent(name),
            "crs": lambda: _crs_text(self._as(algorithm.parameterAsCrs, name)),
            "raster": lambda: self._layer_file(algorithm.parameterAsRasterLayer, name),
            "point_layer": lambda: self._features(name),
            "polygon_layer": lambda: self._features(name),
            "point_or_polygon_layer": lambda: self._features(name),
            "file": lambda: _absolute(self._as(algorithm.parameterAsFile, name)),
            "files": lambda: [_absolute(path) for path in self._as(algorithm.parameterAsFileList, name) if path],
            "folder": lambda: _absolute(self._as(algorithm.parameterAsFile, name)),
        }
        return readers.get(parameter.kind, lambda: self._as(algorithm.parameterAsString, name))()

    def _point_clouds(self, parameter: Parameter) -> List[str]:
        listed = self._as(self._algorithm.parameterAsFileList, parameter.name)
        paths = [_absolute(path) for path in listed if path]
        if self._is_set(INPUT_LAYER):
            paths.append(self._layer_file(self._algorithm.parameterAsLayer, INPUT_LAYER))
        if self._is_set(INPUT_TILES):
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
        path, layer = self._algorithm.parameterAsCompatibleSourceLayerPathAndLayerName(
            self._values, name, self._context, ["gpkg", "shp"], "gpkg", self._feedback
        )
        if not path:
            raise QgsProcessingException(f"The layer for {name} cannot be opened; choose another.")
        return f"{_absolute(path)}|layername={layer}" if layer else _absolute(path)

    def _destination(self, name: str) -> str:
        plain = (QgsProcessingParameterFileDestination, QgsProcessingParameterFolderDestination)
        is_plain = isinstance(self._algorithm.parameterDefinition(name), plain)
        path: str = self._as(
            self._algorithm.parameterAsFileOutput if is_plain else self._algorithm.parameterAsOutputLayer, name
        )
        if path.startswith(("memory:", "ogr:", "postgres:")):
            raise QgsProcessingException(f"{name} must be a file; choose one, or a temporary output.")
        return _absolute(path) if path else ""


def _absolute(path: str) -> str:
    """The sidecar outlives any change of QGIS's working folder."""
    return path if path.lower().startswith(("http://", "https://")) else os.path.abspath(path)


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    if not crs.isValid():
        return ""
    code: str = crs.authid()
    return code if code.startswith("EPSG:") else crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
