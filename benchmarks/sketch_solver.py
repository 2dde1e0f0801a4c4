"""The sketch solver against FreeCAD's, and its speed on large sketches.

python -m benchmarks.sketch_solver
"""

import json
import time
from collections import Counter

from partrev.geometry.solver import solve
from partrev.model.expressions import recompute
from partrev.parts import formats
from tests.oracle.freecad import CORPUS, ask, documents
from tests.oracle.sketches import NEAR, gap, lands, read_case, ring


def edited_files():
    """Each sketch that a dimension or cell case moved, against the file that FreeCAD saved."""
    tally = Counter()
    for listing in sorted(CORPUS.glob("edits/*/cases.json")):

        def model(name, folder=listing.parent):
            return formats.read((folder / f"{name}.FCStd").read_bytes(), "part.FCStd").model

        for edit in json.loads(listing.read_text())["edits"]:
            if edit["case"] in ("dimension", "cell"):
                theirs = model(edit["case"])
                for sketch in recompute(model("base"), edit["set"]).model.features:
                    before, after = sketch.value("Geometry"), theirs[sketch.name].value("Geometry")
                    if sketch.kind == "sketch" and gap(before, after) > 1e-7:
                        case = {"before": before, "after": after, "constraints": sketch.value("Constraints")}
                        tally[lands(case | {"external": theirs[sketch.name].value("ExternalGeo", [])})] += 1
    print(f"edits/: {tally[True]} of {tally.total()} moved sketches land within {NEAR} mm of FreeCAD's")


def set_dimensions(folders, only_free, factor=1.04):
    """FreeCAD runs twice, over the files in two orders: where a sketch has freedom it may not agree with itself."""
    files = documents(*folders)
    first, second = (
        {
            (case["file"], case["sketch"], case["index"]): read_case(case)
            for case in ask("set_dimensions.py", files=order, each=25, factor=factor, only_free=only_free)
        }
        for order in (files, files[::-1])
    )
    keys = [key for key in first if key in second and bool(first[key]["freedom"]) == only_free]
    ours = sum(lands(first[key]) + lands(second[key]) for key in keys) / 2
    itself = sum(gap(first[key]["after"], second[key]["after"]) < NEAR for key in keys)
    kind = "under-constrained" if only_free else "fully constrained"
    print(f"{kind}, × {factor}: of {len(keys)} edits we match {ours:g}; FreeCAD matches itself in {itself}")


def speed():
    for count in (50, 500):
        for side, what in ((1.0, "unchanged"), (1.04, "every element moves")):
            sketch, start = ring(count, side), time.process_time()
            solve(*sketch)
            print(f"{count} lines, {what}: {time.process_time() - start:.3f} s")


if __name__ == "__main__":
    speed()
    edited_files()
    set_dimensions(["parts"], only_free=False)
    set_dimensions(["parts", "odd"], only_free=True)
