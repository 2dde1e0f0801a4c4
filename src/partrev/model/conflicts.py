"""What a merge could not decide, and the user's answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypeAlias

from partrev.base.errors import PartrevError
from partrev.model.feature import Value

Side: TypeAlias = Literal["base", "ours", "theirs"]
# By a conflict's id, or by ALL: "ours", "theirs", "accept", or VALUE followed by a value as it would be typed.
Resolutions: TypeAlias = Mapping[str, str]

ALL = "*"
VALUE = "value:"
SIDES: tuple[Side, Side] = ("ours", "theirs")
VERSIONS: tuple[Side, Side, Side] = ("base", "ours", "theirs")
OR_VALUE = (*SIDES, "value")
OR_ACCEPT = (*SIDES, "accept")


@dataclass(frozen=True)
class Conflict:
    """One question for the user. The same three files always give it the same id."""

    id: str  # "Pad.Length", "Pocket:removed", "Fillet:fails"
    kind: str  # field, removed, needed, order, lines, file, unwritable; from the rebuild: fails, splits, drowned ...
    feature: str  # empty where it is about a variable, or the whole file
    field: str
    base: Value
    ours: Value
    theirs: Value
    text: str
    unit: str = ""
    choices: tuple[str, ...] = SIDES  # it may also take a "value", or "accept" for the merge as it stands

    def to_json(self) -> dict[str, Any]:
        """Give it as it is stored, and as `--json` prints it."""
        return asdict(self) | {"choices": list(self.choices)}

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> Conflict:
        """Read what `to_json` gives."""
        return cls(**{**value, "choices": tuple(value["choices"])})


class Decisions:
    """Answers each conflict from the resolutions, and keeps those that have no answer."""

    def __init__(self, resolutions: Resolutions | None = None) -> None:
        self._resolutions = resolutions or {}
        self.open: dict[str, Conflict] = {}
        self.resolved: dict[str, Conflict] = {}
        self.warnings: list[str] = []
        self.renamed: dict[str, str] = {}  # what theirs added under a name, label or alias that ours had taken
        self.whole: Side | None = None  # the side whose file is to be taken as it is

    def ask(self, conflict: Conflict) -> str:
        """Give the answer to a conflict. An open one gets "ours", so that the merge can go on and find the others."""
        answer = self._resolutions.get(conflict.id)
        if answer is not None and not _fits(answer, conflict):
            *others, last = ("a value" if choice == "value" else choice for choice in conflict.choices)
            raise PartrevError(
                f"{conflict.id} cannot be resolved with {answer.removeprefix(VALUE)}",
                f"It takes {', '.join(others)} or {last}.",
            )
        if answer is None and _fits(self._resolutions.get(ALL, ""), conflict):
            answer = self._resolutions[ALL]
        (self.open if answer is None else self.resolved)[conflict.id] = conflict
        return answer or "ours"

    def is_answered(self, conflict: str) -> bool:
        """Whether the conflict has an answer by its id, and not only one for all conflicts."""
        return conflict in self._resolutions

    def start_over(self) -> None:
        """Forget all but the resolutions, for a second attempt at the merge."""
        self.open, self.resolved, self.warnings, self.renamed, self.whole = {}, {}, [], {}, None

    def side(self, conflict: Conflict) -> Side:
        """Ask about a conflict that only a side can answer."""
        return "theirs" if self.ask(conflict) == "theirs" else "ours"

    def ask_of_file(self, conflict: Conflict) -> None:
        """Ask about a conflict that lies in no one field, so that to take a side is to take its file."""
        answer = self.ask(conflict)
        if answer in SIDES and conflict.id in self.resolved and not self.whole:
            self.whole = "theirs" if answer == "theirs" else "ours"

    def warn(self, text: str) -> None:
        """Add a warning, once."""
        if text not in self.warnings:
            self.warnings.append(text)


def other(side: Side) -> Side:
    """Give the opposite side."""
    return "theirs" if side == "ours" else "ours"


def _fits(answer: str, conflict: Conflict) -> bool:
    return "value" in conflict.choices if answer.startswith(VALUE) else answer != "value" and answer in conflict.choices
