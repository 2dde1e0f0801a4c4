"""Has FreeCAD export edits as STEP, and judges their diffs by its own figures."""

import json
import math

from tests.oracle.freecad import ask

CASES = ("resave", "size", "tiny", "add")


def exports(folder, into, program=None):
    """The base and each edit as STEP. Gives the cases."""
    cases = json.loads((folder / "cases.json").read_text())
    edits = [edit for edit in cases["edits"] if edit["case"] in CASES]
    jobs = [
        (folder / f"{case}.FCStd", list(solids), into / f"{folder.name}-{case}.step")
        for case, solids in [("base", cases["solids"]), *((edit["case"], edit["solids"]) for edit in edits)]
    ]
    if jobs := [job for job in jobs if not job[2].exists()]:
        ask("export_step.py", program, exports=jobs)
    return cases["solids"], edits


def verdict(diff, base, edit):
    """By FreeCAD's own figures for the edit and its solids."""
    features = diff.parts[0].features
    totals = [
        [sum(solid[key] for solid in side.values()) for key in ("volume", "area")] for side in (base, edit["solids"])
    ]
    if all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(*totals, strict=True)):
        if not diff.changed:
            return "unchanged, as FreeCAD has it"
        if edit["case"] == "resave":
            return "WRONG: a change where there is none"
    if not diff.changed:
        return "WRONG: no change"
    if edit["case"] == "add":
        new = [feature for feature in features if feature.side == "added" and not feature.derived]
        return "names the new hole" if any(feature.kind == "hole" for feature in new) else "MISSED: told as no hole"
    changes = [change for feature in features if feature.kind != "body" for change in feature.changes]
    sizes = [(c.old, c.new) for f in features for c in f.changes if c.unit == "mm" and isinstance(c.new, float)]
    old, new = abs(edit["old"]), abs(edit["new"])
    if any(math.dist(size, (k * old, k * new)) < 1e-3 for size in sizes for k in (1, 2)):
        return "names the dimension's two values"
    amounts = [abs(b - a) for a, b in sizes]
    amounts += [math.dist(c.old["position"], c.new["position"]) for c in changes if c.field == "Placement"]
    amounts += [math.dist(c.old, c.new) for c in changes if c.aspect == "frame" and c.field == "faces"]
    if any(abs(amount - k * abs(new - old)) < 1e-3 for amount in amounts for k in (0.5, 1, 2)):
        return "names a dimension that changed by its amount"
    return "MISSED: told in other terms"
