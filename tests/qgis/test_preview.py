"""The Preview panel, on a real map canvas."""

import json
import os
import shlex
from types import SimpleNamespace

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip

UTM = "EPSG:32633"
VIEW = QgsRectangle(500030, 5200030, 500090, 5200090)


class Driver:
    def __init__(self, panel, canvas, wait_until):
        self.panel, self.canvas, self.wait_until = panel, canvas, wait_until
        self.presented = []
        panel.presented.connect(self.presented.append)

    def choose(self, algorithm, **values):
        box = self.panel.algorithms
        box.setCurrentIndex([getattr(box.itemData(row), "id", "") for row in range(box.count())].index(algorithm))
        return self.set(**values)

    def set(self, **values):
        for name, value in values.items():
            self.panel.form.set_value(name, value)
        return self.wait()

    def wait(self):
        count = len(self.presented)
        self.wait_until(lambda: len(self.presented) > count, 120)
        return self.presented[-1]


@pytest.fixture
def preview(provider, project, wait_until, tiles):
    from lidarbridge.preview.panel import Panel

    canvas = QgsMapCanvas()
    canvas.setFrameStyle(0)
    canvas.resize(400, 400)
    canvas.show()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem(UTM))
    canvas.setExtent(VIEW)
    panel = Panel(canvas, project, provider.sidecar)
    panel.survey.show_paths([tiles])
    panel.show()
    yield Driver(panel, canvas, wait_until)
    panel.discard()

    # Python would collect them at any later time, even after QGIS has ended.
    for widget in filter(None, [panel.dialog, panel.section, panel, canvas]):
        sip.delete(widget)


def legend_of(project):
    return [(group.name(), [node.name() for node in group.children()]) for group in project.layerTreeRoot().children()]


def places_of(layer):
    return sorted((round(top.geometry().asPoint().x(), 2), round(top["Z"], 2)) for top in layer.getFeatures())


def tops_in(project):
    return project.mapLayersByName("Tree tops")[0]


def test_tree_tops_are_those_of_the_full_run_and_follow_values_and_map(preview, run, project, transport, tiles):
    heights = run("normalize_height", input=tiles, output="TEMPORARY_OUTPUT")["output"]
    full = run("locate_trees", input=heights, ws="5", extent=VIEW, output="TEMPORARY_OUTPUT")["output"]

    first = preview.choose("locate_trees", ws="5")

    count = tops_in(project).featureCount()
    assert places_of(tops_in(project)) == places_of(QgsVectorLayer(full)) and count > 20
    assert legend_of(project) == [("Preview", ["Tree tops", "Crowns", "Canopy"])]
    assert f"Tree tops: {count}; {count / 0.36:.0f} per ha" in preview.panel.report.text()
    assert "run ‘Heights above ground’" in preview.panel.report.text()

    preview.set(ws="15")
    assert tops_in(project).featureCount() < count / 2 and not os.path.exists(first.folder)

    preview.canvas.setExtent(QgsRectangle(500000, 5200000, 500030, 5200030))
    preview.wait()
    assert 500000 < tops_in(project).extent().xMaximum() <= 500030


def test_a_ground_filter_shows_shaded_terrain_and_a_cross_section(preview, project):
    shares = []
    for threshold in (0.1, 2):
        tried = preview.choose("classify_ground_smrf", threshold=threshold)
        shares.append(float(next(each for each in tried.remarks if "are ground" in each).split("(")[1].split()[0]))

    assert [layer.renderer().type() for layer in project.mapLayers().values()] == ["hillshade"]
    assert preview.panel.section.isVisible() and tried.picture.width() > 1000
    assert tried.preview["section"] == pytest.approx([500030, 5200060, 500090, 5200060])
    assert 0 < shares[0] < shares[1]


def test_a_survey_in_feet_has_its_figures_in_feet_and_per_hectare(preview, run, project, tiles, tmp_path):
    run("assign_crs", input=tiles, crs="EPSG:2264", output=tmp_path / "feet.laz")
    preview.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:2264"))
    preview.canvas.setExtent(VIEW)
    preview.panel.survey.show_paths([tmp_path / "feet.laz"])

    tried = preview.choose("locate_trees", ws="5")

    assert tried.preview["hectares"] == pytest.approx(0.36 * 0.3048**2, rel=1e-3)
    assert len(tried.figures) == 3 and all(" ft" in line for line in tried.figures)


def test_a_field_counts_when_the_choice_that_uses_it_is_made(preview):
    assert "k" not in preview.choose("rasterize_canopy").record.arguments
    assert preview.set(na_fill="knnidw", k=4).record.arguments["k"] == 4
    assert not {"k", "na_fill"} & set(preview.set(method="dsmtin").record.arguments)


