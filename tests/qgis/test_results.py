"""What opens on the map and in the results viewer."""

from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointCloudLayer,
    QgsProcessingOutputHtml,
    QgsProcessingOutputLayerDefinition,
    QgsProviderRegistry,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage

TEMPORARY = "TEMPORARY_OUTPUT"
SIDE = 100


def layers_of(project):
    return [node.layer() for node in project.layerTreeRoot().findLayers()]


def colors_of(layer):
    """Those of the pixels that the layer draws on."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(SIDE, SIDE))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    pixels = [image.pixel(x, y) for x in range(SIDE) for y in range(SIDE)]
    return [pixel for pixel in pixels if pixel != settings.backgroundColor().rgba()]


def test_q3_the_inventory_opens_as_five_styled_layers(run, project, feedback, transport, tiles, tmp_path):
    run("forest_inventory", feedback, load=True, input=tiles, output=tmp_path)

    trees, crowns, canopy, terrain, metrics = layers = layers_of(project)
    assert f"Calling the lidar engine over {transport}." in feedback.details
    assert [layer.name() for layer in layers] == ["Trees", "Crowns", "Canopy height", "Terrain", "Metrics"]
    assert all(layer.isValid() and layer.crs().authid() == "EPSG:32633" and colors_of(layer) for layer in layers)
    assert trees.featureCount() == crowns.featureCount() > 50
    assert trees.renderer().classAttribute() == "height"
    assert crowns.renderer().symbol().symbolLayer(0).properties()["style"] == "no"
    assert not project.layerTreeRoot().findLayer(metrics).isVisible()
    assert terrain.renderer().type() == "hillshade"
    assert canopy.renderer().classificationMin() == 0 and 20 < canopy.renderer().classificationMax() < 45
    assert metrics.renderer().type() == "singlebandpseudocolor" and metrics.bandName(1).endswith("zmean")
    assert feedback.steps[-1] == 100


def test_tiles_and_metrics_of_polygons_are_shaded_by_value(run, project, inventory, tiles):
    run("catalog_index", load=True, input=tiles, output=TEMPORARY)
    run("hexagon_metrics", load=True, input=inventory["points"], metrics="top=max(Z)", output=TEMPORARY)

    renderers = {layer.name().split(" (")[0]: layer.renderer() for layer in layers_of(project)}
    assert {name: renderer.classAttribute() for name, renderer in renderers.items()} == {
        "Tile index": "density",
        "Hexagons": "top",
    }
    assert all(len({each.symbol().color().name() for each in renderer.ranges()}) > 2 for renderer in renderers.values())


def test_matches_are_drawn_by_status_and_their_scores_open_as_a_table(run, project, feedback, inventory):
    trees = inventory["trees"]
    run("match_trees", feedback, load=True, trees=trees, reference=trees, output=TEMPORARY, output_summary=TEMPORARY)

    scores, pairs = sorted(layers_of(project), key=lambda layer: layer.isSpatial())
    assert [category.value() for category in pairs.renderer().categories()] == ["matched", "missed", "false"]
    assert QColor("#1b9e77").rgba() in colors_of(pairs)
    assert next(scores.getFeatures())["recall"] == 1
    assert any("recall 1, precision 1, f_score 1" in line for line in feedback.notes)
    assert "fid" in [column.name for column in scores.attributeTableConfig().columns() if column.hidden]


def test_each_label_of_a_segmentation_has_its_own_color(run, project, inventory):
    run("segment_trees_watershed", load=True, chm=inventory["canopy"], output_labels=TEMPORARY)

    assert len(set(colors_of(project.mapLayersByName("Raster of tree ids")[0]))) > 50


@pytest.mark.parametrize("name", ["profile.png", "profile.svg"])
def test_a_picture_has_a_page_for_the_results_viewer(run, provider, tiles, tmp_path, name):
    results = run("draw_profile", input=tiles, attribute="Intensity", output=tmp_path / name)

    assert isinstance(provider.algorithm("draw_profile").outputDefinition("output_page"), QgsProcessingOutputHtml)
    assert f'src="{(tmp_path / name).as_uri()}"' in Path(results["output_page"]).read_text()
    picture = QImage(results["output"])
    middle = {picture.pixelColor(x, picture.height() // 2).name() for x in range(picture.width())}
    assert {"#2e8b57", "#ffffff"} <= middle


@pytest.mark.parametrize("output", [None, TEMPORARY])
def test_a_summary_and_findings_have_a_readable_page(run, lidarbridge, tiles, tmp_path, output):
    raw = tmp_path / "<b>raw.laz"
    lidarbridge("convert", "--input", min(tiles.iterdir()), "--filter", "-set_classification 1", "--output", raw)

    summary, findings = (
        Path(run(algorithm, input=raw, output=output)["output_page"]).read_text()
        for algorithm in ("las_info", "las_check")
    )

    assert "<tr><th>EPSG</th><td>32633</td></tr>" in summary
    assert "&lt;b&gt;raw.laz</td><td>41</td><td>info</td>" in findings


def test_the_report_goes_to_the_results_viewer(provider, inventory):
    assert isinstance(provider.algorithm("forest_inventory").outputDefinition("report"), QgsProcessingOutputHtml)
    assert "<svg" in Path(inventory["report"]).read_text()


@pytest.mark.parametrize("name, kind", [("ept.json", "ept"), ("cloud.copc.laz", "copc")])
def test_qgis_draws_our_octrees(run, wait_until, tiles, tmp_path, name, kind):
    if kind not in QgsProviderRegistry.instance().providerList():
        pytest.skip(f"This QGIS cannot open {kind}")
    layer = QgsPointCloudLayer(run("convert", input=tiles, output=tmp_path / name)["output"], "cloud", kind)

    # A newer QGIS draws the outline until it has worked out statistics.
    wait_until(lambda: layer.renderer().type() != "extent", 20)

    assert len(colors_of(layer)) > 0.8 * SIDE * SIDE
    assert layer.crs().authid() == "EPSG:32633"


def test_a_temporary_cloud_opens_as_a_layer_and_is_an_input(run, project, wait_until, tiles):
    if "pdal" not in QgsProviderRegistry.instance().providerList():
        pytest.skip("This QGIS cannot open LAS files")

    run("normalize_height", load=True, input=tiles, output=QgsProcessingOutputLayerDefinition(TEMPORARY, project))
    (cloud,) = layers_of(project)
    wait_until(lambda: QgsApplication.taskManager().countActiveTasks() == 0, 60)
    path = run("rasterize_canopy", input_layer=cloud, filter="-drop_class 7 18", output=TEMPORARY)["output"]

    canopy = QgsRasterLayer(path)
    assert cloud.isValid() and cloud.crs().authid() == "EPSG:32633"
    assert 20 < canopy.dataProvider().bandStatistics(1).maximumValue < 50
