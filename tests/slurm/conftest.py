"""A real Slurm of one node, from Debian's packages, with its own configuration, key and ports."""

import contextlib
import getpass
import os
import socket
import sqlite3
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

CONFIGURATION = """
ClusterName=lidarbridge
SlurmctldHost={host}({address})
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=1000
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
MessageTimeout=60
ReturnToService=2
MaxArraySize={array_limit}
NodeName=node NodeHostname={host} NodeAddr={address} CPUs=4 RealMemory=4000
PartitionName=main Nodes=node Default=YES MaxTime=60 State=UP
"""


class Cluster:
    def __init__(self, folder):
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("SLURM_")}
        self.environment["SLURM_CONF"] = str(folder / "slurm.conf")

    def ask(self, *words):
        return subprocess.run(words, env=self.environment, capture_output=True, text=True, check=True).stdout

    def jobs(self):
        """The state of every job or task that has not ended, by its id."""
        return dict(line.split() for line in self.ask("squeue", "--noheader", "--array", "--format=%i %T").splitlines())

    def release(self, job):
        self.ask("scontrol", "release", str(job))

    def release_to_the_end(self):
        """Every round of a run is held anew. A job that has begun meanwhile refuses, which does no harm."""
        def release_all():
            jobs = self.jobs()
            for job in jobs:
                with contextlib.suppress(subprocess.CalledProcessError):
                    self.release(job)
            return not jobs

        self.until(release_all, pause=0.3)

    def is_up(self):
        with contextlib.suppress(subprocess.CalledProcessError):
            return self.ask("sinfo", "--noheader", "--format=%t").strip() == "idle"

    def drain(self):
        self.ask("scancel", f"--user={getpass.getuser()}")
        self.until(lambda: not self.jobs())

    @staticmethod
    def until(condition, pause=0.1):
        """The limit is only there to end a test that has failed."""
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(pause)
        return value


def network():
    # Told not to listen everywhere, the daemons listen at the address of the machine's name.
    host = socket.gethostname()
    address = socket.gethostbyname(host)
    if not address.startswith("127."):
        pytest.skip(f"Slurm would listen on {address}; give {host} a loopback address in /etc/hosts")
    with socket.create_server((address, 0)) as first, socket.create_server((address, 0)) as second:
        ports = {"controller_port": first.getsockname()[1], "node_port": second.getsockname()[1]}
    return {"host": host.split(".")[0], "address": address, **ports}


def configure(folder, array_limit):
    (folder / "state").mkdir()
    (folder / "spool").mkdir()
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    settings = {"user": getpass.getuser(), "folder": folder, "array_limit": array_limit, **network()}
    (folder / "slurm.conf").write_text(CONFIGURATION.format(**settings))


@contextlib.contextmanager
def daemon(cluster, folder, name, *options):
    """Gives a check that it still runs."""
    log = folder / f"{name}.log"
    command = [f"/usr/sbin/{name}", *options]
    with log.open("w") as output:
        process = subprocess.Popen(command, env=cluster.environment, stdout=output, stderr=output)

    def is_alive():
        assert process.poll() is None, log.read_text()
        return True

    try:
        yield is_alive
    finally:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(30)
        process.kill()
        process.wait()


@contextlib.contextmanager
def running_cluster(array_limit):
    # pytest's own folders are too deep for a socket's name, and munged wants one that all may enter.
    with tempfile.TemporaryDirectory(prefix="slurm-") as name, contextlib.ExitStack() as stack:
        folder = Path(name)
        folder.chmod(0o755)
        configure(folder, array_limit)
        cluster = Cluster(folder)
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        munged = stack.enter_context(
            daemon(cluster, folder, "munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        )
        cluster.until(lambda: munged() and (folder / "munge.socket").exists())
        controller = stack.enter_context(daemon(cluster, folder, "slurmctld", "-D"))
        node = stack.enter_context(daemon(cluster, folder, "slurmd", "-D", "-N", "node"))
        cluster.until(lambda: controller() and node() and cluster.is_up())
        yield cluster


@pytest.fixture(scope="session")
def slurm():
    with running_cluster(array_limit=3) as cluster:
        yield cluster


@pytest.fixture
def slurm_without_arrays():
    with running_cluster(array_limit=0) as cluster:
        yield cluster


@pytest.fixture
def cluster(request):
    """A test names another cluster than the usual one by an indirect parameter."""
    slurm = request.getfixturevalue(getattr(request, "param", "slurm"))
    yield slurm
    slurm.drain()


class User:
    """Calls the program from a folder whose name means something to a shell and to sbatch."""

    def __init__(self, program, cluster, folder):
        self.program, self.cluster, self.folder = program, cluster, folder
        self.started = []

    def start(self, *words):
        process = subprocess.Popen(
            [self.program, *map(str, words)],
            cwd=self.folder,
            env=self.cluster.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.started.append(process)
        return process

    @staticmethod
    def finish(process, status=0):
        output, errors = process.communicate(timeout=300)
        assert process.returncode == status, errors
        return subprocess.CompletedProcess(process.args, status, output, errors)

    def run(self, *words, status=0):
        return self.finish(self.start(*words), status)

    def results(self, name):
        """The content of every file in a folder. A GeoPackage also holds the time, so it gives its rows."""
        folder = self.folder / name
        files = [path for path in folder.rglob("*") if path.is_file()]
        assert files
        return {str(path.relative_to(folder)): content_of(path) for path in files}


def content_of(path):
    if path.suffix != ".gpkg":
        return path.read_bytes()
    with contextlib.closing(sqlite3.connect(path)) as database:
        tables = [name for name, in database.execute("select table_name from gpkg_contents")]
        return {name: database.execute(f'select * from "{name}"').fetchall() for name in tables}


@pytest.fixture
def user(program, cluster, tmp_path):
    user = User(program, cluster, tmp_path / """it's "$HOME" `id`; 100%j""")
    user.folder.mkdir()
    yield user
    for process in user.started:
        process.kill()
        process.communicate()
