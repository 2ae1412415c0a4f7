"""The sidecar's side of the contract, through the plugin's own clients."""

import json
import subprocess
from pathlib import Path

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
    from lidarbridge.client.grpc_transport import GrpcConnection
    from lidarbridge.client.json_transport import JsonConnection
    from lidarbridge.client.transport import request_for

    def call(token, algorithm, **arguments):
        connection = {"grpc": GrpcConnection, "json": JsonConnection}[request.param](addresses[request.param], token)
        return list(connection.run(request_for(algorithm, arguments)).events())

    return call


def test_it_listens_on_loopback_and_wants_its_token(addresses, call, tiles):
    from lidarbridge.client.transport import ConnectionLost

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


def test_a_message_beyond_the_limit_is_refused(call, tiles):
    from lidarbridge.client.transport import ConnectionLost

    with pytest.raises(ConnectionLost):
        call(TOKEN, "las_info", input="x" * (65 << 20))
    assert "result" in call(TOKEN, "las_info", input=str(tiles))[-1]


def test_memory_and_open_files_stay_flat_over_1000_mixed_calls(program, provider, lidarbridge, tmp_path):
    from lidarbridge.client.grpc_transport import GrpcConnection
    from lidarbridge.client.transport import request_for

    cloud, result = str(tmp_path / "a.laz"), str(tmp_path / "result")
    lidarbridge("simulate-forest", "--size", 15, "--output", cloud)
    mixture = [
        ("result", "las_info", {"input": cloud, "deep": True, "output": f"{result}.json"}),
        ("result", "rasterize_terrain", {"input": cloud, "output": f"{result}.tif"}),
        ("result", "normalize_height", {"input": cloud, "output": f"{result}.laz"}),
        ("result", "locate_trees", {"input": cloud, "output": f"{result}.gpkg"}),
        ("error", "rasterize_canopy", {"input": f"{cloud}.missing", "output": f"{result}.tif"}),
        ("error", "rasterize_canopy", {"input": cloud, "filter": "-keep_class 99", "output": f"{result}.tif"}),
        ("error", "pixel_metrics", {"input": cloud, "metrics": "a=(", "output": f"{result}.tif"}),
        ("cancelled", "simulate_forest", {"size": 2000}),
    ]
    process, greeting = serve(program)
    connection = GrpcConnection(greeting["grpc"], TOKEN)

    def usage_after(rounds):
        for number, (ending, algorithm, arguments) in enumerate(mixture * rounds):
            run = connection.run(request_for(algorithm, {"output": f"{result}{rounds}-{number}.laz", **arguments}))
            if ending == "cancelled":
                next(iter(run.events()))
                run.cancel()
            else:
                assert ending in list(run.events())[-1]
        megabytes = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) / 256
        return megabytes, len(list(Path(f"/proc/{process.pid}/fd").iterdir()))

    with process:
        (early_megabytes, early_files), (late_megabytes, late_files) = usage_after(40), usage_after(85)

    assert late_megabytes < early_megabytes + 60 and late_files <= early_files + 10
