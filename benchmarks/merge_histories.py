"""Takes the middle edit back out of every three successive versions in the corpus's histories, and asks FreeCAD.

python -m benchmarks.merge_histories --keep DIR           # each must conflict, or recompute in FreeCAD to our build
python -m benchmarks.merge_histories --keep DIR --caches  # and each corpus merge must write the same bytes with an
                                                          # empty cache as with one warmed by the whole corpus
The exit status is 1 if any does not.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

from partrev.api.build import build
from partrev.api.merge import merge_file
from partrev.base.errors import PartrevError
from tests.oracle.freecad import CORPUS, ask, documents
from tests.oracle.merges import listed, same_solid


def reverts(corpus=CORPUS):
    for history in sorted((corpus / "histories").iterdir()):
        versions = sorted(file for file in history.iterdir() if file.suffix.lower() == ".fcstd")
        for first, middle, last in zip(versions, versions[1:], versions[2:], strict=False):
            yield {"title": f"{history.name}/{middle.stem}", "base": middle, "ours": last, "theirs": first}


def merged(case):
    return merge_file(case["base"], case["ours"], case["theirs"])


def in_freecad(file, folder):
    """A plain recompute and a full one. The answers are kept in the folder, by the file's bytes."""
    kept = folder / f"{hashlib.sha256(file.read_bytes()).hexdigest()}.json"
    if not kept.exists():
        try:
            answers = ask("recomputed.py", file=file)
        except subprocess.CalledProcessError:
            answers = [{"solids": {}, "errors": {"FreeCAD": "it crashed"}}] * 2
        kept.write_text(json.dumps(answers))
    return json.loads(kept.read_text())


def differing(file, answer):
    """The solids that FreeCAD and our build do not both have, with one volume and centre of mass."""
    ours = {solid.name: [solid.volume, solid.area, *solid.centroid] for solid in build(file).solids}
    theirs = answer["solids"]
    return {
        name: f"ours {ours.get(name, [None])[0]}, FreeCAD's {theirs.get(name, [None])[0]}"
        for name in sorted({*ours, *theirs})
        if name not in ours or name not in theirs or not same_solid(ours[name], theirs[name])
    }


def faults(file, folder):
    """The objects that FreeCAD fails, and the solids that it gets otherwise than we build them."""
    errors, solids = {}, {}
    for answer in in_freecad(file, folder):
        errors |= answer["errors"]
        solids |= differing(file, answer)
    return errors, solids


def verdict(case, result, folder):
    """What became of the case, and a word on why."""
    if result.conflicts:
        return "conflict", "; ".join(f"{each.id} {each.text}" for each in result.conflicts)
    file = folder / f"{case['title'].replace('/', '-')}.FCStd"
    file.write_bytes(result.data)
    errors, solids = faults(file, folder)
    # The histories lack the files that they link to, so FreeCAD fails many objects in every version.
    sides = [faults(case[side], folder) for side in ("ours", "theirs")] if errors or solids else []
    inherited = {name for side in sides for found in side for name in found}
    inherited |= {new for old, new in result.renamed.items() if old in inherited}
    if new := {name: why for name, why in (errors | solids).items() if name not in inherited}:
        word, why = "WRONG", str(new)
    elif solids:
        word, why = "differs as a side does", str(solids)
    else:
        word, why = "equal", f"FreeCAD fails {len(errors)} objects, as in a side" if errors else ""
    doubts = [text for text in result.warnings if text.startswith("unverified")]
    return f"{word}, unverified" if result.verified is False else word, "; ".join(filter(None, (why, *doubts[:3])))


def cold(case):
    with tempfile.TemporaryDirectory() as empty, patch.dict(os.environ, XDG_CACHE_HOME=empty):
        return merged(case)


def cache_dependent(cases, results):
    """The titles of the merges that give another result once every document of the corpus has been built."""
    with tempfile.TemporaryDirectory() as warm, patch.dict(os.environ, XDG_CACHE_HOME=warm):
        for file in documents("parts", "odd", "edits", "histories", "assemblies"):
            with suppress(PartrevError):
                build(file)
        return [case["title"] for case in cases if merged(case) != results[case["title"]]]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--keep", type=Path, help="a folder for the files and FreeCAD's answers, for later runs too")
    parser.add_argument("--match", default="", help="only the cases whose title has this text")
    parser.add_argument("--caches", action="store_true", help="also compare an empty cache with a warm one")
    options = parser.parse_args()
    counts, results = Counter(), {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(exist_ok=True)
        for case in (case for case in reverts() if options.match in case["title"]):
            results[case["title"]] = cold(case)
            word, why = verdict(case, results[case["title"]], folder)
            counts[word] += 1
            print(f"{word}: {case['title']}" + (f": {why}" if why else ""), flush=True)
        print(f"{counts.total()} reverts: " + ", ".join(f"{count} {word}" for word, count in counts.most_common()))
        sys.stdout.flush()
        changed = []
        if options.caches:
            cases = [case for case in (*listed(), *reverts()) if options.match in case["title"]]
            results |= {case["title"]: cold(case) for case in cases if case["title"] not in results}
            changed = cache_dependent(cases, results)
            print(f"{len(cases)} merges: {len(changed)} change with the cache", *changed, sep="\n  ")
    sys.exit(1 if changed or any(word.startswith("WRONG") for word in counts) else 0)


if __name__ == "__main__":
    main()
