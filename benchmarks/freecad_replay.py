"""FreeCAD files rebuilt by partrev, against FreeCAD's own volumes. Every case that is not a plain match is printed.

python -m benchmarks.freecad_replay [parts edits fresh old odd histories assemblies] [--only TEXT] [--keep FOLDER]

`parts` and `edits` have their answers in the corpus. The other sets ask real FreeCAD; `--keep` saves its answers.
`fresh` has new edits of the parts that `edits` does not use, and `old` the same edits of those files as first saved.
"""

import argparse
import json
import math
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import partrev
from partrev.base.errors import PartrevError
from tests.oracle.freecad import CORPUS, ask, documents

SETS = ("parts", "edits", "fresh", "old", "odd", "histories", "assemblies")


@dataclass
class Case:
    path: Path
    answers: list  # each is name → measures; any of them is right
    settings: tuple = ()


def corpus_edits():
    return [(path.parent, json.loads(path.read_text())) for path in sorted(CORPUS.glob("edits/*/cases.json"))]


def freecad_answer(path, keep, seed=None):
    folder = keep / f"seed-{seed}" / path.relative_to(CORPUS)
    if not folder.exists():
        folder.mkdir(parents=True)
        try:
            (answer,) = ask("solids_and_edits.py", path=path, base=folder / "base.FCStd", seed=seed)
            (folder / "answer.json").write_text(json.dumps(answer))
        except (OSError, subprocess.CalledProcessError):
            pass  # FreeCAD cannot open it
    found = folder / "answer.json"
    return folder, json.loads(found.read_text()) if found.exists() else None


def cases(name, keep, only, seed):
    if name == "parts":
        for file, truth in json.loads((CORPUS / "parts" / "truth.json").read_text()).items():
            yield Case(CORPUS / "parts" / file, [truth["solids"]])
    elif name == "edits":
        for folder, listing in corpus_edits():
            edits = (edit for edit in listing["edits"] if "set" in edit)
            yield from (Case(folder / "base.FCStd", [edit["solids"]], tuple(edit["set"])) for edit in edits)
    elif name in ("fresh", "old"):
        used = {CORPUS / listing["original"] for _, listing in corpus_edits()}
        for path in (path for path in documents("parts") if path not in used and only in str(path)):
            folder, answer = freecad_answer(path, keep, seed)
            edits, file = answer["edits"] if answer else (), folder / "base.FCStd" if name == "fresh" else path
            yield from (Case(file, [edit["solids"]], tuple(edit["set"])) for edit in edits)
    else:
        for path in (path for path in documents(name) if only in str(path)):
            answer = freecad_answer(path, keep)[1]
            yield Case(path, [answer["saved"], *[answer["solids"]] * (not answer["errors"])] if answer else [])


def misses(volumes, answer):
    def agree(name):
        return name in volumes and name in answer and math.isclose(volumes[name], answer[name]["volume"], rel_tol=1e-5)

    return [name for name in {*volumes, *answer} if not agree(name)]


def verdict(case):
    try:
        result = partrev.build(case.path, case.settings, cache=False)
    except PartrevError as error:
        return "refused", error.message
    volumes = {solid.name: solid.volume for solid in result.solids}
    wrong = min((misses(volumes, answer) for answer in case.answers), key=len, default=[])
    if result.errors:
        return "failed by name", "; ".join(f"{note.feature}: {note.text}" for note in result.errors[:2])
    if wrong:
        name = wrong[0]
        expected = [answer.get(name, {}).get("volume") for answer in case.answers]
        said = [f"{note.feature}: {note.text}" for note in result.warnings if note.code in ("measure", "freedom")]
        return (
            "differs, and says so" if said else "differs",
            f"{name} is {volumes.get(name)}, not {expected} {said[:1]}",
        )
    if result.stored:
        return "matches, with stored shapes", "; ".join(sorted(set(result.stored.values())))
    return ("no solids" if not volumes else "matches" if case.answers else "builds; FreeCAD cannot open it"), ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", choices=[*SETS, []])
    parser.add_argument("--only", default="", help="the files whose path holds this text")
    parser.add_argument("--keep", type=Path, help="a folder for FreeCAD's answers")
    parser.add_argument("--seed", default="1", help="of the fresh edits")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.sets or SETS:
            tally, seconds = Counter(), []
            for case in cases(name, arguments.keep or Path(scratch), arguments.only, arguments.seed):
                if arguments.only in str(case.path):
                    start = time.perf_counter()
                    word, detail = verdict(case)
                    seconds.append(time.perf_counter() - start)
                    tally[word] += 1
                    if detail:
                        print(f"  {'/'.join(case.path.parts[-3:])}", *case.settings, f"{word}: {detail}", flush=True)
            if seconds:
                counts = ", ".join(f"{count} {word}" for word, count in tally.most_common())
                times = f"median {sorted(seconds)[len(seconds) // 2]:.2f} s, longest {max(seconds):.1f} s"
                print(f"{name}: {len(seconds)} cases: {counts} ({times})", flush=True)


if __name__ == "__main__":
    main()
