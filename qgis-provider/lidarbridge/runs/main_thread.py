"""Runs what changes the project or the windows on QGIS's main thread, from whichever thread an algorithm is on."""

from concurrent.futures import Future
from typing import Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread, pyqtSignal, pyqtSlot


class _Receiver(QObject):
    requested = pyqtSignal(object, object)

    @pyqtSlot(object, object)  # type: ignore[misc]
    def perform(self, action: Callable[[], None], future: "Future[None]") -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(action())
            except Exception as error:
                future.set_exception(error)
                raise


# QGIS imports plugins on its main thread, so the receiver lives there.
_receiver = _Receiver()
_receiver.requested.connect(_receiver.perform)


def is_current() -> bool:
    return QThread.currentThread() == QCoreApplication.instance().thread()


def submit(action: Callable[[], None]) -> "Future[None]":
    """Actions run in the order given: at once if this is the main thread, and otherwise when that is next idle."""
    future: "Future[None]" = Future()
    _receiver.requested.emit(action, future)
    return future
