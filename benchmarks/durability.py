"""Kill commands, fail their writes, and let a crowd push at once. Any loss or damage stops it with an error.

    python -m benchmarks.durability [--kills 200] [--processes 16] [--only kills|writes|crowd|model]

A command is forked from a process that has imported everything, so that each kill lands in its work. After each,
`verify` must pass, every earlier revision must be there, and the same command must finish the job. Pull and push meet a
folder and, if its programs are installed, PostgreSQL.
"""

import argparse
import os
import tempfile
from contextlib import nullcontext
from pathlib import Path

from tests.team import servers, trials


def scenes(folder, server):
    plans = [(command, None) for command in trials.COMMANDS]
    for command, where in plans + [(command, server) for command in ("pull", "push") if server]:
        label = command + (", PostgreSQL" if where else "")
        yield label, trials.Scene(folder / label, command, where)


def interrupt(folder, server, options):
    print(f"{'all survived':20}{'random kills':>14}{'failed writes':>15}{'kills at a write':>18}")
    for label, scene in scenes(folder, server):
        kills = options.kills // len(trials.COMMANDS) // (2 if "," in label else 1) * (options.only != "writes")
        trials.kill_at_random(scene, kills, seed=f"{options.seed} {label}")
        failed, died = (
            (0, 0) if options.only == "kills" else (trials.fail_at_every_write(scene), trials.die_at_every_write(scene))
        )
        print(f"{label:20}{kills:14}{failed:15}{died:18}", flush=True)


def crowds(folder, server, options):
    for kind in ("folder", "PostgreSQL") if server else ("folder",):
        for trial in (trials.crowd, trials.crowd_in_one_folder):
            place = folder / kind / trial.__name__
            url = str(place / "hub") if kind == "folder" else server.schema()
            counts = trial(place, url, options.processes, options.rounds)
            where = "their own clones" if trial is trials.crowd else "one working copy"
            print(f"{options.processes} processes in {where}, {kind}: nothing lost; {counts}", flush=True)


def model(options):
    from hypothesis import settings
    from hypothesis.stateful import run_state_machine_as_test

    from tests.team.test_against_a_model import Team

    length = settings(max_examples=options.stories, stateful_step_count=40, deadline=None, database=None)
    run_state_machine_as_test(Team, settings=length)
    print(f"{options.stories} random stories of up to 40 steps agree with the model")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for option, default in {"kills": 200, "processes": 16, "rounds": 2, "stories": 20, "seed": 1}.items():
        parser.add_argument(f"--{option}", type=int, default=default)
    parser.add_argument("--only", choices=["kills", "writes", "crowd", "model"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, servers.Server() if servers.programs() else nullcontext() as server:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_CACHE_HOME"] = name
        if not server:
            print("No PostgreSQL: only folders are tried.")
        if options.only in (None, "kills", "writes"):
            interrupt(Path(name), server, options)
        if options.only in (None, "crowd"):
            crowds(Path(name), server, options)
        if options.only in (None, "model"):
            model(options)
