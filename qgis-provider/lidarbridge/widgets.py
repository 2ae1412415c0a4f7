"""Saved models name this module and its class, so neither may move."""

from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Definition
from qgis.gui import QgsGui, QgsProcessingGui

from .dialogs.wrappers import LayerWrapper, PathsWrapper
from .parameters.parameter_types import LoadedLayer

_Mode = QgsProcessingGui.WidgetType


class PointCloudsWrapper:
    """Before 4.4, Processing finds it by the name in a parameter's metadata, which saved models hold too.

    Those versions crash on a wrapper that a Python factory makes for a Python dialog (QGIS issue 67401).
    """

    def __new__(cls, parameter: Definition, dialog: Any, *place: int, **metadata: str) -> Any:
        if hasattr(dialog, "childId"):
            registry = QgsGui.processingGuiRegistry()
            widget = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        else:
            wrapper = LayerWrapper if parameter.type() == LoadedLayer.TYPE else PathsWrapper
            widget = wrapper(parameter, _Mode.Batch if "Batch" in type(dialog).__name__ else _Mode.Standard)
        widget.setDialog(dialog)
        return widget
