"""What a comparison gives."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from partrev.model.feature import Value

Answer: TypeAlias = Literal["yes", "no", "unknown"]
Aspect: TypeAlias = Literal["parameter", "frame", "position", "operation", "label"]
Class: TypeAlias = Literal["A", "B", "C", "D", "X"]
Side: TypeAlias = Literal["added", "removed"]

PIN = "Pin"  # the field of a document's change, where a file that its release pins is another
SOURCE_FIELD = "Source"  # the same, for an edit to the text of a program
PMI_FIELD = "PMI"  # the same, for a dimension, tolerance, datum or note that a file states of its faces
COLOUR_FIELD = "colour"
ATTRIBUTE_FIELDS = ("part number", "revision", "description", "material", "amount of material", "density")
STATED_FIELDS = (PMI_FIELD, COLOUR_FIELD, *ATTRIBUTE_FIELDS)  # all that a file without a history says besides its shape
FOLLOWS_MOVE = "its references follow the move"  # the note on a file that was respelt for files that moved
AS_PLACED = "each dimension has the value with which it was placed, since the file holds no later one"  # a note
DRAGGED = "dragged on the page"  # the text of a change that only moves something about a drawing

_GRAVEST: dict[Aspect, Class] = {"frame": "D", "parameter": "C", "operation": "C", "position": "B"}


@dataclass(frozen=True, slots=True)
class Cause:
    """The author's own edit that a derived change goes back to."""

    feature: str
    field: str = ""  # empty for the feature as a whole


@dataclass(frozen=True, slots=True)
class Change:
    """One difference in one field of a feature or of the document."""

    aspect: Aspect
    field: str
    old: Value
    new: Value
    text: str
    unit: str = ""
    derived: bool = False
    cause: Cause | None = None  # None for a derived change whose cause is in another file, or older than both
    moves: tuple[str, ...] = ()  # the sketch elements that a dimension took with it

    def to_json(self) -> dict[str, Any]:
        """Give it as `--json` prints it."""
        return {
            "aspect": self.aspect,
            "field": self.field,
            "old": self.old,
            "new": self.new,
            "unit": self.unit or None,
            "text": self.text,
            "derived": self.derived,
            "cause": self.cause and {"name": self.cause.feature, "field": self.cause.field or None},
            "moves": list(self.moves),
        }


def gravest(changes: Iterable[Change]) -> Class:
    """Give the class of a feature with these changes: D before C, C before B, and A for none that counts."""
    aspects = {change.aspect for change in changes}
    return next((letter for aspect, letter in _GRAVEST.items() if aspect in aspects), "A")


@dataclass(frozen=True, slots=True)
class FeatureDiff:
    """What became of one feature: its class, and its changes."""

    name: str
    label: str
    kind: str
    class_: Class
    text: str
    side: Side | None = None
    derived: bool = False
    changes: tuple[Change, ...] = ()
    old_name: str | None = None  # None for an added feature
    within: tuple[str, ...] = ()  # the labels of the bodies, parts and folders that hold it, outermost first
    headline: str = ""  # of a recognised feature: its text without its name and place, which many may share

    @property
    def changed(self) -> bool:
        return bool(self.side or self.changes)

    def to_json(self) -> dict[str, Any]:
        """Give it as `--json` prints it."""
        return {
            "name": self.name,
            "label": self.label,
            "kind": self.kind,
            "class": self.class_,
            "side": self.side,
            "derived": self.derived,
            "changes": [change.to_json() for change in self.changes],
            "text": self.text,
            "old_name": self.old_name,
            "within": list(self.within),
        }


@dataclass(frozen=True)
class PartDiff:
    """What changed in one file, with every feature of either side."""

    path: str
    features: tuple[FeatureDiff, ...] = ()
    document: tuple[Change, ...] = ()  # changes to the comment, the licence and the like
    not_compared: tuple[str, ...] = ()
    state: str = "modified"  # or "added", "removed" or "renamed"
    old_path: str | None = None
    compared: bool = True  # False where the bytes differ in something that could not be compared
    notes: tuple[str, ...] = ()  # differences between the files that are no change to the part

    @property
    def changed(self) -> bool:
        """Whether anything differs, even if only something that was not compared."""
        inside = bool(self.document) or any(feature.changed for feature in self.features)
        return inside or self.state != "modified" or not self.compared

    @property
    def answer(self) -> Answer:
        """Whether the part changed. It is "unknown" where all that differs is something that was not compared."""
        if not self.changed:
            return "no"
        return "unknown" if self.features and not replace(self, compared=True).changed else "yes"

    @property
    def source_edits(self) -> tuple[Change, ...]:
        """The edits to a program's text, whether or not its features show them."""
        return tuple(change for change in self.document if change.field == SOURCE_FIELD)

    def __getitem__(self, name: str) -> FeatureDiff:
        """A feature by its name. Where a name was given out again, the one that has it now."""
        found = [feature for feature in self.features if feature.name == name]
        if not found:
            raise KeyError(name)
        return min(found, key=lambda feature: feature.side == "removed")

    def to_json(self) -> dict[str, Any]:
        """Give it as `--json` prints it."""
        return {
            "path": self.path,
            "old_path": self.old_path,
            "state": self.state,
            "changed": self.changed,
            "answer": self.answer,
            "features": [feature.to_json() for feature in self.features],
            "document": [change.to_json() for change in self.document],
            "compared": self.compared,
            "not_compared": list(self.not_compared),
            "notes": list(self.notes),
        }


@dataclass(frozen=True)
class Diff:
    """What changed in any number of files."""

    parts: tuple[PartDiff, ...] = ()

    @property
    def changed(self) -> bool:
        return any(part.changed for part in self.parts)

    @property
    def answer(self) -> Answer:
        """Whether any part changed: "yes", "no" or "unknown"."""
        answers = {part.answer for part in self.parts}
        return "yes" if "yes" in answers else "unknown" if "unknown" in answers else "no"

    def to_json(self) -> dict[str, Any]:
        """Give it as `--json` prints it."""
        return {"changed": self.changed, "answer": self.answer, "parts": [part.to_json() for part in self.parts]}
