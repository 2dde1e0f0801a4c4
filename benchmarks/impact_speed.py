"""`impact --set` on the corpus's wind turbine, with rebuilds, beside FreeCAD: python -m benchmarks.impact_speed

FreeCAD opens the 110 documents, takes the new value and recomputes them. It looks for no collisions and judges no
stock. For each cell of cells.json, partrev runs three times: with an empty cache, again, and with another value.
"""

import argparse
import json
import shutil
import tempfile
from pathlib import Path

from benchmarks.measuring import Cost, partrev, report
from partrev.parts.graph import Graph
from partrev.repo.trees import folder_tree
from tests.oracle.freecad import CORPUS, ask

MASTER = "Master_of_Puppets.FCStd"


def compare(folder, order, setting):
    print(setting)
    (answer,) = ask("cell_time.py", folder=folder, master=MASTER, order=order, setting=setting)
    theirs = report("  FreeCAD", Cost(**answer))
    field, _, value = setting.partition("=")
    runs = {"empty cache": setting, "the same again": setting, "another value": f"{field}={float(value) * 1.01:g}"}
    with tempfile.TemporaryDirectory() as cache:
        for title, made in runs.items():
            ours = partrev("impact", MASTER, "--set", made, "--json", cwd=folder, cache=cache)
            gains = f"{theirs.seconds / ours.seconds:.2f}× as fast; {theirs.cpu / ours.cpu:.2f}× by CPU"
            report(f"  partrev, {title}: {len(ours.json['affected'])} files", ours, gains)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cells", nargs="*", help="only the cells with one of these words in their names")
    words = parser.parse_args().cells or [""]
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(CORPUS / "assemblies" / "turbine", Path(scratch) / "turbine")
        tree = folder_tree(folder)
        order = Graph(tree).order(path for path in tree.files if path.endswith(".FCStd"))
        for setting in json.loads(tree.read("cells.json")):
            if any(word in setting for word in words):
                compare(folder, order, setting)
