"""What a change to a part does to the dimensions of its drawings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

from partrev.geometry.results import Body
from partrev.model.feature import Link, Model

# The gravest first. "misfit" is a dimension that was typed over, and whose text no longer fits what it measures.
DimensionState: TypeAlias = Literal["misfit", "lost", "not checked", "changes"]


@dataclass(frozen=True)
class DimensionChange:
    """One dimension that does not simply stay as it is."""

    name: str
    page: str  # its label
    state: DimensionState
    old: float | None  # in mm or degrees
    new: float | None
    text: str

    @property
    def is_fault(self) -> bool:
        """Whether the drawing will be wrong even after it has been recomputed."""
        return self.state in ("misfit", "lost")


class DrawingVersion(Protocol):
    """One version of a file with drawings."""

    @property
    def model(self) -> Model: ...

    @property
    def shapes(self) -> Mapping[str, bytes]:
        """What its CAD program saved beside the model."""

    @property
    def timeout(self) -> float:
        """The seconds that one job in the kernel may take."""

    def bodies(self, sources: Sequence[Link]) -> list[Body]:
        """Build what a view shows. Raises PartrevError where that fails."""

    def measured(self) -> Mapping[str, float]:
        """Give each dimension's value as the user's engine has it; none without one. Raises PartrevError."""
