"""The tutorial's commands, run as they are printed."""

import os
import re
import subprocess
from pathlib import Path

from osgeo import gdal, ogr

TUTORIAL = Path(__file__).resolve().parents[2] / "docs" / "tutorial.md"


def test_the_tutorial_leads_from_raw_tiles_to_crowns(program, tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", TUTORIAL.read_text(), re.DOTALL))
    environment = {**os.environ, "PATH": f"{program.parent}:{os.environ['PATH']}"}

    outcome = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True)

    assert outcome.returncode == 0, outcome.stderr
    assert outcome.stdout.count(",41,info,") == 4
    canopy, cover = (gdal.Open(str(tmp_path / name)) for name in ("canopy.tif", "cover.tif"))
    assert 20 < canopy.GetRasterBand(1).ComputeRasterMinMax(False)[1] < 50
    assert 0.3 < cover.GetRasterBand(1).ComputeStatistics(False)[2] < 0.95
    tops, crowns = (ogr.Open(str(tmp_path / name)) for name in ("tops.gpkg", "crowns.gpkg"))
    assert crowns.GetLayer().GetFeatureCount() > 0.9 * tops.GetLayer().GetFeatureCount() > 300
