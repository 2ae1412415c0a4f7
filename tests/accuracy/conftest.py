"""Holds the defaults to their scores on real surveys. The data and the scoring tools are in the folder ../shared."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared(require):
    folder = Path(__file__).resolve().parents[3] / "shared"
    require(folder.is_dir(), "the folder ../shared")
    return folder


@pytest.fixture(scope="session")
def score(shared, program):
    """Runs a scoring tool, which must pass, and returns the words of its report."""

    def run(tool, *words):
        command = [sys.executable, shared / "tools" / tool, *words, "--cli", program]
        outcome = subprocess.run(command, capture_output=True, text=True)
        assert outcome.returncode == 0, outcome.stdout + outcome.stderr
        return outcome.stdout.replace(",", " ").split()

    return run
