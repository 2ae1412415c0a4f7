"""How the plugin finds, starts, loses and ends its sidecar."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from qgis.core import Qgis, QgsProcessingException, QgsProjUtils, QgsRasterLayer

# One tile that takes minutes.
ENDLESS = {"size": 8000, "tile_size": 8000}


@pytest.fixture
def setting(provider):
    from processing.core.ProcessingConfig import ProcessingConfig

    yield ProcessingConfig.setSettingValue
    for name in ("LIDARBRIDGE_SIDECAR", "LIDARBRIDGE_THREADS", "LIDARBRIDGE_MEMORY"):
        ProcessingConfig.setSettingValue(name, ProcessingConfig.settings[name].default)


@pytest.fixture
def bundle(provider, plugin_folder, monkeypatch, tmp_path):
    """The plugin's own program is set aside, and no other is to be found."""
    provider.sidecar.stop()
    monkeypatch.setenv("PATH", os.defpath)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("LIDARBRIDGE_SIDECAR", raising=False)
    label = plugin_folder / "program/runtime.txt"
    runtime = label.read_text()
    label.unlink()
    yield label
    label.write_text(runtime)


def script(folder, body):
    path = folder / "lidarbridge"
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def status_of(pid):
    """Empty for a process that has ended."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return ""
    return "" if "(zombie)" in status else status


def test_q1_a_missing_program_names_what_to_install(run, bundle, tiles):
    with pytest.raises(QgsProcessingException, match="was not found; install lidarbridge-qgis-linux-x64.zip"):
        run("las_info", input=tiles)


def test_q1_the_zip_of_another_system_names_the_right_one(run, bundle, tiles):
    bundle.write_text("osx-arm64\n")

    with pytest.raises(QgsProcessingException, match="built for osx-arm64; install lidarbridge-qgis-linux-x64.zip"):
        run("las_info", input=tiles)


@pytest.mark.parametrize(
    "body, message",
    [
        ("read token; echo '{\"version\": \"0.0.1\"}'", r"is version 0\.0\.1 and the plugin"),
        ("echo 'no libc here' >&2; exit 1", r"did not start \(no libc here\); install"),
    ],
)
def test_q1_a_program_that_does_not_fit_is_refused(run, bundle, setting, tiles, tmp_path, body, message):
    setting("LIDARBRIDGE_SIDECAR", script(tmp_path, body))

    with pytest.raises(QgsProcessingException, match=message):
        run("las_info", input=tiles)


@pytest.mark.parametrize("variable", ["LIDARBRIDGE_SIDECAR", "PATH"])
def test_q1_without_a_program_of_its_own_it_finds_another(run, provider, bundle, monkeypatch, program, tiles, variable):
    monkeypatch.setenv(variable, str(program.parent if variable == "PATH" else program))

    run("las_info", input=tiles)

    assert Path(f"/proc/{provider.sidecar.pid}/exe").resolve() == program.resolve()


def test_q1_a_broken_python_package_is_done_without(run, provider, feedback, monkeypatch, tiles, tmp_path):
    (tmp_path / "grpc.py").write_text("raise TypeError('Descriptors cannot be created directly')")
    monkeypatch.syspath_prepend(tmp_path)
    for module in ("grpc", "lidarbridge.client.grpc_transport"):
        monkeypatch.delitem(sys.modules, module, raising=False)
    provider.sidecar.stop()

    run("las_info", feedback, input=tiles)

    provider.sidecar.stop()
    assert "Calling the lidar engine over JSON." in feedback.details


def test_an_older_qgis_can_unpack_the_zip_over_a_running_sidecar(run, provider, plugin_zip, plugin_folder, tiles):
    if Qgis.QGIS_VERSION_INT >= 33600:
        pytest.skip("This QGIS unloads a plugin before it upgrades it")
    run("las_info", input=tiles)

    zipfile.ZipFile(plugin_zip).extractall(plugin_folder.parent)

    provider.sidecar.stop()
    run("las_info", input=tiles)
    assert len(list(Path(f"/proc/{provider.sidecar.pid}/exe").resolve().parents[1].iterdir())) == 1


def test_it_uses_the_gdal_and_proj_of_qgis(run, provider, tiles, tmp_path):
    run("rasterize_canopy", input=tiles, output=tmp_path / "canopy.tif")

    entries = Path(f"/proc/{provider.sidecar.pid}/environ").read_text().split("\0")
    variables = dict(entry.split("=", 1) for entry in entries if entry)
    own_gdal = re.search(r"/\S*/libgdal\.so\S*", Path("/proc/self/maps").read_text())[0]
    assert os.path.samefile(variables["LIDARBRIDGE_GDAL"], own_gdal)
    assert own_gdal in Path(f"/proc/{provider.sidecar.pid}/maps").read_text()
    assert set(variables["PROJ_DATA"].split(os.pathsep)) <= set(QgsProjUtils.searchPaths())


@pytest.mark.parametrize("name, wrong, right", [("threads", 5000, 1), ("memory", "lots", "500M")])
def test_a_setting_counts_unless_the_run_has_its_own_value(run, setting, tiles, name, wrong, right):
    setting(f"LIDARBRIDGE_{name.upper()}", wrong)

    with pytest.raises(QgsProcessingException, match=rf"‘[A-Z].*’ \({name}\) must be .* not '{wrong}'"):
        run("las_info", input=tiles)
    run("las_info", input=tiles, **{name: right})


def test_q3_errors_fail_the_run_and_warnings_reach_the_log(run, feedback, transport, tiles, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"^\S*abîmé.laz does not exist[^\n]*\.$"):
        run("rasterize_canopy", input=tmp_path / "abîmé.laz", output=tmp_path / "canopy.tif")
    assert not os.listdir(tmp_path)

    run("locate_trees", feedback, input=tiles, output=tmp_path / "tops.gpkg")
    assert any("normalize_height" in warning for warning in feedback.warnings)


def test_q5_progress_moves_within_a_tile(run, feedback, transport, tmp_path):
    feedback.progressChanged.connect(lambda _: len(set(feedback.steps)) > 3 and feedback.cancel())

    run("simulate_forest", feedback, size=2000, tile_size=2000, output=tmp_path / "one.laz")

    assert len({step for step in feedback.steps if 0 < step < 100}) >= 3
    assert feedback.steps == sorted(feedback.steps)


def test_q5_a_cancel_stops_the_engine_within_a_second_and_leaves_no_output(
    run, feedback, transport, wait_until, tmp_path
):
    times = []
    feedback.once_under_way = lambda: (times.append(time.monotonic()), feedback.cancel())

    run("simulate_forest", feedback, **ENDLESS, output=tmp_path / "huge.laz")

    # The engine removes its work folder last.
    wait_until(lambda: not os.listdir(tmp_path), 30)
    assert time.monotonic() - times[0] < 1


def test_q5_a_crash_fails_the_run_but_not_the_next(run, provider, feedback, transport, tiles, tmp_path):
    feedback.once_under_way = lambda: os.kill(provider.sidecar.pid, signal.SIGKILL)

    with pytest.raises(QgsProcessingException, match=r"stopped \(exit status -9\); run again"):
        run("simulate_forest", feedback, **ENDLESS, output=tmp_path / "huge.laz")

    assert not (tmp_path / "huge.laz").exists()
    assert QgsRasterLayer(run("rasterize_canopy", input=tiles, output=tmp_path / "canopy.tif")["output"]).isValid()


@pytest.fixture(scope="module")
def qgis_process(profile):
    """Debian 12's launcher is broken, so there this is the program behind it."""
    folder = os.path.dirname(sys.executable)
    program = shutil.which("qgis_process.bin", path=folder) or shutil.which("qgis_process", path=folder)
    subprocess.run([program, "plugins", "enable", "lidarbridge"], check=True)
    return lambda algorithm, **values: [
        program, "run", f"lidarbridge:{algorithm}", "--", *(f"{name}={values[name]}" for name in values)
    ]


