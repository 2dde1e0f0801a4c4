"""Many jobs at once, on threads and on a real Dask cluster."""

import math
import os
import signal
import threading
import time

import pytest

from partrev.base.errors import PartrevError
from partrev.geometry.worker import process, supervisor
from partrev.parts.pool import Failure, Job, run_jobs
from tests.manual import block_with, commands
from tests.repositories import Folder, plate
from tests.transcript import refused, run

PARTS = {
    "plate.part.toml": plate(),
    "sub/wide.part.toml": plate(radius=8),
    "a.asm.toml": b'[[instance]]\nname = "one"\npart = "sub/wide.part.toml"\n',
    "bad.part.toml": plate() + b'[[feature]]\nname = "round"\nkind = "fillet"\nedges = ["plate.top"]\nradius = 500\n',
    "torn.FCStd": b"PK",
    "notes.txt": b"",
}


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    distributed = pytest.importorskip("distributed", reason="no Dask: install partrev[cluster]")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"allowed_failures": 1}}
    home = {"XDG_CACHE_HOME": str(tmp_path_factory.mktemp("cache"))}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=100, env=home, **options) as cluster:
        yield cluster.scheduler_address


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("fleet"))
    folder.commit(PARTS, as_blob=True)
    return folder


def follow(files, path):
    while (data := files(path)).startswith(b"see "):
        path = data[4:].decode()
    return data


def die(files, marker=None):
    """Always, or only the first time."""
    if marker and marker.exists():
        return "survived"
    if marker:
        marker.touch()
    time.sleep(0.5)  # Dask does not restart a worker that dies before it has said that it started
    os.kill(os.getpid(), signal.SIGKILL)


def refuse(files):
    raise PartrevError("no", "Really.")


def test_jobs_run_at_once_and_after_those_that_they_need():
    order, both = [], threading.Barrier(2, timeout=60)

    def work(files, name):
        if name in "bc":
            both.wait()
        order.append(name)

    after = {"d": "bc", "c": "a", "b": "a", "a": "?", "x": "yd", "y": "x"}
    jobs = [Job(name, work, None, (name,), after=first) for name, first in after.items()]
    results = run_jobs([*jobs, Job("e", refuse, None)], workers=2)
    assert results == dict.fromkeys(after) | {"e": Failure("no", "Really.")}
    assert (order[0], set(order[1:3]), order[3], set(order[4:])) == ("a", set("bc"), "d", set("xy"))


def test_build_all_and_replay_give_the_same_on_a_cluster(folder, scheduler):
    here = run("build", "--all", "--json", "--no-cache", status=1, cwd=folder.root / "sub").json
    (build,) = commands(block_with("docs/team.md", "dask worker").replace("tcp://host:8786", scheduler))
    there = run(*build, "--json", "--no-cache", status=1, cwd=folder.root).json
    assert here == there and here["failed"] == ["bad.part.toml", "torn.FCStd"]
    volumes = {part["path"]: part["solids"][0]["volume"] for part in here["parts"] if part["ok"]}
    radii = {"plate.part.toml": 5, "sub/wide.part.toml": 8, "a.asm.toml": 8}
    assert volumes == pytest.approx({path: 60_000 - math.pi * radius**2 * 10 for path, radius in radii.items()})
    assert run("build", "--all", "sub", cwd=folder.root).lines[-1] == "1 part: 1 built, 0 failed"

    replayed = run("verify", "--replay", "--json", "--scheduler", scheduler, status=1, cwd=folder.root).json
    assert replayed == run("verify", "--replay", "--json", status=1, cwd=folder.root).json
    assert replayed["replayed"] == 4 and len(replayed["problems"]) == 1


def test_a_worker_that_dies_costs_a_retry_and_a_killer_is_named(scheduler, tmp_path):
    files = {"a": b"see b", "b": b"see c", "c": b"found"}.get
    jobs = [Job("killer", die, files), Job("unlucky", die, files, (tmp_path / "died",), after=["killer"])]
    jobs += [Job(f"job {n}", follow, files, ("a",)) for n in range(4)]
    results = run_jobs(jobs, scheduler=scheduler)
    assert "killed every worker" in results.pop("killer").message
    assert list(results.values()) == ["survived", *[b"found"] * 4]


def test_a_kernel_that_is_killed_costs_a_retry(folder, monkeypatch):
    victims = []

    def send(worker, *message, real=process.Worker.send):
        real(worker, *message)
        if not victims:
            victims.append(worker)
            worker._kill()

    monkeypatch.setattr(process.Worker, "send", send)
    run("build", "--all", "sub", "--no-cache", cwd=folder.root)
    assert victims


def test_an_address_that_is_none(folder):
    pytest.importorskip("distributed", reason="no Dask: install partrev[cluster]")
    assert "no Dask scheduler" in refused("build", "--all", "--scheduler", "nonsense://", cwd=folder.root)


def test_impact_gives_the_same_on_a_cluster(folder, scheduler, monkeypatch):
    arguments = ["impact", "sub/wide.part.toml", "--set", "bore.radius=9", "--json"]
    with monkeypatch.context() as patch:
        patch.setattr(supervisor, "run", None)  # nothing may be built here
        there = run(*arguments, "--scheduler", scheduler, cwd=folder.root).json
    assert there == run(*arguments, "--workers", "2", cwd=folder.root).json
    assert [(part["path"], part["verdict"]) for part in there["affected"]] == [("a.asm.toml", "changes")]
