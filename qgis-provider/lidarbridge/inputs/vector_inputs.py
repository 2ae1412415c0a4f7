"""Gives the sidecar a file with the features of a layer as the user sees them."""

from typing import Optional

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer

from ..parameters.parameter_types import is_file
from ..runs.call import Call
from ..runs.locations import absolute, file_of, has_own_crs


def layer_of(call: Call, name: str) -> Optional[QgsVectorLayer]:
    """parameterAsVectorLayer does not look inside the definition that holds a selection."""
    value = call.values[name]
    source = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
    return call.algorithm.parameterAsVectorLayer({name: source}, name, call.context)


def path_of(call: Call, name: str) -> str:
    """QGIS saves a selection, a filtered or edited layer, or one without a file, to a temporary file."""
    value, layer = call.values[name], layer_of(call, name)
    if layer is None:
        if is_file(value, ".csv"):
            return absolute(value)
        raise call.unreadable(name)

    is_changed = layer.isValid() and (layer.isModified() or has_own_crs(layer))
    if _is_plain_csv(layer) and not (is_changed or layer.subsetString() or _is_part(value)):
        return absolute(file_of(layer))

    # The sidecar finds the places of a table in its columns.
    readable = ["gpkg", "shp"] if layer.isSpatial() and not is_changed else []
    path, table = call.algorithm.parameterAsCompatibleSourceLayerPathAndLayerName(
        call.values, name, call.context, readable, "gpkg" if layer.isSpatial() else "csv", call.feedback
    )
    if not path:
        raise call.unreadable(name)
    return f"{absolute(path)}|layername={table}" if table and layer.isSpatial() else absolute(path)


def _is_plain_csv(layer: QgsVectorLayer) -> bool:
    """Whether it is a CSV file for which the user has not told QGIS how to read it."""
    return layer.providerType() == "ogr" and is_file(file_of(layer), ".csv") and "|option:" not in layer.source()


def _is_part(value: object) -> bool:
    return isinstance(value, QgsProcessingFeatureSourceDefinition) and bool(
        value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
    )
