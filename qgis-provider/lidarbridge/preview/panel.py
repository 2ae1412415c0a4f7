"""The panel itself: what is chosen in it, and when a new try is asked for."""

import html
from typing import Dict, Optional

from qgis.core import QgsPointCloudLayer, QgsProject, QgsRectangle
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ..client import description
from ..client.sidecar import Sidecar
from ..client.transport import Argument
from ..dialogs.frames import framed
from ..dialogs.paths_field import PathsField
from ..outputs.record import Record
from ..runs.locations import absolute, extent_text
from .form import Form
from .map_layers import MapLayers
from .section import Section, to_map
from .tries import Tries, Try

_FIRST_ALGORITHM = "locate_trees"

# One gesture can make several changes, and a path is typed letter by letter.
_PAUSE_MILLISECONDS = 30
_TYPING_MILLISECONDS = 400


class Panel(QgsDockWidget):
    presented = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas, project: QgsProject, sidecar: Sidecar) -> None:
        super().__init__("Lidar preview")
        self.setObjectName("LidarGisBridgePreview")
        self._canvas = canvas
        self._project = project
        self._layers = MapLayers(project)
        self._tries = Tries(sidecar)
        self._asked: Optional[Record] = None
        self._better: Optional[Try] = None
        self._is_new_survey = True
        self._forms: Dict[str, Form] = {}
        self.dialog: Optional[QWidget] = None
        self._timer = QTimer(self, singleShot=True, timeout=self._ask)

        self.section = Section(canvas)
        self.survey = PathsField("Point clouds", holds_points=True)
        self.algorithms = _list_algorithms()
        self._pages = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        self.report = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.zoom_button = QPushButton("Zoom to a part of the survey", clicked=self._zoom, visible=False)
        self.keep_button = QPushButton("Keep this try", clicked=self._keep, enabled=False)
        self.run_button = QPushButton("Full run…", clicked=self._open_dialog)
        self._lay_out()

        self._show_form()
        self.algorithms.currentIndexChanged.connect(self._show_form)
        self.survey.line.textChanged.connect(self._change_survey)
        self._tries.finished.connect(self._present)
        canvas.extentsChanged.connect(self._ask_soon)
        project.cleared.connect(self._stop)
        project.writeProject.connect(self._layers.leave_out_of_legend)
        project.writeMapLayer.connect(self._layers.leave_out_layer)
        self.opened.connect(self._start)
        self.closed.connect(self._stop)

    @property
    def form(self) -> Form:
        return self._forms[self.algorithms.currentData().id]

    def discard(self) -> None:
        self._canvas.extentsChanged.disconnect(self._ask_soon)
        self._project.cleared.disconnect(self._stop)
        self._project.writeProject.disconnect(self._layers.leave_out_of_legend)
        self._project.writeMapLayer.disconnect(self._layers.leave_out_layer)
        self._stop()
        self.section.discard()

    def _lay_out(self) -> None:
        self.setWidget(QWidget())
        layout = QVBoxLayout(self.widget())
        for widget in (QLabel("Point clouds"), self.survey, QLabel("Algorithm"), self.algorithms):
            layout.addWidget(widget)
        layout.addWidget(self._pages, stretch=1)
        for widget in (self.report, self.zoom_button, framed(self.keep_button, self.run_button)):
            layout.addWidget(widget)

        # A long message must not widen the panel, which would move the map.
        self.report.setMinimumWidth(1)

    def _show_form(self) -> None:
        """Each algorithm keeps its values while another is tried."""
        declaration = self.algorithms.currentData()
        if declaration.id not in self._forms:
            self._forms[declaration.id] = Form(declaration)
            self.form.changed.connect(self._ask_soon)
        self._pages.takeWidget()
        self._pages.setWidget(self.form)
        self._ask_soon()

    def _start(self) -> None:
        layer = self._canvas.currentLayer()
        if not self.survey.paths() and isinstance(layer, QgsPointCloudLayer):
            self.survey.show_paths([layer.source()])
        self._ask_soon()

    def _stop(self) -> None:
        self._timer.stop()
        self._tries.cancel()
        self._asked = None
        self._layers.clear()
        self.section.clear()
        self.keep_button.setEnabled(False)
        self.zoom_button.hide()

    def _change_survey(self) -> None:
        self._is_new_survey = True
        self._timer.start(_TYPING_MILLISECONDS)

    def _ask_soon(self) -> None:
        self._timer.start(_PAUSE_MILLISECONDS)

    def _arguments(self) -> Dict[str, Argument]:
        return {"input": [absolute(path) for path in self.survey.paths()], **self.form.arguments()}

    def _ask(self) -> None:
        if self.isHidden() or not self.survey.paths():
            self._stop()
            self.report.setText("Choose a folder of tiles, or some files.")
            return
        record = Record(self.form.declaration, {**self._arguments(), "extent": _extent_of(self._canvas)})
        if record != self._asked:
            self._asked = record
            self.report.setEnabled(False)
            if not self._layers.can_keep:
                self.report.setText("Working…")
            self._tries.start(record)

    def _present(self, tried: Try) -> None:
        self._better = tried if tried.preview.get("betterView") else None

        # The last good try stays while a value is half typed.
        if tried.layers:
            self._layers.show(tried)
            self.section.present(tried)
        self.report.setEnabled(True)
        self.report.setText(_report_of(tried))
        self.keep_button.setEnabled(bool(tried.layers))
        self.zoom_button.setVisible(self._better is not None)

        # Without layers of the user's, the map shows no place that was chosen.
        if self._better is not None and self._is_new_survey and self._layers.is_all_there_is:
            self._zoom()
        self._is_new_survey = self._is_new_survey and not tried.preview
        self.presented.emit(tried)

    def _zoom(self) -> None:
        if self._better is None:
            return
        if self._layers.is_all_there_is:
            crs = to_map(self._better, self._canvas).sourceCrs()
            self._project.setCrs(crs)
            self._canvas.setDestinationCrs(crs)
        view = QgsRectangle(*self._better.preview["betterView"])
        self._canvas.setExtent(to_map(self._better, self._canvas).transformBoundingBox(view))
        self._canvas.refresh()

    def _keep(self) -> None:
        self._layers.keep()
        self.keep_button.setEnabled(False)
        self._asked = None
        self._ask()

    def _open_dialog(self) -> None:
        import processing

        name = f"{description.PROVIDER_ID}:{self.form.declaration.id}"
        has_survey = any(each.is_survey for each in self.form.declaration.parameters)
        self.dialog = processing.createAlgorithmDialog(name, self._arguments() if has_survey else self.form.arguments())
        self.dialog.show()


def _list_algorithms() -> QComboBox:
    box = QComboBox(maxVisibleItems=40, minimumContentsLength=20)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    declarations = [each for each in description.load().algorithms if each.has_preview]
    for before, declaration in zip([declarations[0], *declarations], declarations):
        if before.group != declaration.group:
            box.insertSeparator(box.count())
        box.addItem(declaration.title, declaration)
        if declaration.id == _FIRST_ALGORITHM:
            box.setCurrentIndex(box.count() - 1)
    return box


def _extent_of(canvas: QgsMapCanvas) -> str:
    return "" if canvas.extent().isEmpty() else extent_text(canvas.extent(), canvas.mapSettings().destinationCrs())


def _report_of(tried: Try) -> str:
    if tried.refusal:
        return html.escape(tried.refusal)
    figures = "<br>".join(f"<b>{html.escape(line)}</b>" for line in tried.figures)
    remarks = [html.escape(remark) for remark in tried.remarks]
    return "".join(f"<p>{paragraph}</p>" for paragraph in [figures, *remarks] if paragraph)
