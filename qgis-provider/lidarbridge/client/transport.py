"""What the two ways of calling the sidecar have in common. Both carry the messages of protos/lidarbridge.proto."""

from typing import Any, Dict, Iterator, List, Protocol, Union

Argument = Union[bool, float, str, List[str]]

# Messages in protobuf's JSON form.
Request = Dict[str, Any]
Event = Dict[str, Any]


class SidecarError(Exception):
    """Its text is one sentence for the user."""


class ConnectionLost(SidecarError):
    pass


class Call(Protocol):
    """A run in progress. It may be cancelled from another thread than the one that reads it."""

    def events(self) -> Iterator[Event]:
        ...

    def cancel(self) -> None:
        ...


class Connection(Protocol):
    name: str

    def run(self, request: Request) -> Call:
        ...

    def close(self) -> None:
        ...


def request_for(algorithm: str, arguments: Dict[str, Argument]) -> Request:
    return {"algorithm": algorithm, "arguments": {name: _value(argument) for name, argument in arguments.items()}}


def _value(argument: Argument) -> Dict[str, Any]:
    if isinstance(argument, bool):
        return {"flag": argument}
    if isinstance(argument, list):
        return {"texts": {"values": argument}}
    return {"text": argument} if isinstance(argument, str) else {"number": argument}
