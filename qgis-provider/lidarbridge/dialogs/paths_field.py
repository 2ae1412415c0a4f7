"""The field for point clouds in the dialogs.

QGIS's own list of files takes no folder or pattern, and forgets every file that it cannot open as a layer when a batch
row is filled down or a run is repeated from the history.
"""

import os
from typing import Any, List

from qgis.core import QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit, QToolButton, QWidget

_SEPARATOR = ";"
_POINT_FILES = "Point clouds (*.las *.laz *.LAS *.LAZ *.vpc ept.json);;All files (*)"
_LAST_FOLDER = "/Processing/LastInputPath"


class PathsField(QWidget):
    def __init__(self, title: str, holds_points: bool) -> None:
        super().__init__()
        self._title = title
        self._filter = _POINT_FILES if holds_points else "All files (*)"
        hint = "A folder of tiles, files, a pattern or an address" if holds_points else "A folder or files"
        self.line = QLineEdit(placeholderText=hint)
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

    def show_paths(self, paths: List[Any]) -> None:
        text = _SEPARATOR.join(str(path) for path in paths if path)

        # A line would silently cut a few hundred paths short.
        self.line.setMaxLength(max(len(text), self.line.maxLength()))
        self.line.setText(text)

    def _choose_folder(self) -> None:
        folder = QFileDialog.getExistingDirectory(self, self._title, QgsSettings().value(_LAST_FOLDER, ""))
        self._take([folder] if folder else [])

    def _choose_files(self) -> None:
        files, _ = QFileDialog.getOpenFileNames(self, self._title, QgsSettings().value(_LAST_FOLDER, ""), self._filter)
        self._take(files)

    def _take(self, paths: List[str]) -> None:
        if paths:
            QgsSettings().setValue(_LAST_FOLDER, os.path.dirname(paths[0]))
            self.show_paths(paths)
