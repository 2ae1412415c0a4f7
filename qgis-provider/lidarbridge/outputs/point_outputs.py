"""Makes the point clouds of a run usable in QGIS.

QGIS 3.44 refuses LAS 1.4 files that have extra attributes, such as Zref or treeID (its issue 62496), but opens the
same points as COPC or through a .vpc. It draws any x.laz from an x.copc.laz beside it, which it makes if there is none.
"""

import os
import re
from typing import Dict, List

from qgis.core import QgsPointCloudLayer

from ..client.description import Declaration
from ..client.transport import Argument
from ..parameters.definitions import OPEN_RESULTS, opens_las
from ..runs.call import Call
from ..runs.engine import Engine, Result
from ..runs.locations import identity, is_temporary, temporary
from .destinations import load_instead, will_load

_PLAIN_FILE = re.compile(r"(?<!\.copc)\.la[sz]$", re.IGNORECASE)


def unwrap(path: str) -> str:
    """Our own steps read the file itself, and not the .vpc that was made of it for QGIS's."""
    return path[: -len(".vpc")] if path.endswith(".laz.vpc") and is_temporary(path) else path


class PointOutputs:
    """It is made before the run, while the files that will be replaced still tell which copies were made of them."""

    def __init__(
        self, call: Call, engine: Engine, declaration: Declaration, arguments: Dict[str, Argument], inputs: List[str]
    ) -> None:
        self._call = call
        self._engine = engine
        outputs = declaration.parameters + declaration.results
        self._names = [each.name for each in outputs if each.kind == "points_output" and opens_las()]
        self._fixed_names = [each.name for each in declaration.results]
        paths = [str(arguments[name]) for name in self._names if arguments.get(name)]
        self._copies = {path: _copy_beside(path) for path in paths if _has_copy(path, inputs)}

    def finish(self, result: Result) -> None:
        outputs = result.get("outputs", {})
        for name in self._names:
            if name in outputs:
                outputs[name] = self._finish(name, outputs[name], result.get("files", []))

    def _finish(self, name: str, path: str, files: List[str]) -> str:
        if path in self._copies:
            os.remove(self._copies[path])
            self._call.feedback.pushInfo(f"The outdated copy {self._copies[path]} has been deleted.")
        if name in self._fixed_names:
            return self._finish_folder(path, [file for file in files if os.path.dirname(file) == path])
        if not (_PLAIN_FILE.search(path) and os.path.isfile(path)):
            return path

        if will_load(self._call.context, path):
            self._show(path)
        elif self._feeds_another_step(name) and not _opens(path):
            return self._list(path, f"{path}.vpc")
        elif not is_temporary(path) and not _opens(path):
            self._call.feedback.pushInfo(f"This QGIS cannot open {path}; for the map, write a .copc.laz instead.")
        return path

    def _finish_folder(self, folder: str, files: List[str]) -> str:
        call = self._call
        is_opened = call.read(call.algorithm.parameterAsBoolean, OPEN_RESULTS) and call.context.project() is not None
        if call.is_step_of_model and files:
            return self._list(folder, temporary("points.vpc"))
        if files and (os.path.exists(f"{folder}.copc.laz") or is_opened):
            self._write_copy(files, f"{folder}.copc.laz")
        return folder

    def _show(self, path: str) -> None:
        beside = _copy_beside(path)
        if os.path.exists(beside):
            # QGIS would draw this unrelated file in place of the result.
            load_instead(self._call.context, path, self._write_copy([path], temporary(os.path.basename(beside))))
        elif path in self._copies or not _opens(path):
            load_instead(self._call.context, path, self._write_copy([path], beside))

    def _feeds_another_step(self, name: str) -> bool:
        """A model gives the outputs that are not its own a temporary path."""
        value = self._call.values.get(name)
        return self._call.is_step_of_model and isinstance(value, str) and is_temporary(value)

    def _write_copy(self, files: List[str], copy: str) -> str:
        return self._engine.write(f"Writing the points for the map as {copy}.", "convert", input=files, output=copy)

    def _list(self, path: str, vpc: str) -> str:
        return self._engine.write("Listing the points for the next steps.", "build_vpc", input=[path], output=vpc)


def _copy_beside(path: str) -> str:
    return _PLAIN_FILE.sub(".copc.laz", path)


def _has_copy(path: str, inputs: List[str]) -> bool:
    """A file that is older than the one it is named after is no copy of it."""
    copy = _copy_beside(path)
    if copy == path or not (os.path.isfile(path) and os.path.isfile(copy)):
        return False
    return os.path.getmtime(copy) >= os.path.getmtime(path) and identity(copy) not in map(identity, inputs)


def _opens(path: str) -> bool:
    options = QgsPointCloudLayer.LayerOptions()
    options.skipIndexGeneration = options.skipStatisticsCalculation = True
    options.loadDefaultStyle = False
    return QgsPointCloudLayer(path, "", "pdal", options).isValid()
