"""PyQGIS invalidates the Python object that a wrapper's createWidget returns, so that is only a frame."""

from qgis.PyQt.QtWidgets import QHBoxLayout, QWidget


def framed(*widgets: QWidget) -> QWidget:
    frame = QWidget()
    layout = QHBoxLayout(frame)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return frame
