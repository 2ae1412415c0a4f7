"""The sidecar's side of the contract, through the plugin's own clients."""

import json
import subprocess

import pytest

TOKEN = "0123456789abcdef"


def serve(program):
    process = subprocess.Popen([program, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    print(TOKEN, file=process.stdin, flush=True)
    return process, json.loads(process.stdout.readline())


@pytest.fixture(scope="module")
def addresses(program):
    process, greeting = serve(program)
    with process:
        yield greeting


@pytest.fixture(params=["grpc", "json"])
def call(request, provider, addresses):
    from lidarbridge.grpc_transport import GrpcConnection
    from lidarbridge.json_transport import JsonConnection
    from lidarbridge.transport import request_for

    def call(token, algorithm, **arguments):
        connection = {"grpc": GrpcConnection, "json": JsonConnection}[request.param](addresses[request.param], token)
        return list(connection.run(request_for(algorithm, arguments)).events())

    return call


def test_it_listens_on_loopback_and_wants_its_token(addresses, call, tiles):
    from lidarbridge.transport import ConnectionLost

    assert addresses["grpc"].startswith("127.0.0.1:") and addresses["json"].startswith("127.0.0.1:")
    assert '"files": 4' in call(TOKEN, "las_info", input=str(tiles))[-1]["result"]["text"]
    with pytest.raises(ConnectionLost, match="401"):
        call("another token", "las_info", input=str(tiles))


def test_a_wrong_call_ends_the_stream_with_an_error(call):
    error = call(TOKEN, "las_inf")[-1]["error"]

    assert error["wrongCall"] and "did you mean las_info" in error["message"]


def test_it_ends_when_its_input_closes(program):
    process, _ = serve(program)
    with process:
        process.stdin.close()

        assert process.wait(timeout=60) == 0
