"""Finds the sidecar, and points it at the GDAL and PROJ that QGIS itself uses."""

import contextlib
import ctypes
import os
import platform
import shutil
import stat
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Dict, Optional

from qgis.core import Qgis, QgsApplication, QgsProjUtils

from . import proxy
from .description import PLUGIN_FOLDER
from .transport import SidecarError

_PROGRAM = "lidarbridge.exe" if sys.platform == "win32" else "lidarbridge"
_BUNDLE = PLUGIN_FOLDER / "program"
_PACKAGED = ("linux-x64", "win-x64", "osx-arm64", "osx-x64")
_PROCESSORS = {"x86_64": "x64", "aarch64": "arm64"}
_FIRST_QGIS_THAT_UNLOADS_BEFORE_UPGRADING = 33600

# By system: the variable that lists folders of libraries, and the folders that setting it would otherwise hide.
_SEARCH_PATHS = {"linux": ("LD_LIBRARY_PATH", ""), "darwin": ("DYLD_FALLBACK_LIBRARY_PATH", "/usr/local/lib:/usr/lib")}

_NOT_FOUND = "The lidarbridge program was not found"


def find_program(configured: str) -> str:
    bundled = _bundled_program()
    installed = shutil.which(_PROGRAM) or shutil.which(_PROGRAM, path=os.path.expanduser("~/.dotnet/tools"))
    program = bundled or configured or os.environ.get("LIDARBRIDGE_SIDECAR") or installed
    if not program:
        built_for = _bundled_runtime()
        cause = f"The plugin's program is built for {built_for}" if built_for not in ("", runtime()) else _NOT_FOUND
        raise SidecarError(f"{cause}; {install_advice()}.")
    return program


def install_advice() -> str:
    package = f"lidarbridge-qgis-{runtime()}.zip" if runtime() in _PACKAGED else "the .NET tool LidarGisBridge.Tool"
    return (
        f"install {package}, or give the path of a lidarbridge program under Settings > Options > Processing > "
        "Providers > LidarGisBridge"
    )


def runtime() -> str:
    """.NET's name for the system that this QGIS is built for. The sidecar loads its GDAL, so must be the same."""
    if sys.platform == "win32":
        # On Arm, platform.machine() would name the processor rather than the build that it emulates.
        return "win-arm64" if "arm64" in sysconfig.get_platform() else "win-x64"
    system = "osx" if sys.platform == "darwin" else sys.platform
    return f"{system}-{_PROCESSORS.get(platform.machine(), platform.machine())}"


def _bundled_runtime() -> str:
    try:
        return (_BUNDLE / "runtime.txt").read_text(encoding="utf-8").strip()
    except OSError:
        return ""


def _bundled_program() -> Optional[str]:
    program = _BUNDLE / _PROGRAM
    if not program.is_file() or _bundled_runtime() != runtime():
        return None
    if Qgis.QGIS_VERSION_INT < _FIRST_QGIS_THAT_UNLOADS_BEFORE_UPGRADING:
        program = _copy_of_bundle(program) / _PROGRAM

    # QGIS unpacks plugins with zipfile, which drops the executable bit.
    if not os.access(program, os.X_OK):
        with contextlib.suppress(OSError):
            program.chmod(program.stat().st_mode | stat.S_IXUSR)
    return str(program)


def _copy_of_bundle(program: Path) -> Path:
    """An older QGIS unpacks a zip over the running plugin, which fails if its program is in use."""
    copies = Path(QgsApplication.qgisSettingsDirPath(), "lidarbridge")
    copy = copies / str(program.stat().st_mtime_ns)
    try:
        if not copy.is_dir():
            shutil.rmtree(copies, ignore_errors=True)
            copies.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=copies) as unfinished:
                Path(shutil.copytree(_BUNDLE, Path(unfinished, "program"))).rename(copy)
    except OSError:
        # In a profile that is full or read-only, running matters more than upgrading.
        return _BUNDLE
    return copy


def for_sidecar() -> Dict[str, str]:
    variables = {**os.environ, **proxy.variables()}
    proj_data = os.pathsep.join(folder for folder in QgsProjUtils.searchPaths() if os.path.isdir(folder))
    if proj_data:
        variables.update(PROJ_DATA=proj_data, PROJ_LIB=proj_data)

    # Without these the sidecar looks for the system's GDAL.
    with contextlib.suppress(ImportError, OSError, AttributeError):
        from osgeo import _gdal, gdal

        schema = gdal.FindFile("gdal", "gdalvrt.xsd")
        if schema:
            variables.setdefault("GDAL_DATA", os.path.dirname(schema))
        library = _loaded_library(gdal.__version__) if sys.platform == "win32" else _library_behind(_gdal.__file__)
        if library:
            variables.setdefault("LIDARBRIDGE_GDAL", library)
            _add_folder_of(library, variables)
    return variables


def _add_folder_of(library: str, variables: Dict[str, str]) -> None:
    """Lets the sidecar find the libraries that GDAL needs.

    A QGIS from conda has a newer C++ library than the system, and its GDAL cannot load once the system's has. The GDAL
    in older bundles for macOS relies on a search path that only QGIS itself has.
    """
    if sys.platform in _SEARCH_PATHS:
        name, default = _SEARCH_PATHS[sys.platform]
        folders = [variables.get(name), os.path.dirname(os.path.realpath(library)), default]
        variables[name] = os.pathsep.join(folder for folder in folders if folder)


class _SymbolInfo(ctypes.Structure):
    _fields_ = [
        ("file", ctypes.c_char_p),
        ("base", ctypes.c_void_p),
        ("name", ctypes.c_char_p),
        ("address", ctypes.c_void_p),
    ]


def _library_behind(bindings: str) -> Optional[str]:
    """The file of the libgdal that GDAL's Python bindings are linked to."""
    symbol = ctypes.cast(ctypes.CDLL(bindings).GDALAllRegister, ctypes.c_void_p)
    info = _SymbolInfo()
    found = ctypes.CDLL(None).dladdr(symbol, ctypes.byref(info))
    return os.fsdecode(info.file) if found and info.file else None


def _loaded_library(version: str) -> Optional[str]:
    """The same on Windows, which has no dladdr but names the library after its version, as in gdal313.dll."""
    major, minor = version.split(".")[:2]
    kernel = ctypes.CDLL("kernel32")
    kernel.GetModuleHandleW.restype = ctypes.c_void_p
    module = kernel.GetModuleHandleW(f"gdal{major}{minor:0>2}.dll") or kernel.GetModuleHandleW("gdal.dll")
    path = ctypes.create_unicode_buffer(32768)
    return path.value if module and kernel.GetModuleFileNameW(ctypes.c_void_p(module), path, len(path)) else None
