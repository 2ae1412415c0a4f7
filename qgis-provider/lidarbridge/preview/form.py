"""The fields of one algorithm's parameters, which are those of its dialog."""

import math
from typing import Any, Dict, List, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingContext, QgsProcessingParameterDefinition
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper as Wrapper,
    QgsCollapsibleGroupBoxBasic,
    QgsProcessingGui,
)
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QFormLayout, QLabel, QVBoxLayout, QWidget

from ..client.description import Declaration, Parameter
from ..client.transport import Argument
from ..dialogs import wrappers
from ..parameters.definitions import definition_of
from ..parameters.parameter_types import is_empty
from ..runs.locations import crs_text

# The common parameters that change what a view holds.
_COMMON = ("filter", "recursive", "input_crs", "working_crs")


class _Field(NamedTuple):
    parameter: Parameter

    # A wrapper does not own its definition.
    definition: QgsProcessingParameterDefinition
    wrapper: Wrapper
    row: QWidget


class Form(QWidget):
    changed = pyqtSignal()

    def __init__(self, declaration: Declaration) -> None:
        super().__init__()
        self.declaration = declaration
        self._context = QgsProcessingContext()
        self._fields: List[_Field] = []
        layout, more = QVBoxLayout(self), QgsCollapsibleGroupBoxBasic("Advanced")
        layout.setContentsMargins(0, 0, 0, 0)
        QVBoxLayout(more)
        common = [each for each in declaration.parameters if each.name in _COMMON]
        for parameter in declaration.own_parameters + common:
            if (parameter.is_value or parameter in common) and not parameter.name.startswith("write_"):
                (more if parameter.advanced else self).layout().addWidget(self._add_field(parameter))
        more.setCollapsed(True)
        layout.addWidget(more)
        layout.addStretch()
        self._show_fields_of_method()

    def arguments(self) -> Dict[str, Argument]:
        values = {each.parameter.name: each.wrapper.parameterValue() for each in self._fields if self._is_used(each)}
        return {name: _argument(value) for name, value in values.items() if not is_empty(_argument(value))}

    def set_value(self, name: str, value: Any) -> None:
        field = next(each for each in self._fields if each.parameter.name == name)
        field.wrapper.setParameterValue(value, self._context)

    def _add_field(self, parameter: Parameter) -> QWidget:
        definition = definition_of(parameter, self.declaration)
        wrapper = wrappers.create(definition, QgsProcessingGui.WidgetType.Standard)
        widget, row = wrapper.createWrappedWidget(self._context), QWidget()
        if isinstance(widget, QDoubleSpinBox):
            _fit_steps(widget, parameter)
        layout = QFormLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        if parameter.kind != "flag":
            layout.addRow(QLabel(definition.description(), toolTip=definition.toolTip(), wordWrap=True))
        layout.addRow(widget)
        wrapper.widgetValueHasChanged.connect(self._on_change)
        self._fields.append(_Field(parameter, definition, wrapper, row))
        return row

    def _is_used(self, field: _Field) -> bool:
        methods = field.parameter.methods
        choices = [each for each in self._fields if set(each.parameter.choices) & set(methods)]
        return not choices or any(each.wrapper.parameterValue() in methods and self._is_used(each) for each in choices)

    def _show_fields_of_method(self) -> None:
        for field in self._fields:
            field.row.setVisible(self._is_used(field))

    def _on_change(self) -> None:
        self._show_fields_of_method()
        self.changed.emit()


def _argument(value: Any) -> Argument:
    return crs_text(value) if isinstance(value, QgsCoordinateReferenceSystem) else value


def _fit_steps(box: QDoubleSpinBox, parameter: Parameter) -> None:
    """An arrow should change a tolerance of 0.15 by less than QGIS's 1."""
    usual = abs(float(parameter.default or parameter.default_metres or 0)) or 0.5
    box.setSingleStep(10 ** math.floor(math.log10(usual / 3)))
