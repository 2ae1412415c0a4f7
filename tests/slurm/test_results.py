"""Through Slurm, a call gives exactly what it gives on one machine."""

import json
import re
import shutil
import struct

import pytest

SUBMITTED = re.compile(r"Submitted (\d+) of (\d+) (.+) as job \d+_\[0-(\d+)\]")
MAX_X_IN_HEADER = 179


def remarks(call):
    lines = call.stderr.splitlines()
    return {line for line in lines if not re.match(r"Submitted |Done in |On .*: cores | *\d+ % ", line)}


def arrays(call):
    """The kind of work of each array, its number of items, and its number of tasks."""
    return [(work, int(count), int(last) + 1) for count, _, work, last in SUBMITTED.findall(call.stderr)]


def compare(user, *words, output="", options=("--slurm-tasks", 2), interim=None):
    """interim is part of a remark that only a local run makes, before it starts again."""
    shared = user.start(*words, "--output", f"shared/{output}", "--slurm", *options)
    local = user.run(*words, "--output", f"local/{output}")
    shared = user.finish(shared)

    assert user.results("shared") == user.results("local")
    assert not list(user.folder.rglob("*.work"))
    assert shared.stdout.replace("/shared/", "/local/") == local.stdout
    assert remarks(shared) == {line for line in remarks(local) if not (interim and interim in line)}
    assert not user.cluster.jobs()
    return shared


@pytest.fixture
def survey(user, tiles):
    """A copy of the tiles, to be given by a relative path."""
    return shutil.copytree(tiles, user.folder / "$PWD 'tiles'")


def test_the_inventory_is_the_same_from_more_chunks_than_an_array_may_have_tasks(user, survey):
    words = ["--input", survey.name, "--chunk-size", 40, "--write-points"]

    shared = compare(user, "forest-inventory", *words, options=("--slurm-tasks", 50))

    assert len(user.results("shared")["trees.gpkg"]["trees"]) > 100
    assert [work for work, _, _ in arrays(shared)] == ["chunks of pass 1", "chunks of pass 2", "output files"]
    assert all(count > 3 and tasks == 3 for _, count, tasks in arrays(shared))


def test_normalized_tiles_are_the_same_and_written_by_an_array(user, survey):
    shared = compare(user, "normalize-height", "--input", survey, output="{ORIGINALFILENAME}.laz")

    assert arrays(shared)[-1] == ("output files", 4, 2)


def test_noise_has_one_limit_for_the_whole_survey_and_is_counted_once(user, survey):
    shared = compare(user, "classify-noise-sor", "--input", survey, "--chunk-size", 40, output="clean.vpc")

    assert any(re.search(r"[1-9][\d,]* points.* noise", line) for line in remarks(shared))


def test_headers_that_prove_wrong_on_a_node_are_corrected_for_all(user, survey):
    for tile in sorted(survey.iterdir())[:2]:
        content = bytearray(tile.read_bytes())
        east, = struct.unpack_from("<d", content, MAX_X_IN_HEADER)
        struct.pack_into("<d", content, MAX_X_IN_HEADER, east - 25)
        tile.write_bytes(content)

    words = ["rasterize-canopy", "--input", survey, "--threads", 1]

    shared = compare(user, *words, output="{ORIGINALFILENAME}.tif", interim="of forest_500000_5200000.laz states")

    assert "5200000.laz, forest_500000_5200060.laz states the wrong bounds" in shared.stderr
    assert arrays(shared)[-1] == ("output files", 4, 2)


def test_a_guess_that_proves_wrong_in_a_merge_starts_the_pass_again(user, survey):
    # The ground is looked for among last returns, until it turns out that there are none.
    shared = compare(user, "classify-ground-pmf", "--input", survey, "--filter", "-drop_last", output="ground.laz")

    assert [work for work, _, _ in arrays(shared)] == ["chunks of pass 1"] * 2


def test_independent_files_share_their_arrays_and_number_trees_in_turn(user, survey):
    shared = compare(user, "forest-inventory", "--input", survey, "--independent-files")

    assert [work for work, _, _ in arrays(shared)] == ["chunks of pass 1", "chunks of pass 2"]


def test_a_call_without_an_output_shows_its_table(user, survey):
    user.folder = user.folder / "back\\slash"
    user.folder.mkdir()
    words = ["las-info", "--input", survey, "--deep"]

    assert user.run(*words, "--slurm").stdout == user.run(*words).stdout
    assert not list(user.folder.iterdir())


def test_a_detached_pipeline_ends_by_itself_and_says_so(user, survey):
    steps = [{"algorithm": "normalize_height"}, {"algorithm": "rasterize_canopy", "output": "canopy.tif"}]
    (user.folder / "steps.json").write_text(json.dumps({"steps": steps}))
    words = ["run-pipeline", "--pipeline", "steps.json", "--input", survey.name]

    user.run(*words, "--output", "shared", "--slurm", "--detach", "--slurm-options", "--hold")
    jobs = user.cluster.jobs()
    assert set(jobs.values()) == {"PENDING"} and not (user.folder / "shared").exists()
    assert "are writing to" in user.run(*words, "--output", "shared", status=1).stderr

    user.cluster.release_to_the_end()
    user.run(*words, "--output", "local")
    assert user.results("shared") == user.results("local")
    assert (user.folder / "shared.slurm.log").read_text().endswith("canopy.tif\nDone.\n")
    assert not (user.folder / "shared.work").exists()


@pytest.mark.parametrize("cluster", ["slurm_without_arrays"], indirect=True)
def test_without_arrays_each_task_is_a_job(user, survey):
    shared = compare(user, "normalize-height", "--input", survey, "--chunk-size", 40, output="heights.vpc")

    assert len(re.findall(r"Submitted .* as jobs \d+, \d+, and merge job", shared.stderr)) == 2


def test_the_environment_cannot_send_the_jobs_to_another_cluster(user, survey, monkeypatch):
    monkeypatch.setitem(user.cluster.environment, "SBATCH_CLUSTERS", "elsewhere")

    compare(user, "rasterize-canopy", "--input", survey, output="canopy.tif")
