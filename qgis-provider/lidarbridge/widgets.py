"""The field for point clouds in the dialogs.

QGIS's own list of files takes no folder or pattern, and forgets every file that it cannot open as a layer when a batch
row is filled down or a run is repeated from the history.
"""

import os
from typing import Any, List, Optional

from processing.gui.wrappers import WidgetWrapper
from qgis.core import QgsProcessingParameterDefinition, QgsSettings
from qgis.gui import QgsGui
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QLabel, QLineEdit, QToolButton, QWidget

_SEPARATOR = ";"
_FILTER = "Point clouds (*.las *.laz *.LAS *.LAZ *.vpc ept.json);;All files (*)"
_LAST_FOLDER = "/Processing/LastInputPath"


class PointCloudsWrapper(WidgetWrapper):
    """Processing finds it by the name in a parameter's metadata."""

    def __new__(cls, parameter: QgsProcessingParameterDefinition, dialog: Any, *place: int) -> Any:
        """A step of a model keeps QGIS's own widget, which offers the outputs of earlier steps."""
        if not hasattr(dialog, "childId"):
            return super().__new__(cls)
        registry = QgsGui.processingGuiRegistry()
        widget = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        widget.setDialog(dialog)
        return widget

    def createLabel(self) -> Optional[QLabel]:
        """It is optional to Processing only because a layer may stand in for it, so the label must not say so."""
        label = super().createLabel()
        if label is not None and self.parameterDefinition().name() == "input":
            label.setText(self.parameterDefinition().description())
        return label

    def createWidget(self) -> "_PathsField":
        field = _PathsField()
        field.line.textChanged.connect(lambda: self.widgetValueHasChanged.emit(self))
        return field

    def setValue(self, value: Any) -> None:
        self.widget.show_paths(value if isinstance(value, (list, tuple)) else [value])

    def value(self) -> Optional[List[str]]:
        return self.widget.paths() or None


class _PathsField(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.line = QLineEdit(placeholderText="A folder of tiles, files, a pattern or an address")
        self.line.setMinimumWidth(160)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.line)
        layout.addWidget(QToolButton(text="Folder…", clicked=self._choose_folder))
        layout.addWidget(QToolButton(text="Files…", clicked=self._choose_files))

    def paths(self) -> List[str]:
        text = self.line.text().strip()
        parts = [text] if os.path.exists(text) else text.split(_SEPARATOR)
        return [part.strip() for part in parts if part.strip()]

    def show_paths(self, paths: Any) -> None:
        text = _SEPARATOR.join(str(path) for path in paths if path)

        # A line would silently cut a few hundred paths short.
        self.line.setMaxLength(max(len(text), self.line.maxLength()))
        self.line.setText(text)

    def _choose_folder(self) -> None:
        folder = QFileDialog.getExistingDirectory(self, "Folder of tiles", QgsSettings().value(_LAST_FOLDER, ""))
        self._take([folder] if folder else [])

    def _choose_files(self) -> None:
        files, _ = QFileDialog.getOpenFileNames(self, "Point clouds", QgsSettings().value(_LAST_FOLDER, ""), _FILTER)
        self._take(files)

    def _take(self, paths: List[str]) -> None:
        if paths:
            QgsSettings().setValue(_LAST_FOLDER, os.path.dirname(paths[0]))
            self.show_paths(paths)