def test_q2_qgis_process_runs_the_inventory_on_a_console_that_is_not_utf8(qgis_process, provider, tiles, tmp_path):
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("DOTNET", "LC_"))}
    variables.update(PATH=os.defpath, LANG="C.UTF-8", LC_NUMERIC="de_DE", PYTHONIOENCODING="ascii")

    subprocess.run(qgis_process("forest_inventory", input=tiles, res=0.5, output=tmp_path), env=variables, check=True)

    assert set(os.listdir(tmp_path)) >= {"terrain.tif", "trees.gpkg", "crowns.gpkg", "metrics.tif", "report.html"}
    assert set(os.listdir(tmp_path)) >= {"terrain.qml", "canopy.qml", "trees.qml", "crowns.qml", "map.qgz"}
    assert QgsRasterLayer(str(tmp_path / "canopy.tif")).width() == 240


def test_the_sidecar_does_not_outlive_a_killed_qgis(qgis_process, wait_until, tmp_path):
    with subprocess.Popen(qgis_process("simulate_forest", **ENDLESS, output=tmp_path / "huge.laz")) as qgis:
        try:
            wait_until(lambda: os.listdir(tmp_path), 60)
            (sidecar,) = [pid for pid in os.listdir("/proc") if f"PPid:\t{qgis.pid}\n" in status_of(pid)]
        finally:
            qgis.kill()

    wait_until(lambda: not status_of(sidecar), 10)
