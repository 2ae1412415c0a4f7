"""Lines of text with a button beside them that fills them in."""

from typing import Any, List, Optional

from qgis.core import QgsPointXY, QgsProcessingContext, QgsProcessingParameterDefinition as Definition
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper as Wrapper, QgsProcessingGui
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QLineEdit, QMenu, QToolButton, QWidget

from ..parameters.definitions import TRANSECT_END
from ..parameters.parameter_types import is_empty
from ..runs.locations import crs_text
from .frames import framed
from .line_tool import LineTool

_SHOWN_PIXELS = 40


class _TextWrapper(Wrapper):
    def __init__(self, parameter: Definition, mode: Any) -> None:
        super().__init__(parameter, mode)
        self._line = QLineEdit(toolTip=parameter.toolTip())
        self._line.textChanged.connect(self._announce_change)

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        items = value if isinstance(value, (list, tuple)) else [value]
        self._line.setText(",".join(str(item) for item in items if not is_empty(item)))

    def widgetValue(self) -> str:
        return self._line.text()

    def _announce_change(self) -> None:
        self.widgetValueHasChanged.emit(self)


class TickListWrapper(_TextWrapper):
    """Ticking adds or removes one item, and leaves what else was typed."""

    def __init__(self, parameter: Definition, mode: Any) -> None:
        super().__init__(parameter, mode)
        self._separator: str = parameter.metadata()["separator"]
        self._button = QToolButton(text="Choose…", popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self._menu = QMenu(self._button, aboutToShow=self._show_ticks, triggered=self._toggle)
        self._button.setMenu(self._menu)
        for suggestion in parameter.metadata()["suggestions"]:
            action = self._menu.addAction(f"{suggestion['label']}\t{suggestion['value'].split('=')[0]}")
            action.setData(suggestion["value"])
            action.setCheckable(True)

    def createWidget(self) -> QWidget:
        return framed(self._line, self._button)

    def _items(self) -> List[str]:
        return [item.strip() for item in self._line.text().split(self._separator.strip()) if item.strip()]

    def _show_ticks(self) -> None:
        for action in self._menu.actions():
            action.setChecked(action.data() in self._items())

    def _toggle(self, action: Any) -> None:
        others = [item for item in self._items() if item != action.data()]
        self._line.setText(self._separator.join(others + [action.data()] if action.isChecked() else others))


class TransectWrapper(_TextWrapper):
    """It stands for the start, and fills in the end as well."""

    def __init__(self, parameter: Definition, mode: Any) -> None:
        super().__init__(parameter, mode)
        self._end: Optional[Wrapper] = None
        self._tool: Optional[LineTool] = None
        self._place = QPoint()
        self._button = QToolButton(text="Draw on the map", toolTip="Then click its two ends", clicked=self._draw)

    def createWidget(self) -> QWidget:
        has_map = self.type() == QgsProcessingGui.WidgetType.Standard and self.widgetContext().mapCanvas() is not None
        return framed(self._line, self._button) if has_map else framed(self._line)

    def postInitialize(self, wrappers: List[Wrapper]) -> None:
        self._end = next((each for each in wrappers if each.parameterDefinition().name() == TRANSECT_END), None)

    def _draw(self) -> None:
        if self._tool is None:
            self._tool = LineTool(self.widgetContext().mapCanvas())
            self._tool.drawn.connect(self._take)
            self._tool.deactivated.connect(self._bring_back)
            self._button.destroyed.connect(self._tool.discard)
        if not self._tool.isActive():
            self._move_aside()
        self._tool.start()

    def _move_aside(self) -> None:
        """Hiding the dialog would close it, and some window managers minimise QGIS along with it."""
        dialog = self._button.window()
        self._place = dialog.pos()
        dialog.move(dialog.x(), dialog.screen().availableGeometry().bottom() - _SHOWN_PIXELS)

    def _bring_back(self) -> None:
        self._button.window().move(self._place)
        self._button.window().activateWindow()

    def _take(self, start: QgsPointXY, end: QgsPointXY) -> None:
        system = self.widgetContext().mapCanvas().mapSettings().destinationCrs()
        digits, crs = 8 if system.isGeographic() else 2, crs_text(system)
        texts = [f"{each.x():.{digits}f},{each.y():.{digits}f}" + (f" [{crs}]" if crs else "") for each in (start, end)]
        self._line.setText(texts[0])
        if self._end is not None:
            self._end.setParameterValue(texts[1], QgsProcessingContext())
