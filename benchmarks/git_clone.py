"""Commands in a git clone, beside the same history imported: python -m benchmarks.git_clone [--parts 5000]

The parts are FreeCAD documents, with one assembly for each 20. One part is a real one with its real history, and every
commit also changes some of the others. Each warm figure is of a whole command, the median of five, taken in turns.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from benchmarks.measuring import partrev, report
from benchmarks.vaults import git
from tests.oracle.freecad import CORPUS
from tests.repositories import fcstd

PER_ASSEMBLY, COMMITS = 20, 200
REAL = "g0/real.FCStd"
QUESTIONS = [
    ("diff", "HEAD~1", "HEAD"),
    ("diff", "HEAD~20", "HEAD"),
    ("diff",),
    ("blame", REAL),
    ("blame", "g1/p20.FCStd"),
    ("impact", "g1/p20.FCStd"),
    ("impact", "--no-rebuild"),
    ("impact", "HEAD~1", "HEAD", "--no-rebuild"),
    ("impact", "HEAD~2", "HEAD~1"),
    ("status",),
    ("log", "-n", "20"),
]


def save(root, number, height=5):
    (root / f"g{number // PER_ASSEMBLY}/p{number}.FCStd").write_bytes(fcstd(Box=(10 + number / 1000, 20, height)))


def make(root, count):
    git(root, "init", "-q")
    for start in range(0, count, PER_ASSEMBLY):
        (folder := root / f"g{start // PER_ASSEMBLY}").mkdir()
        for number in range(start, start + PER_ASSEMBLY):
            save(root, number)
        (folder / "group.FCStd").write_bytes(fcstd(links=[f"p{n}.FCStd" for n in range(start, start + PER_ASSEMBLY)]))
    versions = sorted((CORPUS / "histories" / "case-standoffs").glob("*.FCStd"))
    for left in reversed(range(COMMITS)):
        if left % 10 == 0 and left // 10 < len(versions):
            shutil.copy(versions[-1 - left // 10], root / REAL)
        for number in (20, left * 23 % count):
            save(root, number, 5 + left / 100)
        git(root, "add", ".")
        git(root, "commit", "-qm", f"{left} to go")
    git(root, "gc", "-q")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=5000)
    parser.add_argument("--keep", type=Path, help="make both in this folder, or use those that are there")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        clone, own = ((options.keep or Path(scratch)) / name for name in ("clone", "own"))
        if not clone.exists():
            clone.mkdir(parents=True)
            own.mkdir()
            make(clone, options.parts)
            report(f"import git, {options.parts:,} parts, {COMMITS} commits", partrev("import", "git", clone, cwd=own))
            report("the first log in the clone, which indexes it", partrev("log", "-n", "1", cwd=clone))
            for root in (clone, own):
                save(root, 21, 9)
        for words in QUESTIONS:
            first, _ = (partrev(*words, cwd=root, kept=True) for root in (clone, own))
            turns = [[partrev(*words, cwd=root, kept=True) for root in (clone, own)] for _ in range(5)]
            ours, theirs = (sorted(costs)[2] for costs in zip(*turns, strict=True))
            note = f"{ours.seconds / theirs.seconds:.2f}× our own store; the first took {first.seconds:.1f} s"
            report(" ".join(words), ours, note)


if __name__ == "__main__":
    main()
