"""A survey without indexes, of which the cache holds only a part."""

import os
import re
import subprocess


def test_blocks_that_are_met_early_wait_in_the_temporary_folder_if_there_is_one(program, lidarbridge, tmp_path):
    lidarbridge("simulate-forest", "--size", 600, "--tile-size", 100, "--output", tmp_path / "tiles")
    lidarbridge("convert", "--input", tmp_path / "tiles", "--output", tmp_path / "survey.laz")
    temporary = tmp_path / "temporary"

    def measure():
        """Returns the results, and the number of points decoded."""
        call = [program, "pixel-metrics", "--input", tmp_path / "survey.laz", "--metrics", "median=median(Z)"]
        options = ["--memory", "80M", "--threads", "1", "--output", tmp_path / "metrics.tif"]
        outcome = subprocess.run(
            call + options, env={**os.environ, "TMPDIR": str(temporary)}, capture_output=True, text=True, check=True
        )
        decoded = re.search(r"([\d,]+) points decoded", outcome.stderr)[1]
        return (tmp_path / "metrics.tif").read_bytes(), int(decoded.replace(",", ""))

    expected, decoded_without = measure()
    temporary.mkdir()
    actual, decoded_with = measure()

    assert actual == expected
    assert decoded_with < 0.8 * decoded_without
    assert not os.listdir(temporary)
