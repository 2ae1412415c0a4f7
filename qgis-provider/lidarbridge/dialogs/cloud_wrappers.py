"""The widgets for point clouds in the dialog, the batch table and the model designer."""

from typing import Any, List, Optional

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingModelChildParameterSource as Link,
    QgsProcessingParameterDefinition as Definition,
    QgsProcessingParameterMapLayer,
)
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper as Wrapper,
    QgsProcessingGui,
    QgsProcessingMapLayerComboBox,
    QgsProcessingParameterWidgetContext,
)
from qgis.PyQt.QtWidgets import QLabel, QMenu, QToolButton, QWidget

from ..parameters.parameter_types import LINKABLE_INPUTS, LINKABLE_OUTPUTS, Paths
from .frames import framed
from .paths_field import PathsField

_Mode = QgsProcessingGui.WidgetType


class PathsWrapper(Wrapper):
    """In a step of a model its value may also hold links, so that one input joins the results of several steps."""

    def __init__(self, parameter: Definition, mode: Any) -> None:
        super().__init__(parameter, mode)
        self._links: List[Link] = []
        self._field = PathsField(parameter.description(), getattr(parameter, "holds_points", True))
        self._links_button: Optional[QToolButton] = None

    def createWidget(self) -> QWidget:
        self._field.setToolTip(self.parameterDefinition().toolTip())
        self._field.line.textChanged.connect(self._announce_change)
        if self.type() == _Mode.Modeler:
            self._links_button = QToolButton(text="Links…", popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
            self._links_button.setToolTip("Take one or more inputs of the model or outputs of other steps")
            self._links_button.setMenu(QMenu(self._links_button, aboutToShow=self._offer_links))
            self._field.layout().addWidget(self._links_button)
        return framed(self._field)

    def createLabel(self) -> Optional[QLabel]:
        """It is optional to Processing only because a layer may stand in for it, so the label must not say so."""
        label = super().createLabel()
        if label is not None and getattr(self.parameterDefinition(), "one_of", None) is not None:
            label.setText(self.parameterDefinition().description())
        return label

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        items = value if isinstance(value, (list, tuple)) else [value]
        items = [item.staticValue() if _is_static(item) else item for item in items]
        self._links = [item for item in items if isinstance(item, Link)]
        paths = [item for item in items if not isinstance(item, Link)]
        self._field.show_paths([path.source() if isinstance(path, QgsMapLayer) else path for path in paths])
        self._announce_change()

    def widgetValue(self) -> Optional[List[Any]]:
        paths = self._field.paths()
        return [*self._links, *map(Link.fromStaticValue, paths)] if self._links else paths or None

    def _offer_links(self) -> None:
        model, step = self.widgetContext().model(), self.widgetContext().modelChildAlgorithmId()
        menu = self.sender()
        menu.clear()
        offered = model.availableSourcesForChild(step, LINKABLE_INPUTS[Paths.TYPE], LINKABLE_OUTPUTS[Paths.TYPE])
        for link in offered + [link for link in self._links if link not in offered]:
            action = menu.addAction(link.friendlyIdentifier(model).replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(link in self._links)
            action.toggled.connect(lambda is_on, link=link: self._set_linked(link, is_on))
        if menu.isEmpty():
            menu.addAction("The model has no input or other step yet").setEnabled(False)

    def _set_linked(self, link: Link, is_on: bool) -> None:
        self._links = [*self._links, link] if is_on else [each for each in self._links if not each == link]
        self._announce_change()

    def _announce_change(self) -> None:
        if self._links_button is not None:
            self._links_button.setText(f"Links ({len(self._links)})…" if self._links else "Links…")
        self.widgetValueHasChanged.emit(self)


def _is_static(item: Any) -> bool:
    return isinstance(item, Link) and item.source() == Link.fromStaticValue(None).source()


class LayerWrapper(Wrapper):
    def __init__(self, parameter: Definition, mode: Any) -> None:
        super().__init__(parameter, mode)

        # QGIS's list of layers knows what to show only for its own types.
        plain = QgsProcessingParameterMapLayer(parameter.name(), optional=True, types=parameter.dataTypes())
        self._layers = QgsProcessingMapLayerComboBox(plain, mode)

    def createWidget(self) -> QWidget:
        self._layers.setEditable(self.type() == _Mode.Modeler)
        self._layers.setToolTip(self.parameterDefinition().toolTip())
        self._layers.setLayer(None)
        self._layers.valueChanged.connect(self._announce_change)
        return framed(self._layers)

    def setWidgetContext(self, context: QgsProcessingParameterWidgetContext) -> None:
        super().setWidgetContext(context)
        self._layers.setWidgetContext(context)

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self._layers.setValue(value, context)

    def widgetValue(self) -> Any:
        return self._layers.value()

    def _announce_change(self) -> None:
        self.widgetValueHasChanged.emit(self)
