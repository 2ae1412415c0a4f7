"""Calls the sidecar over gRPC. Messages come from a descriptor set, which works with every version of protobuf."""

import functools
from typing import Any, Dict, Iterator, List, Union

from .description import PLUGIN_FOLDER

Argument = Union[bool, float, str, List[str]]

# A RunEvent in protobuf's JSON form.
Event = Dict[str, Any]

_PACKAGE = "lidarbridge.v1"


class SidecarError(Exception):
    """Its text is one sentence for the user."""


class ConnectionLost(SidecarError):
    pass


class Call:
    """A run in progress. It may be cancelled from another thread than the one that reads it."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def events(self) -> Iterator[Event]:
        import grpc
        from google.protobuf.json_format import MessageToDict

        try:
            for message in self._stream:
                yield MessageToDict(message, preserving_proto_field_name=True)
        except grpc.RpcError as error:
            raise ConnectionLost(error.details()) from None

    def cancel(self) -> None:
        self._stream.cancel()


class Connection:
    def __init__(self, address: str, token: str) -> None:
        import grpc

        # grpcio would send even loopback calls to a proxy. A result lists every file written.
        options = [("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", -1)]
        self._channel = grpc.insecure_channel(address, options)
        self._metadata = [("authorization", f"Bearer {token}")]
        self._run = self._channel.unary_stream(
            f"/{_PACKAGE}.LidarBridge/Run",
            request_serializer=message_class("RunRequest").SerializeToString,
            response_deserializer=message_class("RunEvent").FromString,
        )

    def run(self, algorithm: str, arguments: Dict[str, Argument]) -> Call:
        values = {name: _value(argument) for name, argument in arguments.items()}
        request = message_class("RunRequest")(algorithm=algorithm, arguments=values)
        return Call(self._run(request, metadata=self._metadata))

    def close(self) -> None:
        self._channel.close()


def require_packages() -> None:
    """They are imported only at first use, so that the plugin loads without them."""
    try:
        import google.protobuf  # noqa: F401
        import grpc  # noqa: F401
    except ImportError as error:
        raise SidecarError(
            f"QGIS's Python lacks a package that LidarGisBridge needs ({error}); install grpcio and protobuf, "
            "on Debian and Ubuntu with: sudo apt install python3-grpcio python3-protobuf"
        ) from None


@functools.lru_cache(maxsize=None)
def message_class(name: str) -> Any:
    from google.protobuf import message_factory

    descriptor = _pool().FindMessageTypeByName(f"{_PACKAGE}.{name}")
    if hasattr(message_factory, "GetMessageClass"):
        return message_factory.GetMessageClass(descriptor)
    return _factory().GetPrototype(descriptor)


@functools.lru_cache(maxsize=None)
def _factory() -> Any:
    from google.protobuf import message_factory

    return message_factory.MessageFactory(_pool())


@functools.lru_cache(maxsize=None)
def _pool() -> Any:
    """A pool of our own, so that other plugins' messages cannot clash with these."""
    from google.protobuf import descriptor_pb2, descriptor_pool

    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString((PLUGIN_FOLDER / "lidarbridge.binpb").read_bytes()).file:
        pool.AddSerializedFile(file.SerializeToString())
    return pool


def _value(argument: Argument) -> Any:
    value = message_class("Value")
    if isinstance(argument, bool):
        return value(flag=argument)
    if isinstance(argument, list):
        return value(texts=message_class("Texts")(values=argument))
    return value(text=argument) if isinstance(argument, str) else value(number=argument)
