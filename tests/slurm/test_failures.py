"""Tasks that die, calls that are interrupted, and clusters that refuse."""

import contextlib
import os
import re
import shutil
import signal
from pathlib import Path

import pytest

OPTIONS = "--hold --cpus-per-task=2 --mem=800M"


class LongRun:
    """One task with some hundred chunks, whose merge job is held back so that the saved chunks can be examined."""

    def __init__(self, user, tiles):
        self.user, self.cluster = user, user.cluster
        self.words = ["rasterize-terrain", "--input", tiles, "--chunk-size", 8, "--res", 0.25]
        self.work = user.folder / "shared/terrain.tif.work"

    def start(self, *more):
        words = ["--output", "shared/terrain.tif", "--slurm", "--slurm-tasks", 1, "--slurm-options", OPTIONS, *more]
        self.call = self.user.start(*self.words, *words)
        submitted = self.call.stderr.readline()
        numbers = re.match(r"Submitted ([\d,]+) of ([\d,]+) .* job (\d+)_.* job (\d+)", submitted)
        assert numbers, submitted
        self.missing, self.total, array, self.merge = (int(number.replace(",", "")) for number in numbers.groups())
        self.task = f"{array}_0"
        self.cluster.release(self.task)

    def saved(self):
        """A chunk that is computed again is another file."""
        chunks = [path for path in self.work.glob("*/pass-1-*") if path.suffix != ".partial"]
        return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in chunks}

    def freeze_halfway(self):
        process = self.cluster.until(self.find_process, pause=0.01)
        self.cluster.until(lambda: len(self.saved()) >= 10, pause=0.01)
        os.kill(process, signal.SIGSTOP)
        self.cluster.until(lambda: "State:\tT" in Path(f"/proc/{process}/status").read_text())
        assert len(self.saved()) < self.total
        return process

    def find_process(self):
        for path in Path("/proc").glob("[0-9]*/cmdline"):
            with contextlib.suppress(OSError):
                if path.read_bytes().split(b"\0")[1:3] == [b"slurm-task", bytes(self.work)]:
                    return int(path.parent.name)

    def must_end_without_repeating(self, before):
        self.cluster.until(lambda: self.task not in self.cluster.jobs())
        after = self.saved()
        assert len(after) == self.total and before.items() < after.items()
        assert "cores 2, budget 400 MB" in (self.work / "cluster/round-1/task-0.log").read_text()

        self.cluster.release_to_the_end()
        self.user.run(*self.words, "--output", "local/terrain.tif")
        self.user.finish(self.call)
        assert self.user.results("shared") == self.user.results("local")


@pytest.fixture
def long_run(user, tiles):
    return LongRun(user, tiles)


def test_a_requeued_task_goes_on_after_its_last_chunk(long_run, cluster):
    long_run.start()
    long_run.freeze_halfway()
    cluster.ask("scontrol", "requeue", long_run.task)
    cluster.until(lambda: cluster.jobs()[long_run.task] == "PENDING")
    before = long_run.saved()

    # Slurm would let it wait for two minutes, and refuses to start it in the second that it was stopped in.
    cluster.ask("scontrol", "update", f"JobId={long_run.task}", "StartTime=now+3")
    long_run.must_end_without_repeating(before)


def test_a_killed_task_leaves_no_result_and_resume_submits_only_what_is_missing(long_run, cluster, user):
    long_run.start()
    os.kill(long_run.freeze_halfway(), signal.SIGKILL)
    cluster.release(long_run.merge)
    errors = user.finish(long_run.call, status=1).stderr
    before = long_run.saved()

    assert f"task {long_run.task} was stopped" in errors and "resume" in errors
    assert list((user.folder / "shared").iterdir()) == [long_run.work] and not cluster.jobs()

    refused = ["--output", "shared/terrain.tif", "--resume", "--slurm", "--slurm-options=-p none"]
    user.run(*long_run.words, *refused, status=1)
    long_run.start("--resume")
    assert long_run.missing == long_run.total - len(before)
    long_run.must_end_without_repeating(before)


def test_ctrl_c_leaves_no_job_and_keeps_the_chunks(long_run, cluster, user):
    long_run.start()
    long_run.freeze_halfway()
    assert sorted(cluster.jobs().values()) == ["PENDING", "RUNNING"]

    # As a terminal sends it.
    os.killpg(long_run.call.pid, signal.SIGINT)

    user.finish(long_run.call, status=130)
    assert not cluster.jobs() and not long_run.find_process()
    assert list((user.folder / "shared").iterdir()) == [long_run.work] and long_run.saved()


def test_jobs_that_someone_else_cancels_end_the_call(user, cluster, tiles):
    call = user.start("las-info", "--input", tiles, "--deep", "--slurm", "--slurm-options", "--hold")
    assert call.stderr.readline().startswith("Submitted")

    cluster.drain()

    assert "ended without a result" in user.finish(call, status=1).stderr


def test_a_tile_that_fails_on_a_node_stops_the_run_or_is_mapped(user, tiles):
    tile = sorted(shutil.copytree(tiles, user.folder / "tiles").iterdir())[-1]
    content = bytearray(tile.read_bytes())
    content[3000:-3000] = b"\xff" * (len(content) - 6000)
    tile.write_bytes(content)
    words = ["rasterize-canopy", "--input", "tiles"]
    shared = [*words, "--output", "shared/canopy.tif", "--slurm", "--slurm-tasks", 2]

    assert tile.name in user.run(*shared, status=1).stderr.splitlines()[-1]
    assert not list((user.folder / "shared").glob("*.tif"))

    user.run(*shared, "--resume", "--on-error", "continue", status=3)
    user.run(*words, "--output", "local/canopy.tif", "--on-error", "continue", status=3)
    for name in ["canopy.tif", "canopy.tif.failed.gpkg"]:
        assert user.results("shared")[name] == user.results("local")[name]


@pytest.mark.parametrize(
    "words, status, message",
    [
        (["--slurm", "--slurm-options", "--partition='no such'"], 1, "invalid partition specified: no such"),
        (["--slurm", "--slurm-options", "--mem=1T"], 1, "Memory specification can not be satisfied"),
        (["--slurm", "--slurm-options", "-t 5 -Jmine"], 2, "slurm_options cannot hold -J"),
        (["--slurm", "--slurm-options", "--comment=it's"], 2, "quote that is not closed"),
        (["--detach"], 2, "need slurm"),
    ],
)
def test_a_refusal_says_why_and_leaves_nothing(user, tiles, words, status, message):
    refusal = user.run("rasterize-canopy", "--input", tiles, "--output", "out/canopy.tif", *words, status=status)

    assert message in refusal.stderr and refusal.stderr.count("\n") == 1
    assert not list(user.folder.iterdir()) and not user.cluster.jobs()


def test_without_sbatch_the_message_says_so(user, tiles, monkeypatch):
    monkeypatch.setitem(user.cluster.environment, "PATH", str(user.folder))

    refusal = user.run("rasterize-canopy", "--input", tiles, "--output", "canopy.tif", "--slurm", status=1)

    monkeypatch.undo()
    assert "sbatch was not found" in refusal.stderr
