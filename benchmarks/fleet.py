"""`build --all --no-cache` of the corpus's parts: on a Dask scheduler with one worker process and two, and on threads.

    python -m benchmarks.fleet [--every 1]

Each run starts with new workers, and with the links between the files already known. The CPU column is that of the
busiest worker with its kernel: the least that the wall time can come to. With --threads, local cores are timed too.
"""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

import distributed
import psutil

from benchmarks.measuring import partrev
from tests.oracle.freecad import CORPUS


def build(folder, *options):
    cost = partrev("build", "--all", "--no-cache", "--json", *options, cwd=folder, statuses=(0, 1))
    return cost.seconds, cost.json


def cpu_seconds():
    own = psutil.Process()
    return sum(sum(process.cpu_times()[:4]) for process in (own, *own.children(recursive=True)))


def on_cluster(folder, workers):
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 100}
    with distributed.LocalCluster(n_workers=workers, **options) as cluster, distributed.Client(cluster) as client:
        before = client.run(cpu_seconds)
        seconds, result = build(folder, "--scheduler", cluster.scheduler_address)
        return seconds, max(spent - before[worker] for worker, spent in client.run(cpu_seconds).items()), result


def answers(result):
    """The kernel's sums differ in their last digits from run to run."""
    solids = ([(s["name"], f"{s['volume']:.6g}") for s in part.get("solids", ())] for part in result["parts"])
    return list(solids), result["failed"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--every", type=int, default=1, help="take only every nth part")
    parser.add_argument("--threads", action="store_true", help="also time one local core against two")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        os.environ["XDG_CACHE_HOME"] = f"{name}/cache"
        (folder := Path(name, "parts")).mkdir()
        parts = sorted(file for file in (CORPUS / "parts").rglob("*") if file.suffix.lower() == ".fcstd")[
            :: options.every
        ]
        for number, part in enumerate(parts):
            shutil.copy(part, folder / f"{number}-{part.name}")
        partrev("impact", next(folder.iterdir()).name, cwd=folder)
        (one, one_cpu, first), (two, two_cpu, second) = (on_cluster(folder, workers) for workers in (1, 2))
        same = answers(first) == answers(second)
        print(f"{len(parts)} parts, {len(first['failed'])} failed; the same results: {same}")
        print(f"Dask, one worker   {one:6.1f} s  {one_cpu:6.1f} s CPU")
        print(f"Dask, two workers  {two:6.1f} s  {two_cpu:6.1f} s CPU")
        print(f"{one / two:.2f} times as fast; by CPU, {one_cpu / two_cpu:.2f}")
        if options.threads:
            (one, _), (two, local) = (build(folder, "--workers", str(workers)) for workers in (1, 2))
            same = answers(local) == answers(first)
            print(f"Local: {one:.1f} s on one core, {two:.1f} s on two; the same results: {same}")
