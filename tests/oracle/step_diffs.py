"""Has FreeCAD export edits as STEP, and judges their diffs by its own figures."""

import json
import math
import re
from collections import defaultdict

from partrev.diff.compare import compare_sources
from partrev.diff.faces import skins_of
from partrev.formats.step.compare.occurrences import OccurrenceMatcher, occurrences_in
from partrev.parts.opening import open_file
from partrev.parts.placing import bodies_of
from partrev.reports.scene.tags import tags_of
from partrev.reports.viewing.scenes import diff_scene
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


def disagreements(old, new):
    """The faces that the tree and the picture of two STEP files, each of one part, do not tell alike."""
    sources = open_file(old), open_file(new)
    models = [source.reading.model for source in sources]
    (pair,) = OccurrenceMatcher(*map(occurrences_in, models)).pairs()
    scene = diff_scene(*sources, compare_sources(*sources), material=False)
    found = []
    for word, source, side, tags in zip(("old", "new"), sources, scene.sides, tags_of(scene), strict=True):
        told = defaultdict(set)
        for fate in pair.fit.fates:
            told[getattr(fate, word)].add(
                "gone" if None in (fate.old, fate.new) else "stays" if fate.stayed else "moves"
            )
        skin = getattr(pair, word).shape.skin
        for patch in skins_of(bodies_of(source)[0])[0]:
            at = min(range(len(skin)), key=lambda at: math.dist(_place(skin[at]), _place(patch)))
            tag, difference = tags[0][patch.members[0]], side.placed[0].differences.get(patch.members[0])
            is_alone = difference and re.search("(added|removed), at", difference.text)
            drawn = "gone" if is_alone else "moves" if tag.moved else "stays"
            if drawn != min(told[at]) or (drawn != "stays" and tag.letter == "A"):
                found.append((word, _place(patch), told[at], drawn))
    return found


def _place(patch):
    return (*patch.centroid, patch.area)
