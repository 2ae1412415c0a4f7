"""The class by which Processing finds the plugin's widgets before QGIS 4.4. Saved models hold its name.

Those versions crash on a wrapper that a Python factory makes for a Python dialog (QGIS issue 67401).
"""

from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Definition
from qgis.gui import QgsGui, QgsProcessingGui

from .dialogs import wrappers

_Mode = QgsProcessingGui.WidgetType


class PointCloudsWrapper:
    def __new__(cls, parameter: Definition, dialog: Any, *place: int, **metadata: str) -> Any:
        if hasattr(dialog, "childId"):
            registry = QgsGui.processingGuiRegistry()
            widget = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        else:
            widget = wrappers.create(parameter, _Mode.Batch if "Batch" in type(dialog).__name__ else _Mode.Standard)
        widget.setDialog(dialog)
        return widget
