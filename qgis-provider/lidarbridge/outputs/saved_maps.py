"""Writes the files by which results keep their looks: a .qml beside each, and a project in an output folder.

Each has a mark that QGIS drops when the user saves over it. A file without the mark is the user's, and stays.
"""

import contextlib
import os
import zipfile
from pathlib import Path
from typing import List, Tuple

from qgis.core import Qgis, QgsMapLayer, QgsProject, QgsRectangle, QgsReferencedRectangle

from ..styles import scene
from . import geopackages
from .result_layer import ResultLayer

PROJECT_NAME = "map.qgz"

_PROJECT_MARK = b"Written by LidarGisBridge"


def load_users_style(result: ResultLayer, layer: QgsMapLayer) -> bool:
    return _is_users_style(result) and layer.loadNamedStyle(str(_style_file(result)))[1]


def save_style(result: ResultLayer) -> None:
    """QGIS would give the style to every table of a GeoPackage, so one with several gets none."""
    if not _is_users_style(result) and len(geopackages.tables_in(result.path)) < 2:
        _style_file(result).write_bytes(result.style.encode() + _style_mark(result))


def save_project(path: str, title: str, layers: List[Tuple[ResultLayer, QgsMapLayer]]) -> None:
    """It takes the layers over. They are listed from the bottom up."""
    project = QgsProject()
    project.setTitle(title)
    project.setFilePathStorage(Qgis.FilePathType.Relative)
    extent = QgsRectangle()
    for result, layer in layers:
        project.addMapLayer(layer, addToLegend=False)
        result.set_up_legend(project.layerTreeRoot().insertLayer(0, layer))
        if layer.isSpatial() and result.is_visible:
            project.setCrs(layer.crs())
            extent.combineExtentWith(layer.extent())
        if result.output.style == "terrain":
            scene.use_as_terrain(layer, project)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
    is_written, cause = project.write(path), project.error()

    # Windows lets no later run replace the files while these layers live.
    project.removeAllMapLayers()
    if not is_written:
        raise OSError(cause)
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = _PROJECT_MARK


def is_users_project(path: str) -> bool:
    with contextlib.suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.comment != _PROJECT_MARK
    return os.path.exists(path)


def _style_file(result: ResultLayer) -> Path:
    return Path(result.path).with_suffix(".qml")


def _style_mark(result: ResultLayer) -> bytes:
    """It tells apart the styles of x.tif and x.gpkg, which have one name."""
    return f"<!-- Written by LidarGisBridge for the {Path(result.path).suffix} -->\n".encode()


def _is_users_style(result: ResultLayer) -> bool:
    file = _style_file(result)
    return file.exists() and not file.read_bytes().endswith(_style_mark(result))
