"""Random operations on real files in FreeCAD's window, against a copy that FreeCAD saves after each one.

python -m benchmarks.operations_freecad [--seed N] [--share 1/2] [PATTERN]
"""

import argparse
import math
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import partrev
from partrev.formats.freecad.builders.registry import BUILDERS
from tests.addon.window import Window, screen, window_program
from tests.conftest import ROOT
from tests.oracle.freecad import documents, freecad


def same(ours, theirs):
    return all(math.isclose(ours[name], theirs.get(name, math.inf), rel_tol=1e-5) for name in ours)


def built(file):
    result = partrev.build(file)
    return {solid.name: solid.volume for solid in result.solids} if result.ok else None


def is_edit(old, new):
    features = partrev.compare(old, new).parts[0].features
    return any((each.side and not each.derived) or any(not c.derived for c in each.changes) for each in features)


def check(window, original, folder, seed, tally):
    """Yield each miss in one document."""
    file = shutil.copyfile(original, (repository := partrev.Repository.init(folder / "parts")).root / "part.FCStd")
    repository.commit("First", author="Designer")
    database = repository.root / ".partrev" / "store.sqlite"
    size = database.stat().st_size
    steps = window("steps.work(*arguments)", arguments=[file, folder, seed, list(BUILDERS)])
    if not steps:
        return
    yield from repository.commit("Work", author="Designer").warnings
    operations = {each.name: each for each in repository.operations(file)}
    tally.update({"documents": 1, "kB stored": (database.stat().st_size - size) // 1000})
    tally.update({"kB of files": file.stat().st_size // 1000})
    names = [name for name, _, _ in steps]
    for each in repository.operations(file):
        if each.name not in names and not (each.number == 1 and each.name.startswith(("Recompute", "Open in"))):
            tally["operations that are no step"] += 1
            yield f"{each.id} {each.name}: {each.text}"
    for at, (name, copy, volumes) in enumerate(steps):
        if name not in operations:
            lost = at > 0 and is_edit(steps[at - 1][1], copy)
            tally["steps lost" if lost else "steps that edit nothing"] += 1
            yield from [f"{name} is lost"] if lost else []
            continue
        (restored,) = repository.restore(file, operations[name].id, folder / f"restored {at}.FCStd")
        ours, theirs = built(restored), built(copy)
        again = window("steps.reopened(ours), steps.reopened(theirs)", ours=restored, theirs=copy)
        checks = {
            "equal FreeCAD's copy": not is_edit(copy, restored),
            "recompute in FreeCAD as its copy does": same(*again) and same(*again[::-1]),
            "build as its copy does": theirs is None or (ours is not None and same(theirs, ours)),
        }
        tally.update(["operations", *(words for words, holds in checks.items() if holds)])
        tally["build to FreeCAD's volumes"] += ours is not None and same(ours, ours | volumes)
        tally["copies build to them"] += theirs is not None and same(theirs, theirs | volumes)
        yield from (f"{name} does not {words}: {operations[name].text}" for words in checks if not checks[words])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="")
    parser.add_argument("--seed", default="1")
    parser.add_argument("--share", default="1/1", help="only every Nth file, for runs side by side")
    parser.add_argument("--keep", type=Path, help="a folder for the files of each miss")
    options, tally = parser.parse_args(), Counter()
    first, step = map(int, options.share.split("/"))
    folders = [ROOT / "tools/differential/in_freecad", ROOT / "tests/oracle/in_freecad"]
    with screen() as display:
        for original in [path for path in documents("parts") if options.pattern in str(path)][first - 1 :: step]:
            with tempfile.TemporaryDirectory() as scratch:
                try:
                    with Window(window_program(freecad()), display, Path(scratch, "home")) as window:
                        window("sys.path += folders; import steps; panel().hide()", folders=folders)
                        misses = list(check(window, original, Path(scratch), options.seed + original.name, tally))
                except (AssertionError, TimeoutError) as error:
                    tally["documents on which FreeCAD failed"] += 1
                    misses = [str(error)[-600:]]
                for miss in misses:
                    print(f"{original.name}: {miss}", flush=True)
                if misses and options.keep:
                    shutil.copytree(
                        scratch, options.keep / original.stem, ignore=shutil.ignore_patterns("home"), dirs_exist_ok=True
                    )
    for words, count in tally.items():
        print(f"{count:8}  {words}")


if __name__ == "__main__":
    main()
