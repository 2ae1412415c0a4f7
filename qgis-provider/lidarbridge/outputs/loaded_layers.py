"""Closes the project's layers whose files a run replaces, and opens them again when it is over.

Windows lets nobody replace an open file. Elsewhere the layers would go on showing the old data.
"""

import concurrent.futures
import contextlib
import os
import re
import time
from typing import Dict, Iterator, List, Pattern

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingException,
    QgsProject,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ..client.description import Declaration, Parameter
from ..client.transport import Argument
from ..runs import main_thread
from ..runs.call import Call
from ..runs.engine import Cancelled
from ..runs.locations import file_of, has_own_crs, identity
from . import geopackages

_POLL_SECONDS = 0.1
_MOST_WAITING_SECONDS = 120


@contextlib.contextmanager
def released(call: Call, declaration: Declaration, arguments: Dict[str, Argument]) -> Iterator[Dict[str, str]]:
    """Yields the sources of the layers, by their ids."""
    project = call.context.project() or QgsProject.instance()
    patterns = [
        _pattern(path)
        for parameter in declaration.parameters
        if parameter.is_output and arguments.get(parameter.name)
        for path in _places(str(arguments[parameter.name]), parameter, declaration)
    ]
    files = {layer: file_of(layer) for layer in project.mapLayers().values() if layer.isValid()}
    sources = {
        layer.id(): layer.source()
        for layer, file in files.items()
        if file and any(pattern.fullmatch(identity(file)) for pattern in patterns)
        and not geopackages.is_other_table(layer.source(), layer.providerType())
    }
    release = _Release(project, list(sources))
    try:
        if sources:
            _wait_for(main_thread.submit(release.close), call)
        if release.refusal:
            raise QgsProcessingException(release.refusal)
        yield sources
    finally:
        if sources:
            main_thread.submit(release.reopen)


def _places(path: str, parameter: Parameter, declaration: Declaration) -> List[str]:
    if parameter.kind == "folder_output" and declaration.results:
        return [os.path.join(path, result.file_name) for result in declaration.results]
    return [path]


def _pattern(path: str) -> Pattern[str]:
    """Matches the file, the files of a name with marks, those in a folder, and the tiles and copy that go with them."""
    stem, extension = os.path.splitext(identity(path))
    separator = re.escape(os.sep)
    stem = f"[^{separator}]*".join(re.escape(part) for part in re.split(r"\{[^{}]+\}", stem))
    whole = stem + re.escape(extension)
    choices = [whole, rf"{whole}{separator}.*", rf"{whole}\.failed\.gpkg"]
    if extension.lower() in (".vpc", ".vrt"):
        choices.append(rf"{stem}{separator}[^{separator}]*\.(laz|tif)")
    if extension.lower() in (".las", ".laz", ""):
        choices.append(rf"{stem}\.copc\.laz")
    return re.compile("|".join(choices))


def _wait_for(future: "concurrent.futures.Future[None]", call: Call) -> None:
    deadline = time.monotonic() + _MOST_WAITING_SECONDS
    while not concurrent.futures.wait([future], _POLL_SECONDS).done:
        if call.feedback.isCanceled() and future.cancel():
            raise Cancelled()
        if time.monotonic() > deadline and future.cancel():
            raise QgsProcessingException("QGIS is too busy to close the earlier results; remove them and run again.")
    future.result()


class _Release:
    """Its methods run on the main thread."""

    def __init__(self, project: QgsProject, layer_ids: List[str]) -> None:
        self._project = project
        self._layer_ids = layer_ids
        self._closed: Dict[str, _ClosedLayer] = {}
        self.refusal = ""

    def close(self) -> None:
        layers = [layer for layer in map(self._project.mapLayer, self._layer_ids) if layer is not None]
        edited = next((layer for layer in layers if layer.isModified()), None)
        if edited is not None:
            self.refusal = (
                f"The layer '{edited.name()}' has unsaved edits, and this run replaces it in {file_of(edited)}; "
                "save or discard the edits and run again."
            )
            return
        for layer in layers:
            self._closed[layer.id()] = _ClosedLayer(layer, self._project)

    def reopen(self) -> None:
        for layer_id, closed in self._closed.items():
            layer = self._project.mapLayer(layer_id)
            if layer is not None:
                closed.reopen(layer)


class _ClosedLayer:
    """The layer stays in the project, with its id, its place in the legend and its joins, but has no data for now."""

    def __init__(self, layer: QgsMapLayer, project: QgsProject) -> None:
        self._source = layer.source()
        self._provider = layer.providerType()
        self._crs = layer.crs() if has_own_crs(layer) else None
        self._subset = layer.subsetString() if hasattr(layer, "subsetString") else ""
        self._was_editing = isinstance(layer, QgsVectorLayer) and layer.isEditable()
        self._style = QDomDocument()
        layer.exportNamedStyle(self._style)
        if self._was_editing:
            layer.rollBack()

        # This closes the connections that QGIS keeps for a minute after it has read features.
        layer.dataProvider().reloadData()

        # QGIS saves this text in place of a layer without data, so a project that is saved meanwhile stays whole.
        self._original_xml = layer.originalXmlProperties()
        layer.setOriginalXmlProperties(_as_saved(layer, project))
        self._set_source(layer, "")

    def reopen(self, layer: QgsMapLayer) -> None:
        self._set_source(layer, self._source)
        if not layer.isValid():
            return
        layer.setOriginalXmlProperties(self._original_xml)
        layer.importNamedStyle(self._style)
        if self._crs is not None:
            layer.setCrs(self._crs)
        if self._subset and layer.subsetString() != self._subset:
            layer.setSubsetString(self._subset)
        if self._was_editing:
            layer.startEditing()
        layer.triggerRepaint()

    def _set_source(self, layer: QgsMapLayer, source: str) -> None:
        options = QgsDataProvider.ProviderOptions()
        options.transformContext = layer.transformContext()
        layer.setDataSource(source, layer.name(), self._provider, options)


def _as_saved(layer: QgsMapLayer, project: QgsProject) -> str:
    document, context = QDomDocument(), QgsReadWriteContext()
    context.setPathResolver(project.pathResolver())
    element = document.createElement("maplayer")
    layer.writeLayerXml(element, document, context)
    document.appendChild(element)
    return document.toString()
