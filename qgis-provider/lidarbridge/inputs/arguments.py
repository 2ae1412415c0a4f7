"""Reads the values of a Processing call as the sidecar takes them: numbers, flags, text and absolute paths."""

from typing import Callable, Dict, List

from qgis.core import QgsProcessingException

from ..client import settings
from ..client.description import Declaration, Parameter
from ..client.transport import Argument
from ..outputs import destinations
from ..runs.call import Call
from ..runs.engine import Engine
from ..runs.locations import absolute, crs_text, extent_text, file_of, identity
from . import raster_inputs, vector_inputs
from .cloud_inputs import CloudInputs


class ArgumentReader:
    def __init__(self, call: Call, engine: Engine) -> None:
        self._call = call
        self._clouds = CloudInputs(call, engine)
        self._raster_files: List[str] = []

    @property
    def input_files(self) -> List[str]:
        """The point clouds and rasters that were named, including those that the sidecar reads through a copy."""
        return [path for path in self._clouds.paths + self._clouds.originals + self._raster_files if path]

    def read(self, declaration: Declaration) -> Dict[str, Argument]:
        """What was not set is left out, so that the sidecar applies its own defaults."""
        arguments: Dict[str, Argument] = {}
        defaults = settings.default_arguments()
        for parameter in declaration.parameters:
            if parameter.kind.startswith("point_clouds"):
                arguments[parameter.name] = self._clouds.read(parameter)
            elif self._call.is_set(parameter.name):
                arguments[parameter.name] = self._value(parameter)
            elif parameter.name in defaults:
                arguments[parameter.name] = defaults[parameter.name]
            if parameter.name == "input_crs" and not arguments.get("input_crs") and self._clouds.assumed_crs:
                arguments["input_crs"] = self._clouds.assumed_crs
        self._refuse_to_replace_layers([arguments.get(each.name) for each in declaration.parameters if each.is_output])
        return arguments

    def _refuse_to_replace_layers(self, outputs: List[object]) -> None:
        """The sidecar cannot tell that the temporary file which it reads stands for an output's file."""
        inputs = {identity(path) for path in self._clouds.originals + self._raster_files if path}
        for path in outputs:
            if isinstance(path, str) and path and identity(path) in inputs:
                raise QgsProcessingException(
                    f"{path} is an input, and inputs are never replaced; choose another output."
                )

    def _value(self, parameter: Parameter) -> Argument:
        name, call, algorithm = parameter.name, self._call, self._call.algorithm
        if parameter.kind == "points_output":
            return destinations.path_of_points(call, name, self._clouds.paths)
        if parameter.is_output:
            return destinations.path_of(call, name)
        if parameter.kind == "raster_or_polygon_layer" and vector_inputs.layer_of(call, name) is None:
            return self._raster(name)
        if parameter.kind.endswith("_layer"):
            return vector_inputs.path_of(call, name)
        readers: Dict[str, Callable[[], Argument]] = {
            "number": lambda: call.read(algorithm.parameterAsDouble, name),
            "integer": lambda: call.read(algorithm.parameterAsInt, name),
            "flag": lambda: call.read(algorithm.parameterAsBoolean, name),
            "extent": lambda: self._extent(name),
            "crs": lambda: crs_text(call.read(algorithm.parameterAsCrs, name)),
            "raster": lambda: self._raster(name),
            "file": lambda: absolute(call.read(algorithm.parameterAsFile, name)),
            "folder": lambda: absolute(call.read(algorithm.parameterAsFile, name)),
            "files": lambda: [absolute(path) for path in call.read(algorithm.parameterAsFileList, name) if path],
        }
        return readers.get(parameter.kind, lambda: self._text(name))()

    def _text(self, name: str) -> str:
        """QGIS would read a script's list of numbers as an empty text."""
        value = self._call.values[name]
        if isinstance(value, (list, tuple)):
            return ",".join(str(item) for item in value)
        return self._call.read(self._call.algorithm.parameterAsString, name)

    def _extent(self, name: str) -> str:
        box = self._call.read(self._call.algorithm.parameterAsExtent, name)
        return extent_text(box, self._call.read(self._call.algorithm.parameterAsExtentCrs, name))

    def _raster(self, name: str) -> str:
        layer = self._call.read(self._call.algorithm.parameterAsRasterLayer, name)
        if layer is None or not layer.isValid():
            raise self._call.unreadable(name)
        self._raster_files.append(file_of(layer))
        return raster_inputs.path_of(layer)
