"""The four things that partrev is held to, each against what FreeCAD does with the same edit."""

import math
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import partrev
from partrev.api.setting import set_in_file
from tools.differential.oracle import Oracle

Edit = dict[str, Any]  # see in_freecad/edits.py
State = dict[str, Any]  # see in_freecad/states.py

SHARE = 1e-5  # of a volume, an area or the part's size
# The warnings by which a build says that FreeCAD's may differ.
DOUBTS = ("freedom", "measure", "unchecked", "overlap", "renumbered")
FAILURES = ("expression", "failed-as-saved")  # those that name a failure which no solid depends on


class Verdict(NamedTuple):
    """`declined` covers every loud miss: a refusal, a doubt, a failure or a conflict where FreeCAD has an answer."""

    word: Literal["right", "declined", "wrong"]
    why: str = ""


RIGHT = Verdict("right")


@dataclass
class Base:
    """A document to edit."""

    oracle: Oracle
    path: Path

    @cached_property
    def solids(self) -> dict[str, Any]:
        return self.oracle.ask("reopen", path=self.path, changes=[])["solids"]


@dataclass
class Trial:
    """An edit of a document, made in FreeCAD. Of several edits, the document already has all but the last."""

    base: Base
    edits: Sequence[Edit]
    saved: Path  # where FreeCAD saves the result

    @cached_property
    def answer(self) -> dict[str, Any]:
        return self.base.oracle.ask("edit", path=self.base.path, changes=self.edits, out=self.saved)

    @cached_property
    def reopened(self) -> State:
        """FreeCAD works some values out again as it opens a file, so this can differ from the state after the edit."""
        return self.state_of(self.saved)

    def state_of(self, path: Path, *, everything: bool = True) -> State:
        return self.base.oracle.ask("reopen", path=path, changes=self.edits, everything=everything)

    @property
    def rejected(self) -> bool:
        return "rejected" in self.answer

    @property
    def after(self) -> State:
        return self.answer["after"]

    @property
    def changes_a_solid(self) -> bool:
        return not self.rejected and bool(difference(self.base.solids, self.after["solids"]))

    @property
    def breaks(self) -> bool:
        """Whether FreeCAD rejects the edit, fails a feature, or ends with an invalid solid or none."""
        if self.rejected or self.after["failures"]:
            return True
        solids = self.after["solids"]
        lost = not solids or len(solids) < len(self.base.solids)
        return lost or not all(solid["valid"] and solid["volume"] > 0 for solid in solids.values())

    @property
    def undone(self) -> bool:
        """Whether FreeCAD puts another value in the edit's place, at once or on opening the file again."""
        if self.edits[-1]["kind"] in ("formula", "cell"):
            return False
        new = self.after["values"][-1]
        is_kept = same(self.answer["taken"], new) and same(self.reopened["values"][-1], new)
        return same(self.answer["old"], new) or not is_kept

    def refusal(self, why: str) -> Verdict:
        is_our_fault = "partrev could not build it" in why  # an exception of ours is no verdict on the part
        return RIGHT if (self.breaks or self.undone) and not is_our_fault else Verdict("declined", why)


def same(first: Any, second: Any) -> bool:
    """Whether two of FreeCAD's values are equal, but for the last digits."""
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(same(first[key], second[key]) for key in first)
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-13)
    return bool(first == second)


def difference(found: dict[str, Any], expected: dict[str, Any]) -> str:
    """How one set of solids differs from another, by name, volume, area and centre of mass."""
    if found.keys() != expected.keys():
        return f"the solids are {sorted(found)}, not {sorted(expected)}"
    for name, solid in expected.items():
        for measure in ("volume", "area"):
            if not math.isclose(found[name][measure], solid[measure], rel_tol=SHARE):
                return f"the {measure} of {name} is {found[name][measure]:.8g}, not {solid[measure]:.8g}"
        if (shift := math.dist(found[name]["centre"], solid["centre"])) > SHARE * math.sqrt(solid["area"]):
            return f"the centre of {name} is {shift:.3g} mm off"
    return ""


def _state_difference(found: State, expected: State) -> str:
    if not same(found["values"], expected["values"]):
        return f"FreeCAD holds {found['values']}, not {expected['values']}"
    return "" if expected["failures"] else difference(found["solids"], expected["solids"])


def _first(failures: dict[str, str]) -> str:
    return next(f"FreeCAD fails {name}: {' '.join(why.split())}" for name, why in failures.items())


def check_diff(trial: Trial) -> Verdict | None:
    """The diff names the edited object, if the edit changed a solid or a saved value."""
    (edit,) = trial.edits
    if trial.rejected:
        return None
    kept = not same([trial.answer["old"]], trial.after["values"])
    if not trial.changes_a_solid and (not kept or edit["field"] == "Visibility"):  # that alone is the view's state
        return None
    (part,) = partrev.compare(trial.base.path, trial.saved).parts
    if any(feature.changed and feature.name == edit["object"] for feature in part.features):
        return RIGHT
    if not trial.changes_a_solid and any(edit["field"].partition(".")[0] in note for note in part.notes):
        return RIGHT  # as a value that has no effect at present
    if part.not_compared:
        return Verdict("declined", part.not_compared[0])
    if part.changed and not kept:  # the value went elsewhere, as a new placement goes to a link's own
        return RIGHT
    if not part.changed and not trial.changes_a_solid and _opens_unedited(trial):
        return RIGHT
    return Verdict("wrong", "the diff names other objects only" if part.changed else "the diff sees no change")


