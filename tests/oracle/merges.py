"""Judges merges of real files: FreeCAD opens each result, recomputes it, and must get the right solids."""

import json
import math

from partrev.api.build import build
from partrev.api.merge import merge_file
from partrev.base.errors import PartrevError
from partrev.formats.freecad.settings import with_settings
from partrev.merge.files import Merged
from partrev.repo.part_arguments import open_part
from tests.oracle.freecad import CORPUS, ask


def listed(corpus=CORPUS):
    for file in sorted(corpus.glob("edits/*/cases.json")):
        for case in json.loads(file.read_text())["merges"]:
            files = {word: file.with_name(f"{case.get(word, word)}.FCStd") for word in ("base", "ours", "theirs")}
            solids = {name: [solid["volume"], solid["area"]] for name, solid in case["solids"].items()}
            yield {"title": f"{file.parent.name}: {case['ours']} + {case['theirs']}", "solids": solids, **files}


def settings(corpus=CORPUS):
    """Each listed edit, set into the file as its author first saved it."""
    for file in sorted(corpus.glob("edits/*/cases.json")):
        cases = json.loads(file.read_text())
        for case in filter(lambda case: case.get("set"), cases["edits"]):
            solids = {name: [solid["volume"], solid["area"]] for name, solid in case["solids"].items()}
            title = f"{file.parent.name}: {case['set'][0]}"
            yield {"title": title, "base": corpus / cases["original"], "set": case["set"], "solids": solids}


def made(case, verify):
    if "set" not in case:
        return merge_file(case["base"], case["ours"], case["theirs"], verify=verify)
    data, _, warnings = edited_with(case["base"], case["set"], verify=verify)
    return Merged(case["title"], data, verified=verify and "unverified" not in str(warnings), warnings=tuple(warnings))


def edited_with(path, settings, *, verify=True):
    part = open_part(path)
    return with_settings(part.data, part.path, part.neighbour, settings, verify=verify)


def same_solid(found, wanted):
    """By volume, and by the centre of mass where the answer has one: a move need not change a volume."""
    near = 1e-6 * abs(wanted[0]) ** (1 / 3)
    placed = not wanted[2:] or math.dist(found[2:], wanted[2:]) < 10 * near
    return placed and math.isclose(found[0], wanted[0], rel_tol=1e-6)


def same_solids(found, wanted):
    """Not by name, since a feature that both sides added may be renamed."""
    left = list(found)
    for solid in wanted:
        if not (match := next((each for each in left if same_solid(each, solid)), None)):
            return False
        left.remove(match)
    return not left


def verdicts(cases, folder, program=None, verify=True):
    """Each case with what became of it, and a word on why."""
    written = []
    for number, case in enumerate(cases):
        try:
            merged = made(case, verify)
        except PartrevError as error:
            yield case, "refused", error.message
            continue
        if merged.conflicts:
            yield case, "conflict", "; ".join(f"{each.id} {each.text}" for each in merged.conflicts)
        else:
            written.append((case, merged, folder / f"merged{number}.FCStd"))
            written[-1][2].write_bytes(merged.data)
    answers = ask("open_merges.py", program, files=[file for *_, file in written])
    for (case, merged, file), answer in zip(written, answers, strict=True):
        wanted = list(case["solids"].values())
        if answer["errors"] or answer["stale"]:
            yield case, "WRONG", f"{file.name}: errors {answer['errors']}, stale {answer['stale']}"
        elif not same_solids(answer["solids"].values(), wanted):
            yield case, "WRONG", f"{file.name}: {answer['solids']}, not {case['solids']} {merged.warnings[:-1]}"
        elif merged.verified is False:
            yield case, "right, unverified", "; ".join(merged.warnings[:-1])
        elif not (built := build(file)).ok:
            yield case, "right, but partrev does not build the file", f"{file.name}: {built.errors[0]}"
        else:
            yield case, "right", ""
