"""One running sidecar. It ends when its standard input closes, so it cannot outlive QGIS, however that ends."""

import collections
import contextlib
import json
import queue
import secrets
import subprocess  # nosec B404
import threading
from typing import IO, Callable, Deque, Dict, Optional

from . import environment
from .json_transport import JsonConnection
from .transport import Connection, SidecarError

_START_SECONDS = 60
_STOP_SECONDS = 5


class SidecarProcess:
    def __init__(self, program: str, version: str) -> None:
        self._program = program
        self._process = _launch(program)
        self._errors: Deque[str] = collections.deque(maxlen=4)
        self._error_reader = _drain(self._process.stderr, self._errors.append)
        token = secrets.token_hex(32)
        try:
            self.connection = _connect(self._greet(token, version), token)
        except SidecarError:
            self._end()
            raise

    @property
    def pid(self) -> Optional[int]:
        """None once it has ended."""
        return self._process.pid if self._process.poll() is None else None

    def last_words(self) -> str:
        """Empty if it is still running."""
        try:
            status = self._process.wait(1)
        except subprocess.TimeoutExpired:
            return ""
        self._error_reader.join(1)
        return " ".join(line.strip() for line in self._errors).strip() or f"exit status {status}"

    def stop(self) -> None:
        self.connection.close()
        self._end()

    def _greet(self, token: str, version: str) -> Dict[str, str]:
        lines: "queue.Queue[str]" = queue.Queue()
        _drain(self._process.stdout, lines.put)
        try:
            print(token, file=self._process.stdin, flush=True)
            greeting: Dict[str, str] = json.loads(lines.get(timeout=_START_SECONDS))
            own_version = greeting["version"]
        except (OSError, ValueError, LookupError, TypeError, queue.Empty):
            cause = self.last_words() or "no answer"
            raise SidecarError(f"{self._program} did not start ({cause}); {environment.install_advice()}.") from None
        if own_version != version:
            raise SidecarError(
                f"{self._program} is version {own_version} and the plugin {version}; install the same version of both."
            )
        return greeting

    def _end(self) -> None:
        if self._process.stdin is not None:
            with contextlib.suppress(OSError):
                self._process.stdin.close()
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


def _connect(addresses: Dict[str, str], token: str) -> Connection:
    try:
        from .grpc_transport import GrpcConnection
    except Exception:
        # Not only ImportError: versions of protobuf that clash with each other raise all sorts.
        return JsonConnection(addresses["json"], token)
    return GrpcConnection(addresses["grpc"], token)


def _launch(program: str) -> "subprocess.Popen[str]":
    try:
        # No shell is involved, and the only argument is fixed.
        return subprocess.Popen(  # nosec B603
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
        raise SidecarError(f"{program} cannot be run ({error.strerror}); {environment.install_advice()}.") from None


def _drain(pipe: Optional[IO[str]], receive: Callable[[str], None]) -> threading.Thread:
    """A full pipe would block the sidecar. An empty line marks its end."""

    def read() -> None:
        if pipe is not None:
            with pipe:
                for line in pipe:
                    receive(line)
        receive("")

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread
