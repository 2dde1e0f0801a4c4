"""Merges of real FreeCAD files, judged by FreeCAD: it opens each result, recomputes it, and must get the right solids.

python -m benchmarks.merge_freecad listed            # every entry under `merges` in the corpus
python -m benchmarks.merge_freecad fresh --seed 2    # pairs of edits that FreeCAD makes now, on the other parts
python -m benchmarks.merge_freecad fresh --parts DIR # the same, on any folder of FreeCAD files
python -m benchmarks.merge_freecad settings          # `set` of each listed edit, on the file as first saved
python -m benchmarks.merge_freecad upgraded          # the listed merges, with sides from two versions of FreeCAD
"""

import argparse
import json
import re
import subprocess
import tempfile
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

from partrev.base.errors import PartrevError
from tests.oracle.freecad import CORPUS, ask, documents
from tests.oracle.merges import edited_with, listed, settings, verdicts


def upgraded(folder, step, corpus=CORPUS):
    """The listed merges across versions: the base as first saved, and `size` set into that, against FreeCAD 1.1."""
    for number, case in enumerate(list(listed(corpus))[::step]):
        cases = json.loads(case["base"].with_name("cases.json").read_text())
        side = next((side for side in ("ours", "theirs") if case[side].stem == "size"), None)
        if side:
            original, edited = corpus / cases["original"], folder / f"old{number}.FCStd"
            setting = next(edit["set"] for edit in cases["edits"] if edit["case"] == "size")
            with suppress(PartrevError):  # the `settings` set counts those
                edited.write_bytes(edited_with(original, setting).data)
                yield case | {"base": original, side: edited}


def unedited_parts():
    used = {json.loads(file.read_text())["original"] for file in CORPUS.glob("edits/*/cases.json")}
    return [file for file in documents("parts") if str(file.relative_to(CORPUS)) not in used]


def is_safe(file):
    """FreeCAD can run code that a script object holds, so it gets no file that has one, or links to another file."""
    try:
        with zipfile.ZipFile(file) as archive:
            return not re.search(
                rb'<Python |<Object type="[^"]*Python|<XLink[^>]* file="[^"]', archive.read("Document.xml")
            )
    except (zipfile.BadZipFile, KeyError):
        return False


def fresh(files, folder, seed, pairs):
    for number, file in enumerate(files):
        kept = folder / f"{number}.json"
        if not kept.exists():
            cases = []
            with suppress(subprocess.CalledProcessError):  # FreeCAD crashed on it, so there is no answer
                cases = ask("edit_pairs.py", file=file, number=number, folder=folder, seed=seed, pairs=pairs)
            kept.write_text(json.dumps(cases))
        if not (cases := json.loads(kept.read_text())):
            print(f"left out: {file.name}: FreeCAD does not rebuild it, or no pair of its edits", flush=True)
        yield from cases


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=["listed", "fresh", "settings", "upgraded"])
    parser.add_argument("--step", type=int, default=1, help="take every n-th case, or part")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pairs", type=int, default=3, help="for each part")
    parser.add_argument("--parts", type=Path, help="take the parts from this folder, not from the corpus")
    parser.add_argument("--old-base", action="store_true", help="the base is the part as its author saved it")
    parser.add_argument("--keep", type=Path, help="a folder for the files, which a later run uses again")
    parser.add_argument("--match", default="", help="only the cases whose title has this text")
    parser.add_argument("--no-verify", action="store_true", help="write the files without a rebuild")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        if options.set == "upgraded":
            cases = list(upgraded(folder, options.step))
        elif options.set != "fresh":
            cases = list(listed() if options.set == "listed" else settings())[:: options.step]
        else:
            files = list(filter(is_safe, documents(options.parts.resolve()))) if options.parts else unedited_parts()
            cases = fresh(files[:: options.step], folder, options.seed, options.pairs)
            cases = [case | {"base": case["original"]} if options.old_base else case for case in cases]
        counts = Counter()
        cases = [case for case in cases if options.match in case["title"]]
        for case, verdict, why in verdicts(cases, folder, verify=not options.no_verify):
            counts[verdict] += 1
            if why:
                print(f"{verdict}: {case['title']}: {why[:400]}", flush=True)
    print(f"{counts.total()} merges: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))


if __name__ == "__main__":
    main()
