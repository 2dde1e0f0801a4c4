"""Fresh edits, made by FreeCAD on real files that corpus/edits does not use, against what the diff says of them.

python -m benchmarks.diff_edits [SEED]
"""

import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

import partrev
from tests.oracle.diffs import faults
from tests.oracle.freecad import CORPUS, ask, documents


def main():
    used = {CORPUS / json.loads(file.read_text())["original"] for file in CORPUS.glob("edits/*/cases.json")}
    files = [path for path in documents("parts") if path not in used]
    right, tried = Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder:
        for edit in ask("scripted_edits.py", files=files, folder=folder, seed=sys.argv[1:]):
            wrong = faults(partrev.compare(edit["base"], edit["file"]), edit)
            tried[edit["case"]] += 1
            right[edit["case"]] += not wrong
            if wrong:
                print(Path(edit["original"]).name, edit["case"], edit["object"], *wrong)
    for case in tried:
        print(f"{case:12}{right[case]:4} of {tried[case]}")
    print(f"{'all':12}{right.total():4} of {tried.total()}, on {len(files)} files")


if __name__ == "__main__":
    main()
