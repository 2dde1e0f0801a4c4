"""Moves every file and folder of a project in turn, and asks FreeCAD whether anything broke.

python -m benchmarks.moves [--every 20] [FOLDER]

Each file gets a new name in a new folder. A link that breaks stays broken, so FreeCAD need not look after every move.
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

from partrev import Repository
from tests.oracle.freecad import CORPUS
from tests.oracle.projects import moved, seen_by_freecad


def main(source, every, root):
    shutil.copytree(source, root, copy_function=shutil.copyfile)
    repository = Repository.init(root)
    repository.commit("First", author="Benchmark")
    expected, stale = seen_by_freecad(root), len(repository.stale())
    folders = sorted({path.parent.relative_to(root) for path in root.rglob("*.FCStd")} - {Path()}, reverse=True)
    steps = [(Path(path), Path(path).parent / "new" / f"{n} Ø {Path(path).name}") for n, path in enumerate(expected)]
    steps += [(folder, Path(f"folder {n}", "within", folder.name)) for n, folder in enumerate(folders)]
    edits = broken = seconds = 0
    for number, (old, new) in enumerate(steps, 1):
        started = time.perf_counter()
        done = repository.move(old, new, author="Benchmark")
        seconds += time.perf_counter() - started
        expected = moved(expected, {change.old_path: change.path for change in done.changes if change.old_path})
        shown = repository.show().parts
        edits += any(part.document or not part.compared or any(f.changed for f in part.features) for part in shown)
        if number % every == 0 or number == len(steps):
            seen = seen_by_freecad(root)
            differing = [path for path in expected if seen.get(path) != expected[path]]
            broken += bool(differing)
            print(f"after {number} moves, FreeCAD opens {len(seen)} documents; these differ: {differing}", flush=True)
    print(
        f"{len(steps)} moves, {seconds / len(steps):.1f} s each: {edits} showed an edit, {broken} looks found a fault"
    )
    print(f"stale files: {stale} before, {len(repository.stale())} after")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=CORPUS / "assemblies" / "turbine")
    parser.add_argument("--every", type=int, default=20)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(options.folder, options.every, Path(scratch).resolve() / "project")
