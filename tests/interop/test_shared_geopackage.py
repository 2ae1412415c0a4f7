"""Writing a layer into a GeoPackage that another program is using, here through SQLite as QGIS does."""

import contextlib
import signal
import sqlite3
import subprocess
import time

import pytest
from osgeo import gdal
from osgeo_utils.samples import validate_gpkg

JOURNALS = pytest.mark.parametrize("journal", ["WAL", "DELETE"])


def connect(path):
    return contextlib.closing(sqlite3.connect(path, isolation_level=None))


def query(path, statement):
    with connect(path) as database:
        return [row[0] for row in database.execute(statement)]


def add_note(database, text):
    database.execute("CREATE TABLE IF NOT EXISTS notes (fid INTEGER PRIMARY KEY, text TEXT)")
    database.execute("INSERT INTO notes (text) VALUES (?)", [text])


@pytest.fixture
def results(tmp_path):
    return tmp_path / "inventory"


@pytest.fixture
def trees(results):
    return results / "trees.gpkg"


@pytest.fixture
def inventory(program, tiles, results):
    """The call of a second inventory, into the folder of a first one that found fewer trees."""
    call = [program, "forest-inventory", "--input", tiles, "--output", results]
    subprocess.run([*call, "--extent", "500000,500040,5200000,5200040"], capture_output=True, check=True)
    return call


@contextlib.contextmanager
def paused_at_work(call, results):
    """Runs the call, and keeps it stopped for the time of the block once it has saved some work."""
    with subprocess.Popen(call, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        while not any(results.with_suffix(".work").glob("*/*")):
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.005)
        process.send_signal(signal.SIGSTOP)
        try:
            yield process
        finally:
            process.send_signal(signal.SIGCONT)
        process.errors = process.communicate(timeout=120)[1]


@JOURNALS
def test_edits_before_during_and_after_a_run_are_kept(inventory, results, trees, journal):
    (earlier_count,) = query(trees, "SELECT count(*) FROM trees")

    with connect(trees) as editor:
        editor.execute(f"PRAGMA journal_mode = {journal}")
        add_note(editor, "before")
        with paused_at_work(inventory, results) as process:
            add_note(editor, "during")
        assert process.returncode == 0, process.errors
        add_note(editor, "after")
        (count,) = editor.execute("SELECT count(*) FROM trees").fetchone()

    assert query(trees, "SELECT text FROM notes") == ["before", "during", "after"]
    assert count > earlier_count > 0
    assert query(trees, "SELECT count(*) FROM rtree_trees_geom") == [count]
    assert query(trees, "SELECT feature_count FROM gpkg_ogr_contents") == [count]
    validate_gpkg.check(str(trees))


def test_a_program_that_has_only_our_layer_open_can_add_another_afterwards(inventory, trees):
    with connect(trees) as editor:
        editor.execute("PRAGMA journal_mode = WAL")
        editor.execute("SELECT count(*) FROM trees").fetchall()
        subprocess.run(inventory, capture_output=True, check=True)
        add_note(editor, "after")

    assert query(trees, "SELECT text FROM notes") == ["after"]


def test_edits_that_a_crashed_program_left_in_the_log_are_kept(inventory, trees):
    files = [trees, trees.with_suffix(".gpkg-wal")]
    with connect(trees) as editor:
        editor.execute("PRAGMA journal_mode = WAL")
        add_note(editor, "logged")
        at_crash = {file: file.read_bytes() for file in files}
    for file, content in at_crash.items():
        file.write_bytes(content)

    subprocess.run(inventory, capture_output=True, check=True)

    assert query(trees, "SELECT text FROM notes") == ["logged"]


def test_several_rasters_in_the_file_are_kept(lidarbridge, tiles, tmp_path):
    project = tmp_path / "project.gpkg"
    lidarbridge("rasterize-canopy", "--input", tiles, "--output", tmp_path / "canopy.tif")
    for name in ("first", "second"):
        options = [f"RASTER_TABLE={name}", "APPEND_SUBDATASET=YES"]
        gdal.Translate(str(project), str(tmp_path / "canopy.tif"), creationOptions=options)

    lidarbridge("catalog-index", "--input", tiles, "--output", project)

    assert sorted(query(project, "SELECT table_name FROM gpkg_contents")) == ["first", "project", "second"]


def test_an_open_transaction_is_reported_before_the_work(inventory, results, trees):
    with connect(trees) as editor:
        editor.execute("BEGIN")
        add_note(editor, "unsaved")
        outcome = subprocess.run(inventory, capture_output=True, text=True)

    assert outcome.returncode == 1 and f"{trees} is locked" in outcome.stderr
    assert not results.with_suffix(".work").exists()


@pytest.mark.parametrize("statement", ["SELECT * FROM notes", "DELETE FROM notes"], ids=["reader", "writer"])
def test_a_lock_taken_during_the_run_leaves_all_earlier_results_and_the_work(inventory, results, trees, statement):
    with connect(trees) as editor:
        add_note(editor, "before")
        before = {file.name: file.read_bytes() for file in results.iterdir()}
        with paused_at_work(inventory, results) as process:
            editor.execute("BEGIN")
            editor.execute(statement).fetchone()

    assert process.returncode == 1 and f"{trees} is locked" in process.errors
    assert {file.name: file.read_bytes() for file in results.iterdir()} == before
    resumed = subprocess.run([*inventory, "--resume"], capture_output=True, text=True)
    assert resumed.returncode == 0 and "Resumed" in resumed.stderr
    assert all((results / name).read_bytes() != content for name, content in before.items())
