"""`partrev diff` beside `argus diff`, as whole commands: on a plate of holes and, with --real, the corpus's histories.

python -m benchmarks.step_diff [--holes 50] [--real] [--argus PROGRAM]
python -m benchmarks.step_diff --growth [--holes N]     the comparison alone, on plates of N and 4N holes

The cache is empty unless a row says otherwise. Without --argus, uv installs the peer into an environment of its own.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from benchmarks.measuring import Cost, load_kernel, partrev, report, run
from tests.oracle.freecad import CORPUS

WAYS = ("argus-diff", "partrev, own kernel", "the same, files seen before", "partrev, first command", "kernel kept")


def install(folder):
    subprocess.run(["uv", "venv", "--quiet", folder], check=True)
    subprocess.run(["uv", "pip", "install", "--quiet", "--python", folder, "argus-diff"], check=True)
    return folder / "bin" / "argus"


def histories():
    folders = sorted(log.parent for log in CORPUS.glob("step/*/log.json"))
    return [pair for folder in folders for pair in pairwise(sorted(folder.glob("*.step")))]


def plates(folder, holes):
    """One hole grows."""
    text = f'[[feature]]\nname = "plate"\nkind = "box"\nsize = [210, {20 + holes // 20 * 10}, 5]\n'
    for n in range(holes):
        text += f'[[feature]]\nname = "h{n}"\nkind = "cylinder"\nop = "cut"\nradius = 2\nheight = 5\n'
        text += f"at = [{10 + n % 20 * 10}, {10 + n // 20 * 10}, 0]\n"
    (part := folder / "plate.part.toml").write_text(text)
    for radius in (2, 3):
        partrev("build", part, "--set", f"h7.radius={radius}", "-o", folder / f"{radius}.step", cold=True)
    return [(folder / "2.step", folder / "3.step")]


def race(title, argus, pairs):
    run(argus, "diff", *pairs[0])  # so that neither pays for a cold disk
    rows = []
    for pair in pairs:
        with tempfile.TemporaryDirectory() as cache:
            rows.append([run(argus, "diff", *pair), *(partrev("diff", *pair, cache=cache) for _ in range(2))])
        rows[-1].append(partrev("diff", *pair, cold=True, first=True))
    load_kernel()
    for row, pair in zip(rows, pairs, strict=True):
        row.append(partrev("diff", *pair, cold=True, kept=True))
    print(title)
    for at, way in enumerate(WAYS):
        costs, gains = [row[at] for row in rows], [row[0].seconds / row[at].seconds for row in rows]
        whole = Cost(sum(c.seconds for c in costs), sum(c.cpu for c in costs), max(c.megabytes for c in costs))
        gain = sum(row[0].seconds for row in rows) / whole.seconds
        report(f"  {way}", whole, f"{gain:.1f}× (median {statistics.median(gains):.1f}×, least {min(gains):.1f}×)")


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
    parser.add_argument("--argus")
    parser.add_argument("--real", action="store_true")
    parser.add_argument("--growth", action="store_true")
    parser.add_argument("--holes", type=int, default=50)
    options = parser.parse_args()
    if options.growth:
        return growth(options.holes)
    with tempfile.TemporaryDirectory() as scratch:
        argus = options.argus or install(Path(scratch, "peer"))
        if options.real:
            race(f"{len(histories())} steps of real histories", argus, histories())
        race(f"a plate of {options.holes} holes", argus, plates(Path(scratch), options.holes))


if __name__ == "__main__":
    main()
