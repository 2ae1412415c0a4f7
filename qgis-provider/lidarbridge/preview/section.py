"""The cross-section of a try: its picture, and its line on the map."""

from typing import Optional

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import QRect, QSize, Qt
from qgis.PyQt.QtGui import QImage, QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import QWidget

from ..dialogs.line_tool import MapLine
from .tries import Try

_LEAST_HEIGHT = 240


def to_map(tried: Try, canvas: QgsMapCanvas) -> QgsCoordinateTransform:
    """From the coordinates of the survey. It leaves them as they are if either has no system."""
    crs, settings = QgsCoordinateReferenceSystem.fromWkt(tried.preview.get("crs", "")), canvas.mapSettings()
    return QgsCoordinateTransform(crs, settings.destinationCrs(), settings.transformContext())


class Section(QgsDockWidget):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__("Cross-section")
        self.setObjectName("LidarGisBridgeSection")
        self._canvas = canvas
        self._line = MapLine(canvas)
        self._picture = _Picture()
        self.setWidget(self._picture)

    def present(self, tried: Try) -> None:
        self._picture.image = tried.picture
        self._picture.update()
        if tried.picture is None:
            self.clear()
            return
        ends, transform = tried.preview["section"], to_map(tried, self._canvas)
        self._line.show(transform.transform(QgsPointXY(*ends[:2])), transform.transform(QgsPointXY(*ends[2:])))
        self.show()

    def clear(self) -> None:
        self._line.hide()
        self.hide()

    def discard(self) -> None:
        self._line.discard()


class _Picture(QWidget):
    """Its size does not follow the picture's, which would resize the map."""

    def __init__(self) -> None:
        super().__init__()
        self.image: Optional[QImage] = None
        self.setMinimumHeight(_LEAST_HEIGHT)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        if self.image is not None:
            ratio = self.devicePixelRatioF()
            fitted = self.image.scaled(
                self.size() * ratio, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
            place = QRect(self.rect().topLeft(), fitted.size() / ratio)
            place.moveCenter(self.rect().center())
            painter.drawImage(place, fitted)
