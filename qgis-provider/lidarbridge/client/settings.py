"""The provider's entries under Settings > Options > Processing."""

from typing import Dict

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.PyQt.QtGui import QIcon

from .transport import Argument

PROGRAM = "LIDARBRIDGE_SIDECAR"
THREADS = "LIDARBRIDGE_THREADS"
MEMORY = "LIDARBRIDGE_MEMORY"

_ENTRIES = [
    (THREADS, "Threads (0 for all cores)", 0, Setting.INT),
    (MEMORY, "Memory budget, such as 4G (empty for half of what is free)", "", Setting.STRING),
    (PROGRAM, "The lidarbridge program, if the plugin has none inside", "", Setting.FILE),
]


def register(group: str, icon: QIcon) -> None:
    ProcessingConfig.settingIcons[group] = icon
    for name, label, default, kind in _ENTRIES:
        ProcessingConfig.addSetting(Setting(group, name, label, default, valuetype=kind))
    ProcessingConfig.readSettings()


def unregister() -> None:
    for name, *_ in _ENTRIES:
        ProcessingConfig.removeSetting(name)


def program() -> str:
    return _text(PROGRAM)


def default_arguments() -> Dict[str, Argument]:
    """For runs that do not set these parameters themselves."""
    values = {"threads": _text(THREADS), "memory": _text(MEMORY)}
    return {name: value for name, value in values.items() if value not in ("", "0")}


def _text(name: str) -> str:
    return str(ProcessingConfig.getSetting(name) or "").strip()
