"""What a CAD program does by itself to a feature's values, when it opens the file and when one of them changes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from partrev.model.feature import Value

if TYPE_CHECKING:
    from partrev.model.expressions.draft import Draft

Limits = Sequence[float | None]  # the least and the most; None where there is none


def within(number: float, limits: Limits) -> float:
    least, most = limits
    if least is not None and number < least:
        return type(number)(least)
    return type(number)(most) if most is not None and number > most else number


class Reactions:
    """Those of one feature. This class has none; a format has a subclass for each type that needs one."""

    acts_on_opening = False  # whether opening the file can change the feature's shape, with no edit at all

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.notes: list[str] = []  # for the user

    def opened(self) -> None:
        """Work out what the program does as it reads the feature from a file."""

    def changed(self, key: str) -> None:
        """Work out what follows from a new value."""

    def finished(self) -> None:
        """Bring the values to what the program holds once the edits are saved, opened again and recomputed."""

    def sources(self, key: str) -> Sequence[str]:
        """The other values of the feature from which this one is worked out."""
        return ()

    def choices(self, key: str) -> Sequence[str]:
        """The words of an enumeration whose words depend on other values."""
        return ()

    def limited(self, key: str, value: Value) -> Value:
        """What the program makes of a typed number. A formula's result is not limited."""
        return value

    def keeps(self, key: str) -> bool:
        """Whether the program holds on to a value that is given for this field, rather than write its own there."""
        return key not in self.draft.parameters or not self.draft.parameters[key].computed

    def is_idle(self, key: str) -> bool:
        """Whether the feature's mode leaves this value unused."""
        return False

    def caution(self, key: str, program: str) -> str:
        """What to tell whoever sets this value in a file that `program` saved, if anything."""
        return ""

    def remedy(self, key: str) -> str:
        """What to set instead of a value that the program would undo or leave unused."""
        return "Set one of the values that it comes from."


ReactionsOf = Callable[[str], type[Reactions]]  # by feature type
