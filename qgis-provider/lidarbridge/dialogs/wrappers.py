"""Tells QGIS which widget each of the plugin's parameters has."""

from typing import Any, Callable, Dict, List

from qgis.core import QgsProcessingParameterDefinition as Definition
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper as Wrapper,
    QgsGui,
    QgsProcessingParameterWidgetFactoryInterface,
)

from ..parameters.parameter_types import LINKABLE_INPUTS, LINKABLE_OUTPUTS, TICK_LIST, TRANSECT, LoadedLayer, Paths
from .cloud_wrappers import LayerWrapper, PathsWrapper
from .text_wrappers import TickListWrapper, TransectWrapper

_WRAPPERS: Dict[str, Callable[[Definition, Any], Wrapper]] = {
    Paths.TYPE: PathsWrapper,
    LoadedLayer.TYPE: LayerWrapper,
    TICK_LIST: TickListWrapper,
    TRANSECT: TransectWrapper,
}


def create(parameter: Definition, mode: Any) -> Wrapper:
    own = parameter.metadata().get("widget_wrapper")
    if own is None:
        return QgsGui.processingGuiRegistry().createParameterWidgetWrapper(parameter, mode)

    # The input of a saved model is QGIS's own list of files.
    return _WRAPPERS.get(own.get("widget_type", parameter.type()), PathsWrapper)(parameter, mode)


class _Factory(QgsProcessingParameterWidgetFactoryInterface):
    def __init__(self, type_id: str) -> None:
        super().__init__()
        self._type_id = type_id

    def parameterType(self) -> str:
        return self._type_id

    def createWidgetWrapper(self, parameter: Definition, mode: Any) -> Wrapper:
        return _WRAPPERS[self._type_id](parameter, mode)

    # Before 3.44 QGIS asks the factory for these three, and not the parameter's type.
    def compatibleParameterTypes(self) -> List[str]:
        return LINKABLE_INPUTS[self._type_id]

    def compatibleOutputTypes(self) -> List[str]:
        return LINKABLE_OUTPUTS[self._type_id]

    def compatibleDataTypes(self, parameter: Definition) -> List[int]:
        return []


def register() -> List[QgsProcessingParameterWidgetFactoryInterface]:
    factories = [_Factory(type_id) for type_id in _WRAPPERS]
    for factory in factories:
        QgsGui.processingGuiRegistry().addParameterWidgetFactory(factory)
    return factories


def unregister(factories: List[QgsProcessingParameterWidgetFactoryInterface]) -> None:
    for factory in factories:
        QgsGui.processingGuiRegistry().removeParameterWidgetFactory(factory)
