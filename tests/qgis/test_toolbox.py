"""What QGIS shows before anything runs."""

import json
import re
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsProcessingParameterDefinition
from qgis.PyQt.QtCore import QUrl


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

    assert terrain.parameterDefinition("res").description() == "Cell size (m or ft)"
    assert "for kriging" in terrain.parameterDefinition("nugget").description()
    assert terrain.parameterDefinition("nugget").flags() & advanced
    assert not terrain.parameterDefinition("res").flags() & advanced


def test_extent_is_on_the_front_and_slurm_shows_only_where_there_is_one(provider, monkeypatch):
    from lidarbridge.parameters import definitions

    flag = QgsProcessingParameterDefinition.Flag
    for has_slurm in (True, False):
        monkeypatch.setattr(definitions, "_has_slurm", lambda: has_slurm)
        terrain = provider.algorithm("rasterize_terrain").create()

        assert bool(terrain.parameterDefinition("slurm_options").flags() & flag.FlagHidden) != has_slurm
        assert not terrain.parameterDefinition("extent").flags() & flag.FlagAdvanced


def test_help_uses_the_labels_and_its_button_leads_into_the_manual(provider, declared):
    assert "raise ‘Largest object radius’ to half" in provider.algorithm("classify_ground_smrf").shortHelpString()
    for declaration in declared:
        page = Path(QUrl(provider.algorithm(declaration["id"]).helpUrl()).toLocalFile())
        target, anchor = re.search(r'url=(.*?)#(.*?)"', page.read_text()).groups()

        assert f'<h2 id="{anchor}">{declaration["id"]}</h2>' in (page.parent / target).read_text()


def test_the_links_of_the_manual_lead_somewhere(plugin_folder):
    pages = list(plugin_folder.glob("manual/*.html"))
    links = {link for page in pages for link in re.findall(r'(?:href|src)="(?!\w+://)([^"#]+)', page.read_text())}

    assert "tutorial.html" in links
    assert [link for link in links if not (plugin_folder / "manual" / link).exists()] == []


def test_every_declared_style_exists(provider, declared):
    from lidarbridge import styles

    outputs = [each for algorithm in declared for each in algorithm["parameters"] + algorithm.get("results", [])]

    assert {each["style"] for each in outputs if "style" in each} == styles.NAMES - {"classes"} | {"picture", "page"}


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
