"""`impact --set` on the corpus's wind turbine, against FreeCAD: python -m benchmarks.impact_freecad

First the cells of cells.json. Then a seeded sample of the master's 116 typed numbers, in three ways. For `--values` of
them, FreeCAD says in which documents a property changes. For `--volumes` of them, it recomputes all 110 documents,
which takes a minute each, and says whose solids change in volume or move: partrev has to name each. Those that reach
a binder's varied copy come first, since no property shows what becomes of such a copy. For `--solids` of those,
partrev rebuilds as well, and its verdicts are compared.
"""

import argparse
import json
import random
import shutil
import tempfile
from collections import Counter
from pathlib import Path

from partrev.impact.assess import impact_between
from partrev.impact.describe import describe
from partrev.impact.reach import Reach
from partrev.impact.staleness import stale_among
from partrev.parts.graph import Graph
from partrev.parts.tree_documents import TreeDocuments
from partrev.repo.trees import folder_tree
from tests.oracle.freecad import CORPUS, ask

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--values", type=int, default=20, metavar="N")
parser.add_argument("--volumes", type=int, default=0, metavar="N")
parser.add_argument("--solids", type=int, default=0, metavar="N")
parser.add_argument("--answers", type=Path, help="keep FreeCAD's answers in this folder, or take them from it")
parser.add_argument(
    "--master",
    type=Path,
    default=CORPUS / "assemblies" / "turbine" / "Master_of_Puppets.FCStd",
    help="that of another project, in its top folder. FreeCAD opens every file there, and runs its script objects",
)
options = parser.parse_args()
FOLDER, MASTER = options.master.resolve().parent, options.master.name
tree = folder_tree(FOLDER)
graph, before = Graph(tree), TreeDocuments(tree)


def sample():
    """For each cell that holds a typed number: 4% more, or one more of what is counted."""
    settings = []
    for sheet in before.open(MASTER).model.features:
        for address, cell in sheet.parameters.items():
            if cell.alias and address not in sheet.expressions and type(cell.value) in (int, float) and cell.value:
                value = cell.value + 1 if "Number" in cell.alias else round(cell.value * 1.04, 6)
                settings += [f"{sheet.name}.{cell.alias}={value} {cell.unit}".strip()]
    random.Random(1).shuffle(settings)
    return settings


def reach_of(setting):
    """As `impact` finds it, but the files as they are get worked out only once."""
    reach = Reach(before, TreeDocuments(tree, {MASTER: [setting]}, before), graph)
    reach.follow([MASTER])
    return reach


def varying_first():
    return sorted(sample(), key=lambda setting: not reach_of(setting).variants)


def answers(script, settings, folder):
    kept = folder and folder / f"{Path(script).stem}.jsonl"
    if kept and kept.exists():
        return [json.loads(line) for line in kept.read_text().splitlines()]
    order = graph.order(path for path in tree.files if path.endswith(".FCStd"))
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(FOLDER, Path(scratch) / "project")
        found = ask(script, folder=copy, master=MASTER, order=order, settings=settings())
    if kept:
        kept.write_text("".join(json.dumps(answer) + "\n" for answer in found))
    return found


def compare(setting, theirs, tally, rebuild=False):
    """Of the files that FreeCAD does not list, a holder has a changed part in it, and a reader an idle cell."""
    if rebuild:
        affected = impact_between(tree, tree, settings={MASTER: [setting]}).affected
    else:
        affected = describe(reach_of(setting), graph, setting).affected
    missed = sorted(set(theirs) - {part.path for part in affected if part.features})
    more = [part for part in affected if part.path not in theirs]
    kinds = Counter("holders" if "links to" in p.reason else "others" if p.features else "readers" for p in more)
    tally.update(kinds, cells=1, theirs=len(theirs), missed=len(missed))
    print(f"{setting:62} FreeCAD {len(theirs):3}, missed {missed or 0}, more {dict(kinds)}", flush=True)
    return affected


def main():
    tallies = {
        word: Counter() for word in ("cells.json", "values", "volumes", "volumes or places", "solids", "verdicts")
    }
    for setting, changed in json.loads(tree.get("cells.json") or "{}").items():
        compare(setting, changed, tallies["cells.json"])
    if options.values:
        found = answers("master_values.py", lambda: sample()[: options.values], options.answers)
        for answer in found[: options.values]:
            compare(answer["setting"], answer["values"], tallies["values"])
    if count := max(options.volumes, options.solids):
        first, *rest = answers("master_cells.py", lambda: varying_first()[:count], options.answers)
        for answer in rest[: options.volumes]:
            compare(answer["setting"], answer["volumes"], tallies["volumes"])
            compare(answer["setting"], answer["solids"], tallies["volumes or places"])
        stale = stale_among(graph.savers(), graph, lambda _: None, None).keys()
        print(f"As saved, {len(stale)} are stale; FreeCAD alters {len(stale & set(first['solids']))} of them.")
        print(
            f"It changes volumes in {len(first['volumes'])}; not found stale: {sorted(set(first['volumes']) - stale)}"
        )
        for answer in rest[: options.solids]:
            for part in compare(answer["setting"], answer["solids"], tallies["solids"], rebuild=True):
                truth = (
                    "fails"
                    if part.path in answer["failing"]
                    else "changes"
                    if part.path in answer["solids"]
                    else "same"
                )
                tallies["verdicts"][f"{part.verdict} (FreeCAD: {truth})"] += 1
                if part.verdict != truth:
                    print(f"    {part.path}: {part.verdict}, FreeCAD: {truth}. {part.detail[:300]}", flush=True)
    for word, tally in tallies.items():
        print(f"{word}: {dict(tally)}")


if __name__ == "__main__":
    main()
