"""Starts the sidecar at first use, keeps it for later runs, and starts another if it has ended."""

import queue
import threading
from typing import Callable, Iterator, Optional, Union

from . import environment, settings
from .process import SidecarProcess
from .transport import Call, ConnectionLost, Event, Request, SidecarError

_POLL_SECONDS = 0.1

_Arrival = Union[Event, SidecarError]


class Sidecar:
    def __init__(self, version: str) -> None:
        self._version = version
        self._lock = threading.Lock()
        self._process: Optional[SidecarProcess] = None

    @property
    def pid(self) -> Optional[int]:
        """None while it is not running."""
        process = self._process
        return process.pid if process is not None else None

    def run(self, request: Request, is_cancelled: Callable[[], bool]) -> Iterator[Event]:
        """Yields the name of the transport, the run's events, and an empty one whenever it is quiet for a moment."""
        run = _Run(self._start_if_needed, request)
        try:
            while not is_cancelled():
                yield run.next_event()
        finally:
            run.cancel()

    def stop(self) -> None:
        with self._lock:
            self._discard()

    def _start_if_needed(self) -> SidecarProcess:
        with self._lock:
            if self._process is None or self._process.pid is None:
                self._discard()
                self._process = SidecarProcess(environment.find_program(settings.program()), self._version)
            return self._process

    def _discard(self) -> None:
        if self._process is not None:
            self._process.stop()
            self._process = None


class _Run:
    """Does all that blocks, the start of the sidecar included, on a thread, so that a cancel is noticed at once."""

    def __init__(self, start: Callable[[], SidecarProcess], request: Request) -> None:
        self._arrivals: "queue.Queue[_Arrival]" = queue.Queue()
        self._call: Optional[Call] = None
        self._is_cancelled = False
        threading.Thread(target=self._work, args=(start, request), daemon=True).start()

    def next_event(self) -> Event:
        try:
            arrival = self._arrivals.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return {}
        if isinstance(arrival, SidecarError):
            raise arrival
        return arrival

    def cancel(self) -> None:
        self._is_cancelled = True
        if self._call is not None:
            self._call.cancel()

    def _work(self, start: Callable[[], SidecarProcess], request: Request) -> None:
        try:
            self._listen(start(), request)
        except SidecarError as error:
            self._arrivals.put(error)
        except Exception as error:
            # Whatever ends this thread must end the run too, which would otherwise wait for ever.
            self._arrivals.put(SidecarError(f"The plugin failed unexpectedly ({error!r}); please report it."))

    def _listen(self, process: SidecarProcess, request: Request) -> None:
        self._arrivals.put({"transport": process.connection.name})
        try:
            if not self._is_cancelled:
                self._forward(process.connection.run(request))
        except ConnectionLost as error:
            if not self._is_cancelled:
                cause = process.last_words() or error
                raise SidecarError(f"The lidar engine stopped ({cause}); run again, and it starts anew.") from None

    def _forward(self, call: Call) -> None:
        self._call = call
        if self._is_cancelled:
            call.cancel()
        for event in call.events():
            self._arrivals.put(event)
            if "result" in event or "error" in event:
                return
        raise ConnectionLost("it gave no result")
