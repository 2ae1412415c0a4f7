"""The peak memory of the whole process."""

import subprocess
import sys

RUNTIME_MEGABYTES = 100

# A process inherits the peak of the one that starts it, and this one may hold QGIS.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)
"""


def test_the_budget_covers_the_search_trees_and_grids_of_a_ground_filter(program, lidarbridge, tmp_path):
    lidarbridge("simulate-forest", "--size", 800, "--tile-size", 200, "--output", tmp_path / "tiles")
    call = [program, "classify-ground-mcc", "--input", tmp_path / "tiles", "--output", tmp_path / "ground"]

    peak = subprocess.check_output([sys.executable, "-c", MEASURE, *call, "--memory", "200M", "--threads", "2"])

    assert int(peak) <= 200 + RUNTIME_MEGABYTES
