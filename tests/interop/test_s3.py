"""Surveys in the buckets of a real S3 server, SeaweedFS, which the tests start on loopback."""

import contextlib
import http.server
import json
import os
import socket
import subprocess
import threading
import time
import urllib.parse
import urllib.request

import pytest

KEYS = {"AWS_ACCESS_KEY_ID": "forester", "AWS_SECRET_ACCESS_KEY": "made up for the tests"}
IDENTITIES = [
    {"name": "anonymous", "actions": ["Read:public", "List:public"]},
    {
        "name": "forester",
        "credentials": [{"accessKey": KEYS["AWS_ACCESS_KEY_ID"], "secretKey": KEYS["AWS_SECRET_ACCESS_KEY"]}],
        "actions": ["Read", "List"],
    },
]
FOLDER = "Forêt d'essai+1"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_ports(names):
    with contextlib.ExitStack() as stack:
        return {name: stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for name in names}


def until_it_works(server, request):
    """The limit is only there to end a test that has failed."""
    deadline = time.monotonic() + 180
    while True:
        try:
            return DIRECT.open(request, timeout=60).read()
        except OSError:
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)


@pytest.fixture(scope="module")
def endpoint(conda_environment, lidarbridge, tiles, tmp_path_factory):
    folder = tmp_path_factory.mktemp("s3")
    lidarbridge("convert", "--input", tiles, "--output", folder / "ept/ept.json")
    lidarbridge("build-vpc", "--input", tiles, "--output", folder / "list.vpc")
    listed = json.loads((folder / "list.vpc").read_text())
    for item in listed["features"]:
        item["assets"]["data"]["href"] = f"../{FOLDER}/{item['id']}.laz"
    objects = {
        **{f"{FOLDER}/{tile.name}": tile.read_bytes() for tile in tiles.iterdir()},
        **{f"other/{file.relative_to(folder)}": file.read_bytes() for file in folder.glob("ept/**/*.*")},
        f"{FOLDER}/readme.txt": b"Four tiles",
        "stac/items.json": json.dumps(listed).encode(),
    }

    (folder / "s3.json").write_text(json.dumps({"identities": IDENTITIES}))
    ports = free_ports(f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc"))
    command = [
        conda_environment("s3") / "bin/weed", "server", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", f"-dir={folder}",
        "-master.telemetry=false", "-master.peers=none", "-master.volumeSizeLimitMB=16", "-volume.max=40",
        "-volume.minFreeSpace=0", "-s3", f"-s3.config={folder}/s3.json", "-s3.port.iceberg=0",
        *(f"-{name}={port}" for name, port in ports.items()),
    ]
    with (folder / "log").open("w") as log, subprocess.Popen(command, cwd=folder, env={}, stderr=log) as server:
        try:
            for bucket in ("public", "private"):
                for key, content in objects.items():
                    address = f"http://127.0.0.1:{ports['filer.port']}/buckets/{bucket}/{urllib.parse.quote(key)}"
                    headers = {"Content-Type": "application/octet-stream"}
                    until_it_works(server, urllib.request.Request(address, content, headers, method="PUT"))
            address = f"http://127.0.0.1:{ports['s3.port']}"
            until_it_works(server, f"{address}/public/stac/items.json")
            yield address
        finally:
            server.kill()


@pytest.fixture
def metadata_service():
    """It would get any request for an instance's metadata and, as the proxy, any for another host. None may come."""
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
    assert requests == []


@pytest.fixture
def run(program, endpoint, metadata_service, tmp_path):
    def run(*words, **variables):
        environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("AWS_")},
            "AWS_ENDPOINT_URL": endpoint,
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_EC2_METADATA_SERVICE_ENDPOINT": metadata_service,
            "AWS_CONFIG_FILE": str(tmp_path / "config"),
            "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "credentials"),
            "HOME": str(tmp_path),
            "http_proxy": metadata_service,
            "https_proxy": metadata_service,
            "no_proxy": "127.0.0.1",
            **variables,
        }
        return subprocess.run([program, *map(str, words)], env=environment, capture_output=True, text=True)

    return run


@pytest.fixture(scope="module")
def point_count(lidarbridge, tiles):
    return json.loads(lidarbridge("las-info", "--input", tiles))["points"]


def count_in(outcome):
    assert outcome.returncode == 0, outcome.stderr
    return json.loads(outcome.stdout)["points"]


def test_a_public_prefix_gives_the_points_of_the_folder_despite_stale_keys(run, lidarbridge, tiles, tmp_path):
    stale = {**KEYS, "AWS_SECRET_ACCESS_KEY": "expired"}

    outcome = run("convert", "--input", f"s3://public/{FOLDER}", "--output", tmp_path / "remote.laz", **stale)

    assert outcome.returncode == 0, outcome.stderr
    lidarbridge("convert", "--input", tiles, "--output", tmp_path / "local.laz")
    assert (tmp_path / "remote.laz").read_bytes() == (tmp_path / "local.laz").read_bytes()


@pytest.mark.parametrize("key", [f"{FOLDER}/forest_*.laz", "other/ept/ept.json", "stac/items.json"])
def test_private_surveys_are_read_with_keys(run, point_count, key):
    assert count_in(run("las-info", "--input", f"s3://private/{key}", **KEYS)) == point_count


def test_a_profile_serves_too_and_an_ept_below_a_prefix_counts_once(run, point_count, tmp_path):
    (tmp_path / "credentials").write_text("[work]\n" + "".join(f"{name.lower()}={KEYS[name]}\n" for name in KEYS))

    assert count_in(run("las-info", "--input", "s3://private/", "--recursive", AWS_PROFILE="work")) == 2 * point_count


@pytest.mark.parametrize(
    "address, variables, cause",
    [
        (f"s3://private/{FOLDER}", {}, "no AWS credentials"),
        (f"s3://private/{FOLDER}", {**KEYS, "AWS_SECRET_ACCESS_KEY": "wrong"}, "refuses access"),
        ("s3://public/absent.laz", {}, "is not on the server"),
        ("s3://public/stac", {}, "holds no LAS or LAZ file"),
    ],
)
def test_a_fault_gets_one_sentence(run, address, variables, cause):
    outcome = run("las-info", "--input", address, "--quiet", **variables)

    assert outcome.returncode == 1 and cause in outcome.stderr and len(outcome.stderr.splitlines()) == 1, outcome.stderr
