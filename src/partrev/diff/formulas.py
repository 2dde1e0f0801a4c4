"""The expressions that drive one value, on both sides."""

from collections.abc import Mapping
from dataclasses import replace

from partrev.base.words import shorten
from partrev.diff.pairing import DiffFinding, Pairing
from partrev.diff.tolerance import same, same_frame
from partrev.diff.words import contrast
from partrev.model.differences import Change
from partrev.model.feature import Feature, Value
from partrev.model.frame import Frame
from partrev.model.tree import is_placement

Piece = tuple[object, ...]  # a piece of a value, such as ("Base", "x"); empty for all of it
Paths = Mapping[Piece, str]

_HALVES: dict[object, object] = {"Base": "position", "Rotation": "rotation"}  # of a placement, as a value has them
_AXES: dict[object, object] = {"x": 0, "y": 1, "z": 2}


class DrivingFormulas:
    """The formulas that drive one value, and which of them were edited."""

    def __init__(self, pairing: Pairing, old: Feature, before: Paths, new: Feature, after: Paths) -> None:
        self.paths = after
        self.edits = [
            (part, old.expressions.get(before.get(part, "")), new.expressions.get(after.get(part, "")))
            for part in {**before, **after}
            if not pairing.same_formula(old, before.get(part), new, after.get(part))
        ]

    def finding(self, change: Change, key: str, differs: bool) -> DiffFinding | None:
        """Give the change of a value, with what happened to its formulas. None where neither changed."""
        if self.edits:
            edits = "; ".join(_part_words(part) + _edit_words(was, now) for part, was, now in self.edits)
            if differs:
                return DiffFinding(replace(change, text=f"{change.text} ({edits})"), key)
            return DiffFinding(replace(change, aspect="parameter", text=f"{change.text}: {edits}"), key)
        return DiffFinding(change, key, self._driving(change.old, change.new)) if differs else None

    def _driving(self, old: Value, new: Value) -> list[str]:
        """The paths that account for all that changed. A formula may hold x while the author moved y: then none."""
        if not self.paths or () in self.paths:
            return list(self.paths.values())
        pieces = {_piece(part): path for part, path in self.paths.items()}
        changed: list[Piece] = []
        if is_placement(old) and is_placement(new):
            if not same_frame(*(Frame(rotation=tuple(value["rotation"])) for value in (old, new))):
                changed.append(("rotation",))
            changed += [("position", n) for n in range(3) if not same(old["position"][n], new["position"][n])]
        elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
            changed = [(n,) for n in range(len(new)) if not same(old[n], new[n])]
        found = [[path for piece, path in pieces.items() if piece[: len(one)] == one[: len(piece)]] for one in changed]
        return list(dict.fromkeys(path for paths in found for path in paths)) if all(found) else []


def _piece(part: Piece) -> Piece:
    first = _HALVES.get(part[0], part[0])
    return tuple(_AXES.get(step, step) for step in (first, *part[1:]))


def _part_words(part: Piece) -> str:
    steps = [str(step).lower() for step in part if step not in _HALVES]
    return "".join(f"{'xyz'[int(step)] if step in ('0', '1', '2') else step} " for step in steps)


def _edit_words(old: str | None, new: str | None) -> str:
    if old is None or new is None:
        return f"now = {shorten(new)}" if new else f"no longer = {shorten(old or '')}"
    return "formula " + " → ".join(contrast(old, new))
