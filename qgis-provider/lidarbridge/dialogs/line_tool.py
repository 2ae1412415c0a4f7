"""Draws a straight line on the map with two clicks."""

from typing import Optional

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent


class MapLine:
    """A line over the map that is no layer."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._band = QgsRubberBand(canvas)
        self._band.setStrokeColor(QColor("#d7301f"))
        self._band.setSecondaryStrokeColor(QColor("white"))
        self._band.setWidth(2)

    def show(self, start: QgsPointXY, end: QgsPointXY) -> None:
        self._band.setToGeometry(QgsGeometry.fromPolylineXY([start, end]), None)

    def hide(self) -> None:
        self._band.reset()

    def discard(self) -> None:
        if not sip.isdeleted(self._band) and self._band.scene() is not None:
            self._band.scene().removeItem(self._band)


class LineTool(QgsMapTool):
    """The line stays until the tool is discarded. A right click or Escape gives up."""

    drawn = pyqtSignal(QgsPointXY, QgsPointXY)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._line = MapLine(canvas)
        self._start: Optional[QgsPointXY] = None
        self._previous: Optional[QgsMapTool] = None

    def start(self) -> None:
        self._start = None
        if not self.isActive():
            self._previous = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def discard(self) -> None:
        if not sip.isdeleted(self):
            self._line.discard()
            self.blockSignals(True)
            self._finish()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._start is not None:
            self._line.show(self._start, event.mapPoint())

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self._give_up()
        elif self._start is None:
            self._start = event.mapPoint()
        else:
            self._line.show(self._start, event.mapPoint())
            self.drawn.emit(self._start, event.mapPoint())
            self._finish()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._give_up()

    def _give_up(self) -> None:
        self._line.hide()
        self._finish()

    def _finish(self) -> None:
        if self.isActive():
            self.canvas().unsetMapTool(self)
            if self._previous is not None:
                self.canvas().setMapTool(self._previous)
