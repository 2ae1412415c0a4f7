"""The point clouds that we write open in a QGIS that reads LAS, and its point cloud layers are inputs."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsPointCloudLayer,
    QgsProcessingOutputLayerDefinition,
    QgsProviderRegistry,
    QgsRasterLayer,
)

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture(autouse=True)
def idle_afterwards(provider, project, wait_until):
    if "pdal" not in QgsProviderRegistry.instance().providerList():
        pytest.skip("This QGIS cannot open LAS files")
    yield
    wait_until(lambda: QgsApplication.taskManager().countActiveTasks() == 0, 60)


@pytest.fixture(scope="module")
def tile(tiles):
    return min(tiles.iterdir())


def opened(path, project):
    """QGIS's runAndLoadResults does this only for rasters and features."""
    return QgsProcessingOutputLayerDefinition(str(path), project)


def clouds_of(project):
    return [layer for layer in project.mapLayers().values() if isinstance(layer, QgsPointCloudLayer)]


@pytest.mark.parametrize("name", ["heights.laz", "heights.las", "heights.copc.laz", "heights.vpc"])
def test_points_with_extra_attributes_open(run, project, tile, tmp_path, name):
    run("normalize_height", load=True, input=tile, output=opened(tmp_path / name, project))

    (cloud,) = clouds_of(project)
    assert cloud.isValid() and cloud.pointCount() > 10_000 and (tmp_path / name).exists()


def test_the_points_of_an_inventory_open_also_from_a_copc(run, project, wait_until, tile, tmp_path):
    copc = run("convert", input=tile, output=tmp_path / "tile.copc.laz")["output"]

    run("forest_inventory", load=True, input=copc, write_points=True, output=tmp_path / "inventory")

    (cloud,) = clouds_of(project)
    assert cloud.isValid() and cloud.attributes().indexOf("treeID") >= 0
    wait_until(lambda: cloud.renderer().type() == "ramp" and cloud.renderer().attribute() == "treeID", 60)
    colors = cloud.renderer().colorRampShader()
    assert len({colors.shade(tree) for tree in (0, 1, 2, 3)}) == 4 and colors.shade(0) == colors.shade(2**31 - 1)


@pytest.mark.parametrize(
    "algorithm, attribute",
    [("classify_noise_ivf", "Classification"), ("normalize_height", "Z"), ("retrieve_pulses", "pulseID")],
)
def test_points_are_coloured_by_what_the_algorithm_set(run, project, wait_until, tile, algorithm, attribute):
    run(algorithm, load=True, input=tile, output=opened(TEMPORARY, project))

    (cloud,) = clouds_of(project)
    wait_until(lambda: QgsApplication.taskManager().countActiveTasks() == 0, 60)
    wait_until(lambda: cloud.renderer().type() != "extent" and cloud.renderer().attribute() == attribute, 10)


def test_a_second_run_shows_the_new_points(run, project, tile, tmp_path):
    counts = []
    for flags in ("", "-keep_class 2"):
        run("normalize_height", load=True, input=tile, filter=flags, output=opened(tmp_path / "heights.laz", project))
        (cloud,) = clouds_of(project)
        counts.append(cloud.pointCount())

    assert counts[0] > 2 * counts[1] > 0


def test_a_layer_is_read_with_its_filter_and_its_system_in_the_project(run, project, tile, tmp_path):
    copc = run("normalize_height", input=tile, output=tmp_path / "heights.copc.laz")["output"]
    cloud = project.addMapLayer(QgsPointCloudLayer(copc, "Heights", "copc"))
    assert cloud.setSubsetString("Z < 10 AND Classification NOT IN (7, 18)")
    cloud.setCrs(QgsCoordinateReferenceSystem("EPSG:25833"))

    canopy = QgsRasterLayer(run("rasterize_canopy", input_layer=cloud, output=TEMPORARY)["output"])

    assert 9 < canopy.dataProvider().bandStatistics(1).maximumValue < 10
    assert canopy.crs().authid() == "EPSG:25833"
