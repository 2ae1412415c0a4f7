"""Where the outputs of a call go."""

import os
from typing import List

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
)

from ..runs import batches
from ..runs.call import Call
from ..runs.locations import absolute, is_temporary


def path_of(call: Call, name: str) -> str:
    """QGIS makes up a new temporary path each time, so this is asked once for each output."""
    algorithm = call.algorithm
    plain = (QgsProcessingParameterFileDestination, QgsProcessingParameterFolderDestination)
    is_plain = isinstance(algorithm.parameterDefinition(name), plain)
    path: str = call.read(algorithm.parameterAsFileOutput if is_plain else algorithm.parameterAsOutputLayer, name)
    if path.startswith(("memory:", "ogr:", "postgres:")):
        raise QgsProcessingException(f"{name} must be a file; choose one, or a temporary output.")
    if is_plain and batches.iterated_layer(call) is not None:
        path = batches.mend_numbered_folder(path)
    return absolute(path) if path else ""


def path_of_points(call: Call, name: str, inputs: List[str]) -> str:
    """A temporary cloud that only feeds another step stays a collection, with a file for each of the input's."""
    path = path_of(call, name)
    stem, extension = os.path.splitext(path)
    if not is_temporary(path) or extension not in (".las", ".laz") or stem.endswith(".copc"):
        return path

    # QGIS draws COPC at once, and would first convert anything else to it.
    if will_load(call.context, path):
        load_instead(call.context, path, f"{stem}.copc.laz")
        return f"{stem}.copc.laz"
    has_tiles = _is_collection(inputs) and not call.read(call.algorithm.parameterAsBoolean, "recursive")
    return f"{stem}.vpc" if has_tiles else f"{stem}.laz"


def will_load(context: QgsProcessingContext, path: str) -> bool:
    return any(os.path.abspath(each) == path for each in context.layersToLoadOnCompletion())


def load_instead(context: QgsProcessingContext, path: str, other: str) -> None:
    """An empty other leaves the layer out."""
    layers = context.layersToLoadOnCompletion()
    renamed = {other if os.path.abspath(each) == path else each: details for each, details in layers.items()}
    context.setLayersToLoadOnCompletion({source: details for source, details in renamed.items() if source})


def _is_collection(paths: List[str]) -> bool:
    """Tiles from several folders may share a name, and then could not each have a file."""
    folders = {path if os.path.isdir(path) else os.path.dirname(path) for path in paths}
    is_one_file = len(paths) == 1 and "*" not in paths[0] and paths[0].lower().endswith((".las", ".laz", ".json"))
    return len(folders) == 1 and os.path.isdir(folders.pop()) and not is_one_file
