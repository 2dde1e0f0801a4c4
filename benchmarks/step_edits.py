"""FreeCAD's STEP exports of the corpus's scripted edits, against what the diff says of them.

python -m benchmarks.step_edits [--parts N] [--keep FOLDER] [NAME]...
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import partrev
from tests.oracle.freecad import CORPUS
from tests.oracle.step_diffs import exports, verdict


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--parts", type=int, help="only the first N")
    parser.add_argument("--keep", type=Path, help="a folder for the exports, which a later run uses again")
    options = parser.parse_args()
    folders = [path.parent for path in sorted(CORPUS.glob("edits/*/cases.json"))]
    counts = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        into = options.keep or Path(scratch)
        for folder in [each for each in folders if each.name in options.names or not options.names][: options.parts]:
            base, edits = exports(folder, into)
            for edit in edits:
                diff = partrev.compare(*(into / f"{folder.name}-{case}.step" for case in ("base", edit["case"])))
                counts[edit["case"], said := verdict(diff, base, edit)] += 1
                if said.startswith(("WRONG", "MISSED")):
                    print(
                        f"{folder.name} {edit['case']} {edit.get('set', '')} (was {edit.get('old')}): {said}",
                        flush=True,
                    )
    for (case, said), count in sorted(counts.items()):
        print(f"{case:7}{count:4}  {said}")


if __name__ == "__main__":
    main()
