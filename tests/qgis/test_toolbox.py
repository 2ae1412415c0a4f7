"""What QGIS shows before anything runs."""

import json
import zipfile

import pytest
from qgis.core import QgsProcessingParameterDefinition


@pytest.fixture(scope="module")
def declared(lidarbridge):
    return json.loads(lidarbridge("describe"))["algorithms"]


def test_q3_the_toolbox_has_every_declared_algorithm_parameter_and_output(provider, declared):
    listed = [each.name() for each in provider.algorithms() if each.group() != "Example models"]

    assert sorted(listed) == sorted(each["id"] for each in declared)
    for declaration in declared:
        algorithm = provider.algorithm(declaration["id"])
        parameters = declaration["parameters"]
        outputs = [each for each in parameters + declaration.get("results", []) if each["kind"].endswith("_output")]
        assert {each.name() for each in algorithm.parameterDefinitions()} >= {each["name"] for each in parameters}
        assert {each.name() for each in algorithm.outputDefinitions()} >= {each["name"] for each in outputs}


def test_every_algorithm_has_a_group_an_icon_tags_and_help(provider, declared):
    for declaration in declared:
        algorithm = provider.algorithm(declaration["id"])
        assert algorithm.group() and not algorithm.icon().pixmap(16).isNull()
        assert declaration.get("tags") and set(algorithm.tags()) > {declaration["id"], *declaration["tags"]}
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions()), declaration["id"]


def test_labels_give_units_and_methods_and_rare_parameters_are_advanced(provider):
    terrain = provider.algorithm("rasterize_terrain")
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced

    assert terrain.parameterDefinition("res").description() == "Cell size (m or ft, as the data)"
    assert "for kriging" in terrain.parameterDefinition("nugget").description()
    assert terrain.parameterDefinition("nugget").flags() & advanced
    assert not terrain.parameterDefinition("res").flags() & advanced


def test_every_declared_style_exists(provider, declared):
    from lidarbridge import styles

    outputs = [each for algorithm in declared for each in algorithm["parameters"] + algorithm.get("results", [])]

    assert {each["style"] for each in outputs if "style" in each} == styles.NAMES | {"picture"}


def family_of(package):
    """Such as Grpc.Net for Grpc.Net.Client, or SkiaSharp for its native parts."""
    words = package.split(".")
    return words[0] if words[0].endswith("Sharp") else ".".join(words[:2])


def test_the_zip_has_one_version_and_a_notice_for_every_package_inside(plugin_zip, provider):
    archive = zipfile.ZipFile(plugin_zip)
    notices = archive.read("lidarbridge/THIRD-PARTY-NOTICES.md").decode()
    libraries = json.loads(archive.read("lidarbridge/program/lidarbridge.deps.json"))["libraries"]
    packages = [name.split("/")[0] for name, library in libraries.items() if library["type"] == "package"]

    assert f"\nversion={provider.versionInfo()}\n" in archive.read("lidarbridge/metadata.txt").decode()
    assert packages and [name for name in packages if family_of(name) not in notices] == []
    assert any(name.endswith("linux-x64/THIRD-PARTY-NOTICES.TXT") for name in archive.namelist())
