"""Every algorithm's example runs through processing.run with temporary outputs, and QGIS can open what it gives."""

import json
import os
import shlex
import shutil
import struct
import zipfile
from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QImage
from test_eaarl import write_flight

TEMPORARY = "TEMPORARY_OUTPUT"
ROOT = Path(__file__).resolve().parents[2]

# These outputs need an input that the example does not give. test_stands.py runs them.
FOR_OTHER_INPUT = {
    "forest_inventory": {"stand_table", "plot_table", "prediction", "model"},
    "predict_model": {"output_table"},
}

# Tests are collected before any fixture is made, so this reads the plugin's declarations from its zip.
with zipfile.ZipFile(ROOT / "dist/lidarbridge-qgis-linux-x64.zip") as plugin:
    DECLARATIONS = {each["id"]: each for each in json.loads(plugin.read("lidarbridge/algorithms.json"))["algorithms"]}


@pytest.fixture(scope="module")
def inputs(lidarbridge, tmp_path_factory):
    """A folder with the files that the examples read."""
    folder = tmp_path_factory.mktemp("inputs")
    shutil.copy(ROOT / "tests/examples/steps.json", folder)
    write_flight(folder / "flight")
    write_waveforms(folder / "waveforms.las")
    for line in (ROOT / "tests/examples/inputs.txt").read_text().splitlines():
        if words := shlex.split(line, comments=True):
            lidarbridge(*(word.replace("~/", f"{folder}/") for word in words))
    return folder


def example_of(declaration, folder):
    """The values of the example as a script would give them. Flags that add a result are set as well."""
    kinds = {each["name"]: each["kind"] for each in declaration["parameters"]}
    texts = {name: [] for name in kinds if name.startswith("write_") and kinds[name] == "flag"}
    for word in shlex.split(declaration["example"]):
        if word.startswith("--"):
            words = texts[word[2:].replace("-", "_")] = []
        else:
            words.append(word)
    return {name: value_of(kinds[name], words, folder) for name, words in texts.items()}


def value_of(kind, words, folder):
    if kind == "flag":
        return words != ["false"]
    if kind.startswith("point_clouds") or kind == "files":
        return [str(folder / word) for word in words]
    (word,) = words
    if kind.endswith("_layer") or kind in ("raster", "file", "folder", "file_output"):
        return folder / word
    return {"number": float, "integer": int}.get(kind, str)(word)


def write_waveforms(path):
    """A LAS 1.3 with 200 points and no coordinate system, and their eight samples in a .wdp."""
    descriptor = struct.pack("<H16sHH32xBBIIdd", 0, b"LASF_Spec", 100, 26, 8, 0, 8, 1000, 1, 0)
    point = struct.pack("<3iHBBbBHdBQI4f", 0, 0, 0, 0, 0b001001, 1, 0, 0, 0, 0, 1, 60, 8, 3000, 0, 0, 0.00015)
    header = struct.pack(
        "<4sHH16xBB68xHIIBHI5I12dQ",
        *(b"LASF", 0, 4, 1, 3, 235, 235 + len(descriptor), 1, 4, len(point), 200, 200, 0, 0, 0, 0),
        *(0.01, 0.01, 0.01, *[0] * 10),
    )
    path.write_bytes(header + descriptor + 200 * point)
    path.with_suffix(".wdp").write_bytes(bytes(60) + bytes([5, 5, 45, 125, 45, 5, 5, 5]))


def check_output(definition, path, run):
    if isinstance(definition, QgsProcessingOutputRasterLayer):
        layer = QgsRasterLayer(path)
        assert layer.isValid() and layer.dataProvider().bandStatistics(1).elementCount > 0
    elif isinstance(definition, QgsProcessingOutputVectorLayer):
        assert QgsVectorLayer(path).featureCount() > 0
    elif path.endswith((".las", ".laz", ".vpc")):
        assert json.loads(Path(run("las_info", input=path, output=TEMPORARY)["output"]).read_text())["points"] > 0
    elif path.endswith(".png"):
        assert not QImage(path).isNull()
    else:
        assert os.listdir(path) if os.path.isdir(path) else os.path.getsize(path) > 0


def run_and_check(run, algorithm, values, unasked=()):
    for parameter in values:
        assert algorithm.parameterDefinition(parameter), f"{algorithm.name()} has no parameter {parameter}"

    # What a plain file holds can depend on its extension, so one that the example names keeps its name.
    names = [each.name() for each in algorithm.destinationParameterDefinitions()]
    outputs = {name: TEMPORARY for name in names if not isinstance(values.get(name), Path)}

    results = run(algorithm.name(), **{**values, **outputs})

    expected = [each for each in algorithm.outputDefinitions() if each.name() not in unasked]
    assert set(results) == {each.name() for each in expected}
    for definition in expected:
        check_output(definition, results[definition.name()], run)


def test_no_algorithm_is_without_a_case(provider):
    assert {each.name() for each in provider.algorithms() if each.group() != "Example models"} == set(DECLARATIONS)


@pytest.mark.parametrize("name", DECLARATIONS)
def test_it_runs_and_gives_every_output_that_it_declares(run, provider, inputs, tmp_path, name):
    # Each has its own copy, because some write beside their input.
    folder = shutil.copytree(inputs, tmp_path / "inputs")

    run_and_check(run, provider.algorithm(name), example_of(DECLARATIONS[name], folder), FOR_OTHER_INPUT.get(name, ()))


def test_values_that_no_command_line_gives_are_taken_too(run, provider, inputs, memory_layer):
    tiles, terrain = inputs / "tiles", QgsRasterLayer(str(inputs / "terrain.tif"))
    line = memory_layer("LineString(500000 5200010, 500020 5200030, 500040 5200030)")
    stand = memory_layer("Polygon((500005 5200005, 500030 5200005, 500030 5200015, 500005 5200005))")
    for name, values in [
        ("rumple_index", {"input_layer": inputs / "canopy.tif"}),
        ("draw_transect", {"input": tiles, "line": line}),
        ("draw_cloud", {"input": tiles, "dtm": terrain}),
        ("merge_spatial", {"input": tiles, "source": stand, "attribute": "plot"}),
        ("clip_transect", {"input": tiles, "p1": [500000, 5200010], "p2": [500040, 5200030], "width": 4}),
    ]:
        run_and_check(run, provider.algorithm(name), values)
