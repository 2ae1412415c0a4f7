"""Calls the sidecar over gRPC. Messages come from a descriptor set, which works with every version of protobuf.

Importing it fails where grpcio or protobuf is missing or broken.
"""

from typing import Any, Iterator

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory

from .description import PLUGIN_FOLDER
from .transport import ConnectionLost, Event, Request

_PACKAGE = "lidarbridge.v1"


def _load_pool() -> Any:
    """A pool of our own, so that other plugins' messages cannot clash with these."""
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString((PLUGIN_FOLDER / "lidarbridge.binpb").read_bytes()).file:
        pool.AddSerializedFile(file.SerializeToString())
    return pool


_POOL = _load_pool()
_class_of = getattr(message_factory, "GetMessageClass", None) or message_factory.MessageFactory(_POOL).GetPrototype
_RunRequest = _class_of(_POOL.FindMessageTypeByName(f"{_PACKAGE}.RunRequest"))
_RunEvent = _class_of(_POOL.FindMessageTypeByName(f"{_PACKAGE}.RunEvent"))


class GrpcCall:
    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def events(self) -> Iterator[Event]:
        try:
            for message in self._stream:
                yield json_format.MessageToDict(message)
        except grpc.RpcError as error:
            raise ConnectionLost(error.details()) from None

    def cancel(self) -> None:
        self._stream.cancel()


class GrpcConnection:
    name = "gRPC"

    def __init__(self, address: str, token: str) -> None:
        # grpcio would send even loopback calls to a proxy. A result lists every file written.
        options = [("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", -1)]
        self._channel = grpc.insecure_channel(address, options)
        self._metadata = [("authorization", f"Bearer {token}")]
        self._run = self._channel.unary_stream(
            f"/{_PACKAGE}.LidarBridge/Run",
            request_serializer=_RunRequest.SerializeToString,
            response_deserializer=_RunEvent.FromString,
        )

    def run(self, request: Request) -> GrpcCall:
        return GrpcCall(self._run(json_format.ParseDict(request, _RunRequest()), metadata=self._metadata))

    def close(self) -> None:
        self._channel.close()
