"""Times the Preview panel in a real QGIS, from a changed parameter to the finished map of a 200 m square.

Usage, after packaging/build, with the Python that has PyQGIS: preview.py TILES
"""

import itertools
import os
import statistics
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsRectangle
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsMapCanvas
from qgis.PyQt.QtCore import QEventLoop

PLUGIN = Path(__file__).resolve().parents[2] / "dist" / "lidarbridge-qgis-linux-x64.zip"
WARM_UP, TIMED = 6, 9
SIDE = 200
CHANGES = [
    ("locate_trees", "hmin", [3, 4, 5]),
    ("locate_trees", "ws", ["3", "4", "5"]),
    ("rasterize_canopy", "res", [0.5, 0.75, 1]),
    ("classify_ground_smrf", "threshold", [0.2, 0.3, 0.4]),
]


def wait_for(signal):
    loop = QEventLoop()
    signal.connect(loop.quit)
    loop.exec()
    signal.disconnect(loop.quit)


def processor_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def time_change(panel, canvas, sidecar, name, value):
    """Seconds until the map is drawn; of processor time in the sidecar, in QGIS, and on the thread of its window."""
    def clocks():
        return time.monotonic(), processor_seconds(sidecar.pid), time.process_time(), time.thread_time()

    before = clocks()
    panel.form.set_value(name, value)
    wait_for(panel.presented)
    wait_for(canvas.mapCanvasRefreshed)
    return [now - then for now, then in zip(clocks(), before)]


def measure(tiles, sidecar):
    from lidarbridge.preview.panel import Panel

    project, canvas = QgsProject.instance(), QgsMapCanvas()
    canvas.setParallelRenderingEnabled(True)
    canvas.enableAntiAliasing(True)
    canvas.resize(900, 900)
    canvas.show()
    bridge = QgsLayerTreeMapCanvasBridge(project.layerTreeRoot(), canvas)
    bridge.setAutoSetupOnFirstLayer(False)
    panel = Panel(canvas, project, sidecar)
    panel.survey.show_paths([tiles])
    panel.show()
    while not project.mapLayers():
        wait_for(panel.presented)
    canvas.setExtent(QgsRectangle.fromCenterAndSize(canvas.center(), SIDE, SIDE))

    print("Algorithm, parameter: median seconds until drawn; of processor time in the sidecar, QGIS, its main thread")
    box = panel.algorithms
    for algorithm, name, values in CHANGES:
        box.setCurrentIndex([getattr(box.itemData(row), "id", "") for row in range(box.count())].index(algorithm))
        tried = itertools.islice(itertools.cycle(values), WARM_UP + TIMED)
        times = [time_change(panel, canvas, sidecar, name, value) for value in tried][WARM_UP:]
        print(f"{algorithm}, {name}:", *(f"{statistics.median(column):.2f}" for column in zip(*times)), flush=True)
    panel.discard()


def main(tiles):
    with tempfile.TemporaryDirectory() as profile:
        zipfile.ZipFile(PLUGIN).extractall(profile)
        os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=profile, XDG_RUNTIME_DIR=profile)
        application = QgsApplication([], True)
        application.initQgis()
        sys.path += [f"{QgsApplication.pkgDataPath()}/python/plugins", profile]
        from lidarbridge.client import description, sidecar

        running = sidecar.Sidecar(description.load().version)
        measure(tiles, running)
        running.stop()


if __name__ == "__main__":
    main(sys.argv[1])
