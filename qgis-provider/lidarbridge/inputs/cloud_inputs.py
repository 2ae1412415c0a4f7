"""Gives the sidecar the locations of point clouds, whether they were chosen as paths, layers or tiles of an index."""

import os
import re
from typing import Any, Iterator, List

from qgis.core import (
    QgsMapLayer,
    QgsPointCloudLayer,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProperty,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..client.description import Parameter
from ..outputs.point_outputs import unwrap
from ..parameters.definitions import INPUT_LAYER, INPUT_TILES
from ..parameters.parameter_types import is_empty
from ..runs.call import Call
from ..runs.engine import Engine
from ..runs.locations import absolute, crs_text, file_of, has_own_crs, temporary
from . import point_filter, raster_inputs, vector_inputs


class CloudInputs:
    def __init__(self, call: Call, engine: Engine) -> None:
        self._call = call
        self._engine = engine
        self.paths: List[str] = []

        # The files behind the layers, of which the sidecar may see only a copy.
        self.originals: List[str] = []

        # The system that the project gives to a cloud which states none.
        self.assumed_crs = ""

    def read(self, parameter: Parameter) -> List[str]:
        call = self._call
        paths = [self._path_of(item, parameter.name) for item in self._items(call.values.get(parameter.name))]
        if parameter.is_survey and call.is_set(INPUT_LAYER):
            paths += [self._path_of_layer_input(item) for item in self._items(call.values[INPUT_LAYER])]
        if parameter.is_survey and call.is_set(INPUT_TILES):
            paths.append(vector_inputs.path_of(call, INPUT_TILES))
        if parameter.required and not paths:
            raise QgsProcessingException(f"Nothing is chosen under '{parameter.label}'; add files or a folder.")
        self.paths += paths
        return paths

    def _items(self, value: Any) -> Iterator[Any]:
        """A model nests lists where it joins several links, and names the layers of the project by their ids."""
        if isinstance(value, QgsProperty):
            yield from self._items(value.value(self._call.context.expressionContext())[0])
        elif isinstance(value, (list, tuple)):
            for item in value:
                yield from self._items(item)
        elif not is_empty(value):
            layer = self._call.context.getMapLayer(value) if isinstance(value, str) else None
            yield value if layer is None else layer

    def _path_of_layer_input(self, item: Any) -> str:
        if isinstance(item, str) and item.lower().endswith((".las", ".laz", ".vpc")) and os.path.isfile(item):
            return unwrap(absolute(item))
        layer = self._call.with_value(INPUT_LAYER, item).read(self._call.algorithm.parameterAsLayer, INPUT_LAYER)
        if layer is None:
            raise self._call.unreadable(INPUT_LAYER)
        return self._path_of(layer, INPUT_LAYER)

    def _path_of(self, item: Any, name: str) -> str:
        if isinstance(item, (QgsVectorLayer, QgsProcessingFeatureSourceDefinition)):
            return vector_inputs.path_of(self._call.with_value(name, item), name)
        if isinstance(item, QgsMapLayer):
            if not (item.isValid() and isinstance(item, (QgsRasterLayer, QgsPointCloudLayer))):
                raise self._call.unreadable(name)
            self.originals.append(file_of(item))
            return raster_inputs.path_of(item) if isinstance(item, QgsRasterLayer) else self._path_of_cloud(item)
        return unwrap(absolute(str(item)))

    def _path_of_cloud(self, layer: QgsPointCloudLayer) -> str:
        path = absolute(layer.source())
        subset = layer.subsetString() if hasattr(layer, "subsetString") else ""
        if subset:
            activity = f"Copying the points of '{layer.name()}' that pass its filter, {subset}."
            path = self._copy(activity, "filter_points", path, where=point_filter.translate(subset))
        if has_own_crs(layer) and not layer.dataProvider().crs().isValid() and not self.assumed_crs:
            self.assumed_crs = crs_text(layer.crs())
        elif has_own_crs(layer):
            activity = f"Copying the points of '{layer.name()}' with the coordinate system that it has in the project."
            path = self._copy(activity, "assign_crs", path, crs=crs_text(layer.crs()))
        return path

    def _copy(self, activity: str, algorithm: str, path: str, **arguments: str) -> str:
        """The copy keeps the name, which outputs may be named after."""
        name = os.path.basename(os.path.dirname(path) if path.endswith("ept.json") else path)
        stem = re.sub(r"(\.copc)?\.(la[sz]|vpc)$", "", name, flags=re.IGNORECASE)
        output = os.path.join(temporary("copy"), stem + (".vpc" if path.lower().endswith(".vpc") else ".laz"))
        return self._engine.write(activity, algorithm, input=[path], output=output, **arguments)
