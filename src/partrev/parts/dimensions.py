"""What a change to a part does to the dimensions of its drawings."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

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
