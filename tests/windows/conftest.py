"""The program for Windows under Wine, with a real GDAL for Windows. Wine honours sharing modes, but is not Windows."""

import contextlib
import os
import shutil
import subprocess
import time
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
GDAL_ARCHIVE = CHECKOUT.parent / "shared/windows/gdal-win-x64.zip"
PROGRAM_FOLDER = CHECKOUT / "artifacts/programs/win-x64"


class Wine:
    def __init__(self, folder):
        self.program = folder / "Programmes de Łukasz/lidarbridge.exe"
        self.gdal = folder / "gdal"
        self.environment = {
            **{name: value for name, value in os.environ.items() if name != "DISPLAY"},
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEPATH": self.path(self.gdal / "bin"),
            "PROJ_DATA": self.path(self.gdal / "share/proj"),
            "LC_ALL": "C.UTF-8",
        }

    @staticmethod
    def path(word):
        """A path as Windows spells it, and anything else as text."""
        return "Z:" + str(word).replace("/", "\\") if isinstance(word, Path) else str(word)

    @contextlib.contextmanager
    def start(self, *words, program=None):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = ["wine", program or self.program, *map(self.path, words)]
        with subprocess.Popen(command, env=self.environment, encoding="utf-8", **pipes) as process:
            try:
                yield process
            finally:
                process.kill()

    @staticmethod
    def finish(process, status=0):
        output, errors = process.communicate(timeout=300)
        assert process.returncode == status, errors
        return subprocess.CompletedProcess(process.args, status, output, errors)

    def run(self, *words, status=0):
        with self.start(*words) as process:
            return self.finish(process, status)

    @staticmethod
    def until(condition):
        """The limit is only there to end a test that has failed."""
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.01)

    def call(self, *command, **environment):
        """For Wine's own tools, whose background processes would keep a pipe open."""
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(command, env={**self.environment, **environment}, check=True, timeout=600, **quiet)


@pytest.fixture(scope="session")
def wine(require, tmp_path_factory):
    require(GDAL_ARCHIVE.exists(), f"GDAL for Windows in {GDAL_ARCHIVE}")
    folder = tmp_path_factory.mktemp("wine")
    wine = Wine(folder)
    shutil.copytree(PROGRAM_FOLDER, wine.program.parent)
    zipfile.ZipFile(GDAL_ARCHIVE).extractall(wine.gdal)
    (folder / "prefix").mkdir()
    wine.call("wineserver", "--persistent")
    try:
        # Wine would offer to download Mono and Gecko, and add entries to the user's menus.
        wine.call("wineboot", "--init", WINEDLLOVERRIDES="mscoree=;mshtml=;winemenubuilder.exe=")
        yield wine
    finally:
        wine.call("wineserver", "--kill")
        wine.call("wineserver", "--wait")
        shutil.rmtree(folder)


@pytest.fixture
def folder(tmp_path):
    """No single code page has all the letters of its name."""
    folder = tmp_path / "Résultats de Łódź 森"
    folder.mkdir()
    return folder
