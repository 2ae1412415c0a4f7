"""Calls the same service through its JSON transcoding, with nothing but Python's standard library."""

import contextlib
import http.client
import json
import socket
from typing import Iterator

from .transport import ConnectionLost, Event, Request


class JsonCall:
    def __init__(self, address: str, token: str, request: Request) -> None:
        self._http = http.client.HTTPConnection(address)
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        with self._closing_on_failure():
            self._http.request("POST", "/v1/run", json.dumps(request), headers)
        self._socket = self._http.sock

    def events(self) -> Iterator[Event]:
        with self._closing_on_failure(), contextlib.closing(self._http), self._http.getresponse() as response:
            if response.status != http.client.OK:
                raise ConnectionLost(f"HTTP status {response.status}")
            for line in response:
                yield json.loads(line)

    def cancel(self) -> None:
        """Unlike closing the socket, this wakes the thread that reads it."""
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    @contextlib.contextmanager
    def _closing_on_failure(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, http.client.HTTPException) as error:
            self._http.close()
            raise ConnectionLost(str(error)) from None


class JsonConnection:
    name = "JSON"

    def __init__(self, address: str, token: str) -> None:
        self._address = address
        self._token = token

    def run(self, request: Request) -> JsonCall:
        return JsonCall(self._address, self._token, request)

    def close(self) -> None:
        """Each call has a socket of its own."""
