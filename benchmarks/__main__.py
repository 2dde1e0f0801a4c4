"""Runs the benchmarks of speed and memory in docs/figures.md, one after another. Keep the machine quiet.

It needs the corpus (PARTREV_CORPUS), FreeCAD (PARTREV_FREECAD), git, and uv, with which it installs argus-diff into an
environment of its own. The usual sizes take about three quarters of an hour, and ten times those about two hours.
"""

import argparse
import subprocess
import sys
from pathlib import Path

# Each script's options at the usual size, and at ten times it. Real files come in one size only.
RUNS = {
    "startup": ("--files 200", "--files 2000"),
    "diff_speed": ("--features 1000 --real", "--features 10000"),
    "replay_speed": ("--features 200 --real", "--features 2000 --alone"),
    "incremental": ("holes pockets", None),
    "storage": ("", None),
    "merge_speed": ("--features 1000", "--features 10000"),
    "step_diff": ("--holes 50 --real", "--holes 500"),
    "step_reading": ("--megabytes 10", "--megabytes 100"),
    "recognition_growth": ("--faces 2000", "--faces 20000"),
    "viewing": ("--instances 500 --parts 15", "--instances 5000 --parts 0"),
    "planning": ("--faces 500", "--faces 5000"),
    "vaults": ("--parts 1000 --real", "--parts 10000"),
    "git_clone": ("--parts 5000", "--parts 50000"),
    "commits": ("", None),
    "fleet": ("", None),
    "impact_speed": ("", None),
    "impact_scale": ("--parts 10000", "--parts 100000"),
    "scale": ("--parts 10000", "--parts 100000"),
    "joints": ("--members 1000", "--members 10000"),
    "links": ("--links 4302", "--links 43020"),
    "addon": ("--objects 500", "--objects 5000"),
    "server": ("", "load --parts 2000"),
    "orders": ("--items 500", "--items 5000"),
}

parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", choices=[*RUNS, []], metavar="NAME", help=", ".join(RUNS))
parser.add_argument("--size", choices=("usual", "tenfold"), help="only this one")
chosen, failed = parser.parse_args(), []
for at, size in enumerate(("usual", "tenfold")):
    for name in chosen.names or RUNS:
        if chosen.size in (None, size) and (options := RUNS[name][at]) is not None:
            print(f"\n== {name} {options}", flush=True)
            words = [sys.executable, "-m", f"benchmarks.{name}", *options.split()]
            if subprocess.run(words, cwd=Path(__file__).parent.parent).returncode:
                failed.append(f"{name} {options}")
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
