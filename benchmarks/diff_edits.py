"""Fresh edits, made by FreeCAD on real files that corpus/edits does not use, against what the diff says of them.

python -m benchmarks.diff_edits [SEED]
"""

import json
import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

import partrev
from benchmarks.asking_freecad import CORPUS, ask, documents


def faults(diff, edit):
    """What is wrong with the diff of one edit, described as in the corpus's cases.json."""
    part = diff.parts[0]
    if edit["object"] is None:
        return ["a change where there is none"] if diff.changed else []
    reported = {feature.name for feature in part.features if feature.changed and not feature.derived}
    if reported != set(edit.get("added") or [edit["object"]]):
        return [f"reported {sorted(reported)}"]
    feature = part[edit["object"]]
    found = [] if feature.class_ == edit["class"] else [f"class {feature.class_}"]
    own = [change for change in feature.changes if not change.derived]
    if "old" in edit and not (
        len(own) == 1 and math.isclose(own[0].old, edit["old"]) and math.isclose(own[0].new, edit["new"])
    ):
        found.append(f"said {feature.text}")
    return found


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
