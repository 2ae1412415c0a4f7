"""The Python tests use what packaging/build has made, as a user would get it."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent
DIST = TESTS.parent / "dist"

# A shell starts background jobs with Ctrl+C ignored, which the programs under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def program():
    return DIST / "lidarbridge" / "lidarbridge"


@pytest.fixture(scope="session")
def plugin_zip():
    return DIST / "lidarbridge-qgis-linux-x64.zip"


@pytest.fixture(scope="session")
def lidarbridge(program):
    def run(*words):
        outcome = subprocess.run([program, *map(str, words)], capture_output=True, text=True)
        assert outcome.returncode == 0, outcome.stderr
        return outcome.stdout

    return run


@pytest.fixture(scope="session")
def tiles(lidarbridge, tmp_path_factory):
    """Four simulated tiles of 60 m from 500000, 5200000, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("survey") / "Forêt d'essai [1]"
    lidarbridge("simulate-forest", "--size", 120, "--tile-size", 60, "--output", folder)
    return folder


@pytest.fixture(scope="session")
def require():
    """Skips a test that needs something absent. In CI, the test fails instead."""

    def require(is_present, what):
        if not is_present:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"This needs {what}.")

    return require


@pytest.fixture(scope="session")
def conda_environment(require):
    """Gives the folder of an environment that tests/environment knows, installing it if it is missing."""

    def folder(name):
        require(shutil.which("micromamba"), "micromamba")
        return Path(subprocess.check_output([TESTS / "environment", name], text=True).strip())

    return folder
