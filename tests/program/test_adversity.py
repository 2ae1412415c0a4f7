"""A full disk, inputs that go away, outputs in use, absurd requests and a foreign locale."""

import contextlib
import json
import os
import shutil
import sqlite3
import subprocess

import pytest

HEAP_LIMIT = {"DOTNET_GCHeapHardLimit": f"{300 << 20:x}"}


def the_one_error(errors):
    (message,) = [line for line in errors.splitlines() if not line.startswith(("warning", " "))]
    assert message.startswith("error: ") and "unexpectedly" not in message
    return message


@pytest.fixture
def refusal(program):
    def run(*words, **environment):
        outcome = subprocess.run(
            [program, *map(str, words), "--quiet"],
            capture_output=True, text=True, timeout=60, env={**os.environ, **environment},
        )
        assert outcome.returncode in (1, 2), outcome.stderr
        return the_one_error(outcome.stderr)

    return run


@pytest.mark.parametrize("call", [
    ["convert", "--output", "result.laz"],
    ["rasterize-canopy", "--res", "0.25", "--output", "result.tif"],
    *(["export-points", "--filter", "-keep_every_nth 20", "--output", f"result.{extension}"]
      for extension in ("gpkg", "csv", "geojson", "gml", "kml", "shp", "fgb", "xlsx")),
], ids=lambda call: call[-1])
def test_a_full_disk_leaves_the_earlier_result(program, tiles, tmp_path, call):
    if subprocess.run(["unshare", "--map-root-user", "--mount", "true"]).returncode != 0:
        pytest.skip("This system does not let a test mount a small disk of its own.")
    script = """
        mount -t tmpfs -o size=60k none . && cd "$PWD" && echo earlier >"$0" && "$@"
        echo "$?" "$(cat "$0")" result*[^k]
    """

    outcome = subprocess.run(
        ["unshare", "--map-root-user", "--mount", "bash", "-c", script, call[-1], program, *call, "--input", tiles,
         "--quiet"],
        cwd=tmp_path, env={**os.environ, "PWD": str(tmp_path)}, capture_output=True, text=True, timeout=120,
    )

    assert outcome.stdout.split() == ["1", "earlier", call[-1]], outcome.stderr
    assert "space" in the_one_error(outcome.stderr)


def test_an_input_that_vanishes_is_named(program, tiles, tmp_path):
    survey = shutil.copytree(tiles, tmp_path / "survey")
    last = max(survey.iterdir())
    result = tmp_path / "result.laz"
    result.write_text("earlier")
    call = [program, "classify-ground-mcc", "--input", survey, "--output", result, "--threads", "1", "--quiet"]

    with subprocess.Popen(call, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (tmp_path / "result.laz.work").exists():
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.01)
        last.unlink()

        assert f"{last} does not exist" in the_one_error(process.stderr.read())
    assert result.read_text() == "earlier"


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_missing_gdal_is_named(refusal, tiles, tmp_path, threads):
    call = ["rasterize-canopy", "--input", tiles, "--output", tmp_path / "canopy.tif", "--threads", threads]

    assert "unset LIDARBRIDGE_GDAL" in refusal(*call, LIDARBRIDGE_GDAL=str(tmp_path / "absent.so"))


def test_a_locked_geopackage_keeps_its_layers(lidarbridge, refusal, tiles, tmp_path):
    project = tmp_path / "project.gpkg"
    lidarbridge("catalog-index", "--input", tiles, "--output", tmp_path / "index.gpkg")
    (tmp_path / "index.gpkg").rename(project)

    with contextlib.closing(sqlite3.connect(project, isolation_level=None)) as editor:
        editor.execute("BEGIN EXCLUSIVE")
        assert "close it in other programs" in refusal("catalog-chunks", "--input", tiles, "--output", project)
    lidarbridge("catalog-chunks", "--input", tiles, "--output", project)

    with contextlib.closing(sqlite3.connect(project)) as reader:
        assert sorted(reader.execute("SELECT table_name FROM gpkg_contents")) == [("index",), ("project",)]


@pytest.mark.parametrize("call, words", [
    (["rasterize-canopy", "--res", "1e-6"], "cell size"),
    (["rasterize-terrain", "--chunk-size", "1e-3"], "chunk"),
    (["pixel-metrics", "--metrics", "a=" + "(" * 5000 + "1" + ")" * 5000], "50 nested levels"),
    (["pixel-metrics", "--metrics", "a=1" + "+1" * 20_000], "characters"),
    (["pixel-metrics", "--metrics", "a=VCI(Z, 1e15, 1e-3)"], "layers"),
    (["rasterize-density", "--filter", "-keep_first " * 5000], "200 flags"),
], ids=["cells", "chunks", "nesting", "length", "layers", "flags"])
def test_an_absurd_request_is_refused_in_little_memory(refusal, tiles, tmp_path, call, words):
    assert words in refusal(*call, "--input", tiles, "--output", tmp_path / "out.tif", **HEAP_LIMIT)


@pytest.mark.parametrize("offset, value", [(96, 1 << 31), (105, 65535), (247, 1 << 60)])
def test_a_header_cannot_claim_memory(refusal, tiles, tmp_path, offset, value):
    content = bytearray(min(tiles.iterdir()).read_bytes())
    claim = value.to_bytes((value.bit_length() + 7) // 8, "little")
    content[offset:offset + len(claim)] = claim
    (tmp_path / "a.laz").write_bytes(content)

    message = refusal("convert", "--input", tmp_path / "a.laz", "--output", tmp_path / "b.laz", **HEAP_LIMIT)

    assert "a.laz" in message


def test_the_locale_changes_nothing(program, tiles, tmp_path):
    (tmp_path / "steps.json").write_text(json.dumps({"steps": [
        {"algorithm": "las_info", "output": "info.json"},
        {"algorithm": "locate_trees", "ws": 7.5, "filter": "-drop_z_below 0.5", "output": "tops.csv"},
    ]}))

    def results(locale):
        folder = tmp_path / locale
        call = [program, "run-pipeline", "--input", tiles, "--pipeline", tmp_path / "steps.json", "--output", folder]
        subprocess.run(call, env={**os.environ, "LC_ALL": locale, "LANG": locale}, capture_output=True, check=True)
        return [(folder / name).read_bytes() for name in ("info.json", "tops.csv")]

    assert results("tr_TR.ISO-8859-9") == results("C")
