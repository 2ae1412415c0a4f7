"""What QGIS on a login node does: the same parameters, through the gRPC service."""

import json
import subprocess
import zipfile

import grpc
import pytest
from google.protobuf import descriptor_pb2, json_format, message_factory

TOKEN = "0123456789abcdef"


@pytest.fixture
def call(program, plugin_zip, cluster):
    contract = zipfile.ZipFile(plugin_zip).read("lidarbridge/lidarbridge.binpb")
    files = descriptor_pb2.FileDescriptorSet.FromString(contract)
    messages = {name.split(".")[-1]: kind for name, kind in message_factory.GetMessages(files.file).items()}
    request_type, event_type = messages["RunRequest"], messages["RunEvent"]
    method = f"/{files.file[-1].package}.LidarBridge/Run"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([program, "serve"], env=cluster.environment, text=True, **pipes) as sidecar:
        print(TOKEN, file=sidecar.stdin, flush=True)
        address = json.loads(sidecar.stdout.readline())["grpc"]
        with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
            run = channel.unary_stream(method, request_type.SerializeToString, event_type.FromString)

            def call(algorithm, **texts):
                arguments = {name: {"text": str(text)} for name, text in texts.items()}
                request = json_format.ParseDict({"algorithm": algorithm, "arguments": arguments}, request_type())
                return run(request, metadata=[("authorization", f"Bearer {TOKEN}")])

            yield call


def test_every_algorithm_has_slurm_as_an_advanced_parameter(lidarbridge):
    for algorithm in json.loads(lidarbridge("describe"))["algorithms"]:
        assert [each["advanced"] for each in algorithm["parameters"] if each["name"] == "slurm"] == [True]


def test_a_call_runs_on_the_cluster_and_reports_its_progress(call, user, tiles):
    output = user.folder / "shared/canopy.tif"

    events = list(call("rasterize_canopy", input=tiles, output=output, slurm=True))

    user.run("rasterize-canopy", "--input", tiles, "--output", "local/canopy.tif")
    assert dict(events[-1].result.outputs) == {"output": str(output)}, events[-1]
    assert user.results("shared") == user.results("local")
    assert any("Submitted" in event.note for event in events)
    assert max(event.progress.fraction for event in events) > 0.9


def test_cancelling_the_call_cancels_its_jobs(call, user, cluster, tiles):
    output = user.folder / "canopy.tif"
    events = call("rasterize_canopy", input=tiles, output=output, slurm=True, slurm_options="--hold")
    next(event for event in events if "Submitted" in event.note)
    assert cluster.jobs()

    events.cancel()

    cluster.until(lambda: not cluster.jobs())
