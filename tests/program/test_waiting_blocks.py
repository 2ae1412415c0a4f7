"""Surveys of which the cache holds only a part."""

import json
import os
import re
import subprocess

import pytest


@pytest.fixture(scope="module")
def survey(lidarbridge, tmp_path_factory):
    """36 indexed tiles, and the number of their points."""
    folder = tmp_path_factory.mktemp("indexed")
    lidarbridge("simulate-forest", "--size", 1200, "--tile-size", 200, "--output", folder)
    lidarbridge("write-lax", "--input", folder)
    return folder, json.loads(lidarbridge("las-info", "--input", folder))["points"]


def decoded_in(outcome):
    return int(re.search(r"([\d,]+) points decoded", outcome.stderr)[1].replace(",", ""))


def measure(call, output, temporary):
    """Returns the results, and the number of points decoded."""
    environment = {**os.environ, "TMPDIR": str(temporary)}
    outcome = subprocess.run([*call, "--output", output], env=environment, capture_output=True, text=True, check=True)
    return output.read_bytes(), decoded_in(outcome)


def test_blocks_that_are_met_early_wait_in_the_temporary_folder_if_there_is_one(program, lidarbridge, tmp_path):
    lidarbridge("simulate-forest", "--size", 600, "--tile-size", 100, "--output", tmp_path / "tiles")
    lidarbridge("convert", "--input", tmp_path / "tiles", "--output", tmp_path / "survey.laz")
    call = [program, "pixel-metrics", "--input", tmp_path / "survey.laz", "--metrics", "median=median(Z)"]
    call += ["--memory", "80M", "--threads", "1"]
    temporary = tmp_path / "temporary"

    expected, decoded_without = measure(call, tmp_path / "metrics.tif", temporary)
    temporary.mkdir()
    actual, decoded_with = measure(call, tmp_path / "metrics.tif", temporary)

    assert actual == expected
    assert decoded_with < 0.8 * decoded_without
    assert not os.listdir(temporary)


def test_blocks_that_a_much_later_chunk_needs_again_wait_there_too(program, survey, tmp_path):
    folder, points = survey
    call = [program, "rasterize-canopy", "--method", "dsmtin", "--input", folder, "--memory", "300M", "--threads", "1"]

    expected, decoded_without = measure(call, tmp_path / "canopy.tif", tmp_path / "missing")
    actual, decoded_with = measure(call, tmp_path / "canopy.tif", tmp_path)

    assert actual == expected
    assert decoded_with < 1.1 * points
    assert decoded_without > 1.15 * points


def test_blocks_along_the_edges_of_tiles_and_around_a_lake_are_decoded_once(program, survey, tmp_path):
    folder, points = survey
    call = [program, "normalize-height", "--input", folder]

    outcome = subprocess.run([*call, "--output", tmp_path / "heights"], capture_output=True, text=True, check=True)

    assert decoded_in(outcome) <= 1.02 * points
