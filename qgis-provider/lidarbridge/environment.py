"""Finds the sidecar, and points it at the GDAL and PROJ that QGIS itself uses."""

import contextlib
import ctypes
import os
import shutil
import stat
import sys
from typing import Dict, Optional

from qgis.core import QgsProjUtils

from .description import PLUGIN_FOLDER
from .transport import SidecarError

_PROGRAM = "lidarbridge.exe" if sys.platform == "win32" else "lidarbridge"


def find_program(configured: str) -> str:
    bundled = PLUGIN_FOLDER / "sidecar" / _PROGRAM
    if bundled.is_file():
        # QGIS unpacks plugins with zipfile, which drops the executable bit.
        if not os.access(bundled, os.X_OK):
            with contextlib.suppress(OSError):
                bundled.chmod(bundled.stat().st_mode | stat.S_IXUSR)
        return str(bundled)
    program = configured or os.environ.get("LIDARBRIDGE_SIDECAR") or shutil.which(_PROGRAM)
    if not program:
        raise SidecarError(
            "The lidarbridge program was not found; install the plugin's zip for this operating system, or give the "
            "program's path under Settings > Options > Processing > Providers > LidarGisBridge."
        )
    return program


def for_sidecar() -> Dict[str, str]:
    variables = dict(os.environ)
    proj_data = os.pathsep.join(folder for folder in QgsProjUtils.searchPaths() if os.path.isdir(folder))
    if proj_data:
        variables.update(PROJ_DATA=proj_data, PROJ_LIB=proj_data)

    # Without these the sidecar looks for the system's GDAL.
    with contextlib.suppress(ImportError, OSError, AttributeError):
        from osgeo import _gdal, gdal

        schema = gdal.FindFile("gdal", "gdalvrt.xsd")
        if schema:
            variables.setdefault("GDAL_DATA", os.path.dirname(schema))
        library = _library_behind(_gdal.__file__)
        if library:
            variables.setdefault("LIDARBRIDGE_GDAL", library)
    return variables


class _SymbolInfo(ctypes.Structure):
    _fields_ = [
        ("file", ctypes.c_char_p),
        ("base", ctypes.c_void_p),
        ("name", ctypes.c_char_p),
        ("address", ctypes.c_void_p),
    ]


def _library_behind(bindings: str) -> Optional[str]:
    """The file of the libgdal that GDAL's Python bindings are linked to. On Windows, QGIS puts it on PATH."""
    if sys.platform == "win32":
        return None
    symbol = ctypes.cast(ctypes.CDLL(bindings).GDALAllRegister, ctypes.c_void_p)
    info = _SymbolInfo()
    found = ctypes.CDLL(None).dladdr(symbol, ctypes.byref(info))
    return os.fsdecode(info.file) if found and info.file else None
