"""From the raw files of an EAARL flight to a surface raster. The files are written here, not by the sidecar."""

import json
import math
import struct

import pytest
from qgis.core import QgsPointXY, QgsRasterLayer

START = 1182958800  # 15:40 UTC on a Wednesday in 2007, when GPS time was 14 s ahead.
START_OF_WEEK_SECONDS = 3 * 86400 + 56400 + 14
ALTITUDE = 300
METRES_PER_NANOSECOND = 0.299792458 / 1.000276 / 2
METRES_PER_DEGREE = 110530
WAVEFORM = bytes(255 - sample for sample in (5, 5, 45, 125, 45, 5, 5, 5))


def pulse(index, height):
    counts = 4 * index - 236
    laser, tilt, mirror = (math.radians(angle) for angle in (44.6, 22.5, 0.045 * counts))
    downwards = 2 * math.cos(mirror) ** 2 * math.cos(tilt) * math.sin(laser + tilt) - math.sin(laser)
    nanoseconds = round((ALTITUDE - height) / downwards / METRES_PER_NANOSECOND)
    block = struct.pack("<B8sH8s", 8, WAVEFORM, 8, WAVEFORM)
    fields = struct.pack("<BBIhHH", 1, 0, 0, counts, nanoseconds, len(block))
    return (125 * index).to_bytes(3, "little") + fields + block


def raster(number, height):
    body = struct.pack("<IIIH", START + number // 20, number % 20 * 31250, number, 119)
    body += b"".join(pulse(index, height) for index in range(119))
    return (4 + len(body)).to_bytes(3, "little") + b"\x05" + body


@pytest.fixture
def flight(tmp_path):
    return write_flight(tmp_path / "vol côtier")


def write_flight(folder):
    """Northwards from 500000, 1000 in UTM zone 16: 100 m over a beach at 1 m, then 100 m over a dune at 8 m."""
    folder.mkdir()
    (folder / "beach.tld").write_bytes(b"".join(raster(number, 1) for number in range(40)))
    (folder / "dune.tld").write_bytes(b"".join(raster(number, 8) for number in range(40, 80)))
    rows = [
        f"-87,{(1000 + 50 * second) / METRES_PER_DEGREE},{ALTITUDE},{START_OF_WEEK_SECONDS + second},0,0,0\n"
        for second in range(-1, 6)
    ]
    (folder / "ins.csv").write_text("lon,lat,alt,sod,roll,pitch,heading\n" + "".join(rows))
    keys = "x_offset y_offset z_offset roll_bias pitch_bias yaw_bias scan_bias range_biasM chn1_range_bias"
    (folder / "ops.json").write_text(json.dumps(dict.fromkeys(keys.split(), 0)))
    return folder


def test_a_flight_becomes_a_surface_raster(run, flight, tmp_path):
    files = [str(flight / "beach.tld"), str(flight / "dune.tld")]
    index = run("eaarl_index", input=files, output="TEMPORARY_OUTPUT")["output"]
    points = run(
        "eaarl_first_surface",
        input=index,
        tld_path=flight,
        ins=flight / "ins.csv",
        ops=flight / "ops.json",
        rcf_width=2,
        rcf_cell_size=10,
        extent="499950,500050,1020,1180 [EPSG:32616]",
        output=tmp_path / "surface.laz",
    )["output"]

    surface = QgsRasterLayer(run("rasterize_canopy", input=[points], res=5, output=tmp_path / "surface.tif")["output"])

    assert surface.crs().authid() == "EPSG:32616"
    assert (surface.width(), surface.height()) == (20, 32)
    for northing, height in ((1052, 1), (1152, 8)):
        assert surface.dataProvider().sample(QgsPointXY(500032, northing), 1)[0] == pytest.approx(height, abs=0.1)
