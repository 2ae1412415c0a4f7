"""The sidecar for Windows over JSON, which the plugin uses there because QGIS has no gRPC."""

import contextlib
import http.client
import json

import pytest

TOKEN = "a token for the tests"


class Sidecar:
    def __init__(self, wine, process):
        self.wine, self.process = wine, process
        print(TOKEN, file=process.stdin, flush=True)
        self.address = json.loads(process.stdout.readline())["json"]

    @contextlib.contextmanager
    def start(self, algorithm, **values):
        """Gives the events of the run. Leaving the block closes the connection, which cancels the run."""
        arguments = {name: {"text": self.wine.path(value)} for name, value in values.items()}
        headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}
        with contextlib.closing(http.client.HTTPConnection(self.address, timeout=300)) as connection:
            connection.request("POST", "/v1/run", json.dumps({"algorithm": algorithm, "arguments": arguments}), headers)
            with connection.getresponse() as response:
                yield map(json.loads, response)

    def run(self, algorithm, **values):
        with self.start(algorithm, **values) as events:
            return list(events)


@pytest.fixture
def sidecar(wine):
    with wine.start("serve") as process:
        yield Sidecar(wine, process)


def test_a_run_gives_its_outputs_holds_no_file_and_ends_with_its_parent(wine, sidecar, tiles, folder):
    *events, last = sidecar.run("forest_inventory", input=tiles, output=folder)

    assert any("progress" in event for event in events) and "result" in last, last
    assert last["result"]["outputs"]["trees"] == wine.path(folder / "trees.gpkg")
    assert sorted(last["result"]["files"]) == sorted(map(wine.path, folder.iterdir()))

    # The sidecar has now read the canopy and the trees, and another process replaces both.
    inputs = {"input": tiles, "chm": folder / "canopy.tif", "treetops": folder / "trees.gpkg"}
    assert "result" in sidecar.run("segment_trees_silva2016", **inputs, output=folder / "trees.laz")[-1]
    assert "result" in sidecar.run("las_info", input=folder / "trees.laz")[-1]
    wine.run("convert", "--input", tiles, "--output", folder / "trees.laz")
    wine.run("forest-inventory", "--input", tiles, "--output", folder)

    wine.finish(sidecar.process)


def test_an_error_keeps_its_letters(wine, sidecar, folder):
    last = sidecar.run("las_info", input=folder / "absent.laz")[-1]

    assert wine.path(folder / "absent.laz") in last["error"]["message"]


def test_closing_the_connection_cancels_and_the_run_can_be_resumed(wine, sidecar, tiles, folder):
    call = {"input": tiles, "chunk_size": 8, "res": 0.25, "threads": 1, "output": folder / "terrain.tif"}
    work = folder / "terrain.tif.work"

    with sidecar.start("rasterize_terrain", **call):
        wine.until(lambda: len(list(work.glob("*/pass-1-*"))) >= 5)
    events = []

    def resume():
        events[:] = sidecar.run("rasterize_terrain", **call, resume="true")
        return "Another run" not in events[-1].get("error", {}).get("message", "")

    wine.until(resume)

    assert events[-1]["result"]["files"] == [wine.path(folder / "terrain.tif")]
    assert any(event.get("note", "").startswith("Resumed") for event in events)
    assert list(folder.iterdir()) == [folder / "terrain.tif"]
