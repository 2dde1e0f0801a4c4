"""Every cell and bound property of the corpus against FreeCAD, and how the time grows along a chain of cells.

python -m benchmarks.expressions
"""

import time
from collections import Counter
from functools import cache
from pathlib import Path

from partrev.model.expressions import recompute
from partrev.model.feature import Feature, Model, Parameter
from tests.oracle.expressions import model_of, verdicts
from tests.oracle.freecad import CORPUS, ask, documents


def chain_seconds(length):
    cells = {f"A{row}": Parameter(None) for row in range(1, length)} | {f"A{length}": Parameter(1)}
    formulas = {f"A{row}": f"A{row + 1} + {length}" for row in range(1, length)}
    model = Model((Feature("Sheet", "spreadsheet", parameters=cells, expressions=formulas),))
    start = time.process_time()
    recompute(model)
    return time.process_time() - start


@cache
def neighbours(folder):
    return {path.stem: path for path in documents(folder)}


def report(answers):
    tally = Counter()
    for answer in answers:
        if "error" in answer:
            print("FreeCAD failed on", answer["file"], answer["error"])
            continue
        beside = neighbours(Path(*Path(answer["file"]).relative_to(CORPUS).parts[:2]))

        def external(name, beside=beside):
            return model_of(beside[name]) if name in beside else None

        for what, verdict, details in verdicts(answer, external):
            tally["after an edit" if answer["settings"] else "unedited", what, verdict] += 1
            if verdict != "agrees":
                print(verdict, Path(answer["file"]).name, answer["settings"][:1], details[:200])
    for key, count in sorted(tally.items()):
        print(f"{count:7}", *key, sep="  ")


def files():
    paths = documents("parts", "odd", "histories", "assemblies")
    return [path for path in paths if any(feature.expressions for feature in model_of(str(path)).features)]


if __name__ == "__main__":
    short, long = chain_seconds(1_000), chain_seconds(10_000)
    print(f"a chain of 1,000 cells: {short:.3f} s; of 10,000: {long:.3f} s; ratio {long / short:.1f}")
    report(ask("expression_values.py", files=files()))
