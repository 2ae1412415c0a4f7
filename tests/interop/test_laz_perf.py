"""npm's laz-perf, which shares no code with our codec, reads what we write."""

import struct
import subprocess
from pathlib import Path

import pytest

VARYING = 0xFFFFFFFF


def split(data, length):
    return [data[start:start + length] for start in range(0, len(data), length)]


def plain_records(path):
    data = path.read_bytes()
    (start,), (length,) = struct.unpack_from("<I", data, 96), struct.unpack_from("<H", data, 105)
    return split(data[start:], length)


def chunk_size(path):
    data = path.read_bytes()
    record = data.index(b"laszip encoded") + 52
    return struct.unpack_from("<I", data, record + 12)[0]


def decoded_records(path, length):
    script = Path(__file__).with_name("decode.mjs")
    return split(subprocess.run(["node", script, path], stdout=subprocess.PIPE, check=True).stdout, length)


@pytest.fixture(scope="module")
def cloud(lidarbridge, tiles, tmp_path_factory):
    """Several blocks of points, with colour and extra bytes that vary."""
    folder = tmp_path_factory.mktemp("cloud")
    source = tiles
    for name, value in [("R", "Intensity * 200"), ("G", "floor(Z)"), ("NIR", "Intensity + 7"), ("extra", "Z / 3")]:
        lidarbridge("add-attribute", "--input", source, "--name", name, "--value", value, "--output", folder / name)
        source = folder / name
    return source


@pytest.mark.parametrize("point_format", [0, 1, 2, 3, 6, 7, 8])
def test_laz(lidarbridge, cloud, tmp_path, point_format):
    for name in ("a.las", "a.laz"):
        lidarbridge("convert", "--input", cloud, "--point-format", point_format, "--output", tmp_path / name)

    expected = plain_records(tmp_path / "a.las")

    assert len(expected) > 50_000
    assert decoded_records(tmp_path / "a.laz", len(expected[0])) == expected


def test_copc(lidarbridge, cloud, tmp_path):
    for name in ("a.las", "a.copc.laz"):
        lidarbridge("convert", "--input", cloud, "--output", tmp_path / name)

    expected = plain_records(tmp_path / "a.las")

    assert sorted(decoded_records(tmp_path / "a.copc.laz", len(expected[0]))) == sorted(expected)


def test_laz_that_keeps_the_blocks_of_a_copc(lidarbridge, cloud, tmp_path):
    lidarbridge("convert", "--input", cloud, "--output", tmp_path / "a.copc.laz")
    for name in ("b.las", "b.laz"):
        lidarbridge("normalize-height", "--input", tmp_path / "a.copc.laz", "--output", tmp_path / name)

    expected = plain_records(tmp_path / "b.las")

    assert chunk_size(tmp_path / "b.laz") == VARYING
    assert decoded_records(tmp_path / "b.laz", len(expected[0])) == expected
