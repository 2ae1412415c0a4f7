"""The sidecar's side of the contract, through the plugin's own client."""

import json
import subprocess

import pytest

TOKEN = "0123456789abcdef"


@pytest.fixture
def sidecar(provider, program):
    with subprocess.Popen([program, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print(TOKEN, file=process.stdin, flush=True)
        process.address = json.loads(process.stdout.readline())["grpc"]
        yield process


def events(sidecar, token, algorithm, **arguments):
    from lidarbridge.transport import Connection

    connection = Connection(sidecar.address, token)
    return list(connection.run(algorithm, arguments).events())


def test_it_listens_on_loopback_and_wants_its_token(sidecar, tiles):
    from lidarbridge.transport import ConnectionLost

    assert sidecar.address.startswith("127.0.0.1:")
    assert '"files": 4' in events(sidecar, TOKEN, "las_info", input=str(tiles))[-1]["result"]["text"]
    with pytest.raises(ConnectionLost, match="401"):
        events(sidecar, "another token", "las_info", input=str(tiles))


def test_a_wrong_call_ends_the_stream_with_an_error(sidecar):
    error = events(sidecar, TOKEN, "las_inf")[-1]["error"]

    assert error["wrong_call"] and "did you mean las_info" in error["message"]


def test_it_ends_when_its_parent_does(sidecar):
    sidecar.stdin.close()

    assert sidecar.wait(timeout=60) == 0
