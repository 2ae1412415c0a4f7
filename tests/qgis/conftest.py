"""A real, headless QGIS with the built plugin unpacked into a fresh profile."""

import os
import sys
import time
import traceback
import zipfile

import pytest
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsProcessingFeedback, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent


class Feedback(QgsProcessingFeedback):
    """Keeps what a dialog would show, and can act once while the run is under way."""

    def __init__(self):
        super().__init__()
        self.warnings = []
        self.notes = []
        self.details = []
        self.steps = []
        self.once_under_way = None
        self.progressChanged.connect(self.note_progress)

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.notes.append(text)

    def pushDebugInfo(self, text):
        self.details.append(text)

    def note_progress(self, percent):
        self.steps.append(percent)
        if percent > 0 and self.once_under_way:
            action, self.once_under_way = self.once_under_way, None
            action()


@pytest.fixture(autouse=True)
def no_python_error(monkeypatch):
    """The desktop shows an exception that Qt's code runs into as a Python error. Here it fails the test."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append("".join(traceback.format_exception(*error))))
    yield
    assert not errors, errors[0]


@pytest.fixture(scope="session")
def profile(plugin_zip, tmp_path_factory):
    folder = tmp_path_factory.mktemp("profile")
    # As in QGIS's own installer, this drops the executable bit.
    zipfile.ZipFile(plugin_zip).extractall(folder / "profiles/default/python/plugins")
    os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(folder), XDG_RUNTIME_DIR=str(folder))
    return folder


@pytest.fixture(scope="session")
def plugin_folder(profile):
    return profile / "profiles/default/python/plugins/lidarbridge"


@pytest.fixture(scope="session")
def provider(plugin_folder):
    application = QgsApplication([], True)
    application.initQgis()
    sys.path += [f"{QgsApplication.pkgDataPath()}/python/plugins", str(plugin_folder.parent)]

    import lidarbridge
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = lidarbridge.classFactory(None)
    plugin.initGui()
    provider = QgsApplication.processingRegistry().providerById("lidarbridge")
    assert provider.sidecar.pid is None, "QGIS must start without the sidecar"
    yield provider
    plugin.unload()
    application.exitQgis()


@pytest.fixture(scope="session")
def run(provider):
    """With load=True the results open in the project, as they do from a dialog."""
    import processing

    def run(algorithm, feedback=None, load=False, **values):
        values = {name: str(value) if isinstance(value, os.PathLike) else value for name, value in values.items()}
        start = processing.runAndLoadResults if load else processing.run
        results = start(f"lidarbridge:{algorithm}", values, feedback=feedback)
        QgsApplication.processEvents()
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return results

    return run


@pytest.fixture
def feedback(provider):
    return Feedback()


@pytest.fixture
def project(provider):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture(params=["gRPC", "JSON"])
def transport(request, provider, monkeypatch):
    """For JSON, grpcio cannot be imported, as in QGIS on Windows and macOS."""
    if request.param == "JSON":
        provider.sidecar.stop()
        monkeypatch.delitem(sys.modules, "lidarbridge.client.grpc_transport", raising=False)
        monkeypatch.setitem(sys.modules, "grpc", None)
    yield request.param
    if request.param == "JSON":
        provider.sidecar.stop()


@pytest.fixture(scope="session")
def memory_layer(provider):
    """Makes a layer of shapes given as WKT, numbered from 1 in the field plot."""

    def make(*shapes, crs="EPSG:32633"):
        layer = QgsVectorLayer(f"{shapes[0].split('(')[0]}?crs={crs}&field=plot:integer", "drawn", "memory")
        for number, shape in enumerate(shapes, start=1):
            feature = QgsFeature(layer.fields())
            feature.setAttributes([number])
            feature.setGeometry(QgsGeometry.fromWkt(shape))
            layer.dataProvider().addFeature(feature)
        return layer

    return make


@pytest.fixture(scope="session")
def inventory(run, tiles, tmp_path_factory):
    """The outputs of the main job. Its points are normalised and have their treeID."""
    return run("forest_inventory", input=tiles, write_points=True, output=tmp_path_factory.mktemp("inventory"))


@pytest.fixture(scope="session")
def wait_until():
    def wait(condition, seconds):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"Nothing happened within {seconds} s"
            QgsApplication.processEvents()
            time.sleep(0.01)

    return wait