def _opens_unedited(trial: Trial) -> bool:
    """Whether FreeCAD undoes the edit as it opens the file, and changes no other value of that object instead."""
    every = [{"read": f"saved_values(doc.getObject({trial.edits[0]['object']!r}))"}, *trial.edits]
    old, new = (trial.base.oracle.ask("reopen", path=path, changes=every) for path in (trial.base.path, trial.saved))
    return bool(old["values"][0]) and not new["failures"] and not _state_difference(new, old)


def check_build(trial: Trial) -> Verdict | None:
    """`build --set` gives FreeCAD's solids. Where it has no words for the edit, FreeCAD's own file is built."""
    (edit,) = trial.edits
    if trial.rejected and not edit["setting"]:
        return None
    try:
        built = partrev.build(trial.base.path, [edit["setting"]]) if edit["setting"] else partrev.build(trial.saved)
    except partrev.PartrevError as error:
        return trial.refusal(error.message)
    if built.errors:
        return trial.refusal(f"{built.errors[0].feature}: {built.errors[0].text}")
    if trial.breaks and any(note.code in FAILURES for note in built.warnings):
        return RIGHT
    found = {each.name: {"volume": each.volume, "area": each.area, "centre": each.centroid} for each in built.solids}
    if trial.rejected:
        why = f"FreeCAD rejects it: {trial.answer['rejected']}"
    elif trial.after["failures"]:
        why = _first(trial.after["failures"])
    else:
        why = difference(found, trial.after["solids"])
        if why and not trial.reopened["failures"]:
            why = difference(found, trial.reopened["solids"]) and why
    doubts = [note.text for note in built.warnings if note.code in DOUBTS or _is_doubt(note.text)]
    doubts += [f"{solid.name} is not a valid solid" for solid in built.solids if not solid.valid]
    return _verdict(why, doubts)


def check_set(trial: Trial) -> Verdict | None:
    """FreeCAD opens what `set` wrote, and after a recompute holds what it would after the same edit."""
    (edit,) = trial.edits
    if not edit["setting"]:
        return None
    written, warnings = trial.saved.with_stem("set"), []
    shutil.copyfile(trial.base.path, written)
    try:
        lines = set_in_file(written, [edit["setting"]], warn=warnings.append)
    except partrev.PartrevError as error:
        return trial.refusal(error.message)
    state = trial.state_of(written)
    why = _unlike(state, trial)
    if not why and trial.changes_a_solid:  # the recompute that FreeCAD offers on opening must be enough
        why = _unlike(trial.state_of(written, everything=False), trial)
    is_undone = same(state["values"], [trial.answer["old"]]) and edit["kind"] not in ("formula", "cell")
    if not why and is_undone and lines:
        why = "FreeCAD undoes what was written"
    return _verdict(why, [warning for warning in warnings if _is_doubt(warning)])


def check_merge(ours: Trial, theirs: Trial) -> Verdict | None:
    """The merge of two edits is what FreeCAD gives when it makes both, in one order or the other."""
    if ours.breaks or theirs.breaks:
        return None
    oracle = ours.base.oracle
    both = Trial(Base(oracle, ours.saved), [*ours.edits, *theirs.edits], ours.saved.with_stem("both"))
    swapped = Trial(Base(oracle, theirs.saved), both.edits[::-1], ours.saved.with_stem("swapped"))
    merged = partrev.merge_file(ours.base.path, ours.saved, theirs.saved)
    if merged.conflicts:
        # A conflict is real if the two edits break the part together, or if one moves the value that the other sets.
        pairs = ((both, theirs), (swapped, ours))
        is_real = any(second.breaks or not same(second.answer["old"], alone.answer["old"]) for second, alone in pairs)
        return RIGHT if is_real else Verdict("declined", merged.conflicts[0].text)
    written = ours.saved.with_stem("merged")
    written.write_bytes(merged.data)
    if _share_a_list(ours, theirs):  # the second assignment would undo the first
        both = swapped = Trial(ours.base, [_as_one(*both.edits)] * 2, both.saved)
    state = both.state_of(written)
    why = _unlike(state, both)
    if why and not _unlike(state | {"values": state["values"][::-1]}, swapped):
        why = ""
    return _verdict(why, ["unverified"] if merged.verified is False else list(filter(_is_doubt, merged.warnings)))


def _share_a_list(ours: Trial, theirs: Trial) -> bool:
    """Whether both edits change one list, vector or placement."""
    (first,), (second,), old = ours.edits, theirs.edits, ours.answer["old"]
    is_list = isinstance(old, list) and first["kind"] != "drawing" and first["read"] == second["read"]
    return is_list and not any(same(side.after["values"][0], old) for side in (ours, theirs))


def _as_one(first: Edit, second: Edit) -> Edit:
    """One edit that makes the changes which two edits make to the same list."""
    place = first["read"]
    lines = [f"old = {place}", first["python"], f"ours = {place}", f"{place} = old", second["python"]]
    return first | {"python": "\n".join([*lines, f"{place} = three_way(old, ours, {place})"])}


def _is_doubt(warning: str) -> bool:
    return bool(re.search(r"^unverified|FreeCAD [\d. ]*may|cannot tell", warning))


def _verdict(why: str, doubts: Sequence[str]) -> Verdict:
    """`why` is how the answer differs from FreeCAD's. A right answer keeps its doubt, so that those can be counted."""
    if not why:
        return Verdict("right", doubts[0]) if doubts else RIGHT
    return Verdict("declined", f"{why}; {doubts[0]}") if doubts else Verdict("wrong", why)


def _unlike(state: State, trial: Trial) -> str:
    """How a file that partrev wrote differs from what FreeCAD holds after the edits, and after reopening its own."""
    if state["failures"]:
        return _first(state["failures"])
    if trial.rejected:
        return f"FreeCAD rejects it: {trial.answer['rejected']}"
    return _state_difference(state, trial.after) and _state_difference(state, trial.reopened)
