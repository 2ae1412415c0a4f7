"""Starts the sidecar at first use, keeps it for later runs, and starts another if it has ended."""

import collections
import json
import queue
import secrets
import subprocess
import threading
from typing import IO, Callable, Deque, Dict, Iterator, Optional, Union

from . import environment
from .transport import Argument, Call, Connection, ConnectionLost, Event, SidecarError, require_packages

_START_SECONDS = 60
_STOP_SECONDS = 5
_POLL_SECONDS = 0.1


class Sidecar:
    def __init__(self, version: str, configured_program: Callable[[], str]) -> None:
        self._version = version
        self._configured_program = configured_program
        self._lock = threading.Lock()
        self._child: Optional[_Child] = None

    @property
    def pid(self) -> Optional[int]:
        """None while it is not running."""
        child = self._child
        return child.process.pid if child is not None and child.process.poll() is None else None

    def run(self, algorithm: str, arguments: Dict[str, Argument], is_cancelled: Callable[[], bool]) -> Iterator[Event]:
        """Yields the run's events, and an empty one whenever there has been none for a moment."""
        child = self._start_if_needed()
        call = child.connection.run(algorithm, arguments)
        events: "queue.Queue[Union[Event, ConnectionLost]]" = queue.Queue()
        threading.Thread(target=_forward, args=(call, events.put), daemon=True).start()
        try:
            while not is_cancelled():
                try:
                    event = events.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    event = {}
                if isinstance(event, ConnectionLost):
                    raise SidecarError(f"The lidar engine stopped ({child.last_words() or event}); run again.")
                yield event
        finally:
            call.cancel()

    def stop(self) -> None:
        with self._lock:
            if self._child is not None:
                self._child.stop()
                self._child = None

    def _start_if_needed(self) -> "_Child":
        with self._lock:
            if self._child is None or self.pid is None:
                if self._child is not None:
                    self._child.stop()
                    self._child = None
                require_packages()
                self._child = _Child(environment.find_program(self._configured_program()), self._version)
            return self._child


def _forward(call: Call, put: Callable[[Union[Event, ConnectionLost]], None]) -> None:
    try:
        for event in call.events():
            put(event)
        put(ConnectionLost("it gave no result"))
    except ConnectionLost as error:
        put(error)


class _Child:
    """The process ends when its standard input closes, so it cannot outlive QGIS, however that ends."""

    def __init__(self, program: str, version: str) -> None:
        token = secrets.token_hex(32)
        self._errors: Deque[str] = collections.deque(maxlen=3)
        self.process = _launch(program)
        greetings: "queue.Queue[str]" = queue.Queue()
        _drain(self.process.stdout, greetings.put)
        self._error_reader = _drain(self.process.stderr, self._errors.append)
        try:
            self.connection = Connection(self._greet(token, greetings, program, version), token)
        except SidecarError:
            self._end_process()
            raise

    def last_words(self) -> str:
        try:
            status = self.process.wait(1)
        except subprocess.TimeoutExpired:
            return ""
        self._error_reader.join(1)
        return " ".join(line.strip() for line in self._errors).strip() or f"exit status {status}"

    def stop(self) -> None:
        self.connection.close()
        self._end_process()

    def _greet(self, token: str, greetings: "queue.Queue[str]", program: str, version: str) -> str:
        assert self.process.stdin is not None
        try:
            self.process.stdin.write(f"{token}\n")
            self.process.stdin.flush()
            greeting = json.loads(greetings.get(timeout=_START_SECONDS))
            address, own_version = str(greeting["grpc"]), greeting["version"]
        except (OSError, ValueError, LookupError, TypeError, queue.Empty):
            cause = self.last_words() or "no answer"
            raise SidecarError(f"{program} did not start ({cause}); install the plugin again.") from None
        if own_version != version:
            raise SidecarError(
                f"{program} is version {own_version} and the plugin {version}; install the same of both.")
        return address

    def _end_process(self) -> None:
        assert self.process.stdin is not None
        try:
            self.process.stdin.close()
            self.process.wait(_STOP_SECONDS)
        except (OSError, subprocess.TimeoutExpired):
            self.process.kill()
            self.process.wait()


def _launch(program: str) -> "subprocess.Popen[str]":
    try:
        return subprocess.Popen(
            [program, "serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env=environment.for_sidecar(),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise SidecarError(
            f"{program} cannot be run ({error.strerror}); install the plugin's zip for this operating system."
        ) from None


def _drain(pipe: Optional[IO[str]], receive: Callable[[str], None]) -> threading.Thread:
    """A full pipe would block the sidecar. An empty line marks its end."""

    def read() -> None:
        assert pipe is not None
        with pipe:
            for line in pipe:
                receive(line)
        receive("")

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread
