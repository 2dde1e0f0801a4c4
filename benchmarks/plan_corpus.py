"""Process plans for the corpus's STEP files, and `plan --check` on its edits and histories.

    python benchmarks/plan_corpus.py [mfcad] [step] [histories] [edits] [exports] [--every N] [--verbose]

Each route is checked against its own network. FreeCAD's volumes, areas and the kind of edit say what a verdict may be:
a file that was only saved again or relabelled holds, and one whose solids changed does not.
"""

import argparse
import json
import os
import tempfile
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

from partrev.api.build import build
from partrev.api.planning import check_plan, plan
from partrev.base.errors import PartrevError

CORPUS = Path(os.environ.get("PARTREV_CORPUS") or Path(__file__).parents[2] / "shared" / "corpus")


def plans(files, verbose):
    tally, setups, alerts = Counter(), Counter(), Counter()
    for file in files:
        start = time.process_time()
        try:
            made = plan(file)
        except PartrevError as error:
            tally["a named reason"] += 1
            print(f"  {error.message}")
            continue
        for each in made.plans:
            assert not list(each.network.faults(each.route)), file
            faces = {face for node in each.nodes for face in node.faces}
            assert len(faces) == len(each.piece.surfaces), file
            setups[len(each.route)] += 1
        alerts.update({alert.kind for alert in made.alerts})
        tally["a plan" if made.plans else "a named reason"] += 1
        for reason in made.not_planned[:2]:
            print(f"  {file.relative_to(CORPUS)}: {reason}")
        if verbose:
            sizes = [(len(each.piece.surfaces), len(each.route), len(each.alerts)) for each in made.plans]
            print(f"  {file.relative_to(CORPUS)}: faces, set-ups, alerts {sizes}, {time.process_time() - start:.1f} s")
    print(f"  {dict(tally)}; solids by set-ups {dict(sorted(setups.items()))}; files with alerts {dict(alerts)}")


def histories(every, verbose):
    tally = Counter()
    for folder in sorted(log.parent for log in CORPUS.glob("step/*/log.json"))[::every]:
        for old, new in pairwise(sorted(folder.glob("*.step"))):
            found = check_plan(old, new)
            tally[found.verdict] += 1
            if verbose:
                print(f"  {new.relative_to(CORPUS)}: {found.verdict}: {found.reasons[0][:230]}")
    print(f"  {dict(tally)}")


def exports(every, verbose):
    """A FreeCAD part and its STEP export are one solid, so they must have one route."""

    def routes(part):
        return sorted(json.dumps(each["route"]) for each in plan(part).to_json()["plans"])

    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for base in sorted(CORPUS.glob("edits/*/base.FCStd"))[::every]:
            build(base, output=(export := Path(folder, "export.step")))
            result = "equal" if routes(base) == routes(export) else "unequal", check_plan(base, export).verdict
            tally[", ".join(result)] += 1
            if verbose and result != ("equal", "holds"):
                print(f"  {base.parent.name}: {result}")
    print(f"  {dict(tally)}")


def differ(old, new):
    return old.keys() != new.keys() or any(
        abs(old[name][word] - new[name][word]) > 1e-7 * abs(old[name][word])
        for name in old
        for word in ("volume", "area")
    )


def edits(every, verbose):
    tally, wrong = Counter(), 0
    for file in sorted(CORPUS.glob("edits/*/cases.json"))[::every]:
        cases = json.loads(file.read_text("utf-8"))
        for edit in cases["edits"]:
            found = check_plan(file.with_name("base.FCStd"), file.with_name(f"{edit['case']}.FCStd"))
            tally[edit["case"], found.verdict] += 1
            if edit["case"] in ("resave", "relabel"):
                right = found.verdict == "holds"
            else:
                right = found.verdict != "holds" or not differ(cases["solids"], edit["solids"])
            wrong += not right
            if not right or (verbose and found.verdict in ("broken", "unknown")):
                print(f"  {'WRONG ' * (not right)}{file.parent.name} {edit['case']}: {found.reasons[0][:230]}")
    for case in dict.fromkeys(case for case, _ in tally):
        print(f"  {case}: { ({verdict: count for (each, verdict), count in tally.items() if each == case}) }")
    print(f"  {tally.total() - wrong} of {tally.total()} agree with FreeCAD's answers")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["mfcad", "step", "histories", "edits", "exports"])
    parser.add_argument("--every", type=int, default=1, help="take only every Nth file")
    parser.add_argument("--verbose", action="store_true")
    given = parser.parse_args()
    for name in given.sets:
        print(name)
        if name in ("mfcad", "step"):
            plans(sorted((CORPUS / name).rglob("*.step"))[:: given.every], given.verbose)
        else:
            {"histories": histories, "edits": edits, "exports": exports}[name](given.every, given.verbose)


if __name__ == "__main__":
    main()
