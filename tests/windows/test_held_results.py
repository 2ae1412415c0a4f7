"""A second run into the results of a first, while another Windows process has one of them open."""

import contextlib
import shutil
import sqlite3
import time

import pytest

# Python opens a file as GDAL does: others may read and write it, but not rename or remove it.
INTERPRETER = """
import sqlite3, sys
sys.stdin.reconfigure(encoding="utf-8")
for line in sys.stdin:
    exec(line)
    print("done", flush=True)
"""


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def all_differ(folder, earlier):
    return contents(folder).keys() == earlier.keys() and not contents(folder).items() & earlier.items()


@pytest.fixture
def other_program(wine, conda_environment):
    """Runs a line of Python in a Windows process, and waits for it."""
    with wine.start("-c", INTERPRETER, program=conda_environment("windows-python") / "python.exe") as process:
        def execute(line):
            print(line, file=process.stdin, flush=True)
            assert process.stdout.readline() == "done\n", process.stderr.read()

        yield execute


@pytest.fixture(scope="session")
def earlier_inventory(lidarbridge, tiles, tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    lidarbridge("forest-inventory", "--input", tiles, "--extent", "500000,5200000,500040,5200040", "--output", folder)
    return folder


@pytest.fixture
def results(earlier_inventory, folder):
    return shutil.copytree(earlier_inventory, folder / "inventory")


@pytest.fixture
def inventory(tiles, results):
    return ["forest-inventory", "--input", tiles, "--chunk-size", 30, "--output", results]


def await_work(wine, results):
    wine.until(lambda: any(results.with_suffix(".work").glob("*/pass-1-*")))


def test_a_held_result_is_reported_before_the_work(wine, other_program, inventory, results):
    earlier = contents(results)
    other_program(f"held = open({wine.path(results / 'canopy.tif')!r})")

    (message,) = wine.run(*inventory, status=1).stderr.splitlines()

    assert message.startswith(f"error: {wine.path(results / 'canopy.tif')} cannot be replaced")
    assert contents(results) == earlier and list(results.parent.iterdir()) == [results]


def test_a_hold_that_begins_during_the_run_leaves_all_earlier_results_and_the_work(
    wine, other_program, inventory, results
):
    earlier = contents(results)
    other_program("pass")

    with wine.start(*inventory) as process:
        await_work(wine, results)
        other_program(f"held = open({wine.path(results / 'report.html')!r})")
        assert "report.html cannot be replaced" in wine.finish(process, status=1).stderr
    assert contents(results) == earlier

    # A call that is refused must not discard the work either.
    wine.run(*inventory, "--resume", status=1)
    other_program("held.close()")
    assert "Resumed" in wine.run(*inventory, "--resume").stderr
    assert all_differ(results, earlier) and list(results.parent.iterdir()) == [results]


def test_a_brief_hold_is_waited_for(wine, other_program, inventory, results):
    earlier = contents(results)
    other_program("pass")

    with wine.start(*inventory) as process:
        await_work(wine, results)
        other_program(f"held = open({wine.path(results / 'report.html')!r})")
        wine.until(lambda: any(results.glob(".*.previous")))
        time.sleep(1)
        assert process.poll() is None
        other_program("held.close()")
        wine.finish(process)

    assert all_differ(results, earlier)


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_an_open_geopackage_gets_its_layer_and_keeps_later_edits(wine, other_program, inventory, results, journal):
    trees = results / "trees.gpkg"
    other_program(f"editor = sqlite3.connect({wine.path(trees)!r}, isolation_level=None)")
    other_program(f"editor.execute('PRAGMA journal_mode = {journal}').fetchall()")
    other_program("(earlier,), = editor.execute('SELECT count(*) FROM trees').fetchall()")

    wine.run(*inventory)

    other_program("editor.execute('CREATE TABLE notes AS SELECT ? AS earlier', [earlier]); editor.close()")
    with contextlib.closing(sqlite3.connect(trees)) as reader:
        earlier, count = reader.execute("SELECT earlier, (SELECT count(*) FROM trees) FROM notes").fetchone()
    assert count > earlier > 0
