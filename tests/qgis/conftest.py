"""A real, headless QGIS with the built plugin unpacked into a fresh profile."""

import os
import sys
import zipfile

import pytest


@pytest.fixture(scope="session")
def profile(plugin_zip, tmp_path_factory):
    folder = tmp_path_factory.mktemp("profile")
    # As in QGIS's own installer, this drops the executable bit.
    zipfile.ZipFile(plugin_zip).extractall(folder / "profiles/default/python/plugins")
    os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(folder), XDG_RUNTIME_DIR=str(folder))
    return folder


@pytest.fixture(scope="session")
def provider(profile):
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path += [f"{QgsApplication.pkgDataPath()}/python/plugins", str(profile / "profiles/default/python/plugins")]

    import lidarbridge
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = lidarbridge.classFactory(None)
    plugin.initProcessing()
    provider = QgsApplication.processingRegistry().providerById("lidarbridge")
    assert provider.sidecar.pid is None, "QGIS must start without the sidecar"
    yield provider
    plugin.unload()
    application.exitQgis()


@pytest.fixture
def run(provider):
    import processing

    def run(algorithm, feedback=None, **values):
        values = {name: str(value) if isinstance(value, os.PathLike) else value for name, value in values.items()}
        return processing.run(f"lidarbridge:{algorithm}", values, feedback=feedback)

    return run


@pytest.fixture
def project(provider):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()