def test_a_newer_request_cancels_the_older(preview, wait_until):
    preview.choose("classify_ground_csf")
    preview.presented.clear()
    preview.panel.form.set_value("cloth_resolution", 0.02)
    wait_until(lambda: not preview.panel.report.isEnabled(), 10)

    preview.set(cloth_resolution=2)

    assert [tried.record.arguments["cloth_resolution"] for tried in preview.presented] == [2]
    assert preview.presented[0].layers


def test_a_kept_try_outlasts_the_panel_and_the_full_run_has_its_values(preview, project, monkeypatch, tiles):
    monkeypatch.setattr("processing.tools.general.iface", SimpleNamespace(mainWindow=lambda: None))
    preview.choose("locate_trees", ws="5")
    preview.panel.keep_button.click()
    preview.set(ws="7", hmin=10)
    preview.panel.run_button.click()

    values = preview.panel.dialog.createProcessingParameters()
    assert (values["input"], values["ws"], values["hmin"], values["extent"]) == ([str(tiles)], "7", 10, None)
    assert [node.name() for node in project.layerTreeRoot().findLayers() if node.isVisible()] == [
        "Tree tops (window size 5)", "Tree tops", "Crowns", "Canopy"
    ]
    preview.panel.close()
    assert [name for name, _ in legend_of(project)] == ["Tree tops (window size 5)"]
    assert all(os.path.exists(layer.source()) for layer in project.mapLayers().values())


def test_a_saved_project_does_not_name_the_files_of_the_try(preview, project, memory_layer, tmp_path):
    project.addMapLayer(memory_layer("Point(500050 5200050)"))
    preview.choose("rasterize_canopy")

    assert project.write(str(tmp_path / "saved.qgz"))

    saved = QgsProject()
    assert saved.read(str(tmp_path / "saved.qgz")) and len(project.mapLayers()) == 2
    assert [node.name() for node in saved.layerTreeRoot().findLayers()] == ["drawn"] and saved.count() == 1


def test_a_wrong_value_is_explained_by_its_label(preview, project):
    preview.choose("locate_trees", ws="-1")

    assert "‘Window size’ must be above 0" in preview.panel.report.text()
    assert not project.mapLayers() and not preview.panel.keep_button.isEnabled()


def test_a_map_of_elsewhere_offers_the_way_to_the_survey(preview, project, memory_layer):
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    project.addMapLayer(memory_layer("Point(0 0)"))
    preview.canvas.setDestinationCrs(degrees)
    preview.canvas.setExtent(QgsRectangle(-80, 40, -79, 41))
    assert preview.choose("rasterize_canopy").refusal == "The map shows no part of the survey."

    preview.panel.zoom_button.click()

    assert preview.wait().layers
    transform = QgsCoordinateTransform(degrees, QgsCoordinateReferenceSystem(UTM), project)
    assert QgsRectangle(500000, 5200000, 500120, 5200120).contains(transform.transform(preview.canvas.center()))


def test_a_view_with_too_many_points_says_to_zoom_in(preview, lidarbridge, tiles, tmp_path):
    """The header alone decides, so this one overstates its points."""
    lidarbridge("convert", "--input", tiles, "--output", tmp_path / "dense.las")
    with open(tmp_path / "dense.las", "r+b") as file:
        header = file.read(375)
        start, length = int.from_bytes(header[96:100], "little"), int.from_bytes(header[105:107], "little")
        file.seek(247)
        file.write((20_000_000).to_bytes(8, "little"))
        file.truncate(start + 20_000_000 * length)
    preview.panel.survey.show_paths([tmp_path / "dense.las"])

    tried = preview.choose("rasterize_canopy")

    assert tried.refusal == "The map shows about 5 million points; zoom in for a preview."


def test_every_algorithm_in_the_list_has_something_to_show(preview, lidarbridge, inventory):
    preview.panel.survey.show_paths([inventory["points"]])
    examples = {each["id"]: shlex.split(each["example"]) for each in json.loads(lidarbridge("describe"))["algorithms"]}
    preview.canvas.setExtent(QgsRectangle(500005, 5200085, 500035, 5200115))
    box, failures = preview.panel.algorithms, {}
    for declaration in filter(None, map(box.itemData, range(box.count()))):
        required = [each.name for each in declaration.parameters if each.required and each.is_value]
        words = examples[declaration.id]
        values = {name: words[words.index(f"--{name.replace('_', '-')}") + 1] for name in required}
        tried = preview.choose(declaration.id, **values)
        if not tried.layers:
            failures[declaration.id] = tried.refusal

    assert failures == {}
