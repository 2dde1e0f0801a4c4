"""`partrev diff` beside `argus diff` on each step of the corpus's STEP histories, as whole commands.

python -m benchmarks.step_diff --argus PROGRAM [--pairs N]
python -m benchmarks.step_diff --growth [--holes N]     the comparison alone, on plates of N and 4N holes

Install the peer in an environment of its own: uv venv DIR && uv pip install --python DIR/bin/python argus-diff
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from benchmarks.asking_freecad import CORPUS


def timed(command, cache):
    """Seconds on the clock and of CPU, and the peak MB of its largest process."""
    start = time.perf_counter()
    process = subprocess.Popen(command, env=os.environ | {"XDG_CACHE_HOME": cache}, stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    return time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def race(argus, most):
    folders = sorted(log.parent for log in CORPUS.glob("step/*/log.json"))
    pairs = [pair for folder in folders for pair in pairwise(sorted(folder.glob("*.step")))][:most]
    ours, rows = Path(sys.executable).with_name("partrev"), []
    timed([argus, "diff", *pairs[0]], "")  # so that neither pays for a cold disk
    for old, new in pairs:
        with tempfile.TemporaryDirectory() as cache:
            rows.append([timed([program, "diff", old, new], cache) for program in (argus, ours, ours)])
        peer, cold, warm = (run[0] for run in rows[-1])
        print(f"{new.parent.name:22} {new.name}  argus {peer:5.2f} s  partrev {cold:5.2f} s  again {warm:5.2f} s")
    for at, name in enumerate(("argus-diff", "partrev, empty cache", "partrev, files seen before")):
        wall, cpu = (sum(row[at][n] for row in rows) for n in (0, 1))
        ratios = [row[0][0] / row[at][0] for row in rows]
        overall = sum(row[0][0] for row in rows) / wall
        speed = f"{overall:.1f}× (median {statistics.median(ratios):.1f}×, least {min(ratios):.1f}×)"
        print(f"{name:28}{wall:6.1f} s, {cpu:5.1f} s of CPU, {max(row[at][2] for row in rows):4.0f} MB  {speed}")


def growth(holes):
    from partrev.diff.solids.bodies import compare_skins
    from partrev.geometry.faces.surfaces import Surface
    from partrev.geometry.skin import Motion, Patch
    from partrev.model.frame import Frame

    def bore(n, across, radius):
        place, ring = (10.0 * (n % across), 10.0 * (n // across), 0.0), radius**2 / 2
        surface = Surface("cylinder", place, (0.0, 0.0, 1.0), radius, hollow=True)
        return Patch(
            surface, 31.416 * radius, place, ((ring, 0, 0), (0, ring, 0), (0, 0, 25 / 12)), 12.566 * radius, place
        )

    turn = Motion(Frame.about((1, 2, 3), 37))
    edits = {
        "one hole in a hundred grows": lambda n, across: bore(n, across, 2.1 if n % 100 == 0 else 2),
        "every hole grows": lambda n, across: bore(n, across, 2.1),
        "the plate is turned": lambda n, across: bore(n, across, 2).carried(turn),
    }
    for name, edit in edits.items():
        seconds = []
        for count in (holes, 4 * holes):
            across = int(count**0.5) + 3
            old, new = [bore(n, across, 2) for n in range(count)], [edit(n, across) for n in range(count)]
            old[1], old[-1], new[1], new[-1] = marks = [bore(n, across, 3 + n / count) for n in (1, count - 1) * 2]
            if "turned" in name:
                new[1], new[-1] = (mark.carried(turn) for mark in marks[:2])
            start = time.process_time()
            found = compare_skins([old], [new])
            seconds.append(time.process_time() - start)
        assert bool(found.motion) == ("turned" in name)
        changed = sum(face.state != "same" for face in found.faces)
        growing = f"{seconds[1] / seconds[0]:.1f}× that for {holes}"
        print(f"{name:30}{seconds[1]:6.2f} s for {4 * holes} faces, {growing}; {changed} changed")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--argus", default="argus")
    parser.add_argument("--pairs", type=int)
    parser.add_argument("--growth", action="store_true")
    parser.add_argument("--holes", type=int, default=5000)
    options = parser.parse_args()
    growth(options.holes) if options.growth else race(options.argus, options.pairs)


if __name__ == "__main__":
    main()
