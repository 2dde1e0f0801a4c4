"""Runs the benchmarks behind docs/performance.md, one after another. It takes about 10 minutes; keep the machine quiet.

    python -m benchmarks [NAME]...

It needs the corpus (PARTREV_CORPUS), git and uv, with which it installs argus-diff into an environment of its own.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
CORPUS = os.environ.get("PARTREV_CORPUS") or ROOT.parent / "shared" / "corpus"
NAMES = ("merge_speed", "planning", "viewing", "step_diff", "fleet", "links", "scale", "impact_scale", "vaults")


def arguments_of(name, scratch):
    if name == "step_diff":
        subprocess.run(["uv", "venv", "--quiet", scratch], check=True)
        subprocess.run(["uv", "pip", "install", "--quiet", "--python", scratch, "argus-diff"], check=True)
        return ["--argus", Path(scratch, "bin", "argus")]
    return [CORPUS] if name == "vaults" else []


def main(*names):
    if not set(names) <= set(NAMES):
        sys.exit(f"The names are {', '.join(NAMES)}.")
    failed = []
    for name in names or NAMES:
        print(f"\n== {name}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            words = [sys.executable, "-m", f"benchmarks.{name}", *arguments_of(name, scratch)]
            failed += [name] * bool(subprocess.run(words, cwd=ROOT).returncode)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


main(*sys.argv[1:])
