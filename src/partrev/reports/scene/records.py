"""What there is to draw. `api.viewing` fills these in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from partrev.geometry.facets import Array, Piece
from partrev.geometry.results import Body
from partrev.model.differences import PartDiff
from partrev.model.feature import Model


@dataclass(frozen=True)
class Difference:
    """How a face differs from the other version."""

    text: str
    trimmed: bool = False  # only in its outline


@dataclass(eq=False)
class Placed:
    """A body where the document shows it."""

    body: Body
    matrix: Array = field(default_factory=lambda: np.eye(4))
    holders: tuple[str, ...] = ()  # the document's containers, links and instances that put it there, outermost first
    inside: tuple[str, ...] = ()  # the way on from the last holder, through other files
    own: bool = True  # whether its faces are named after this document's features
    hidden: bool = False
    pieces: Sequence[Piece] = ()
    differences: Mapping[int, Difference] | None = None  # by face; None where faces were not compared


class Gap(str):
    """A note that says that something is missing from what is drawn."""


@dataclass
class Side:
    title: str
    model: Model | None = None  # None where there is no such file, or it cannot be read
    placed: list[Placed] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class Material:
    volume: float = 0  # mm³
    pieces: list[Piece] = field(default_factory=list)


@dataclass
class Scene:
    """Old and new, or one version alone."""

    diff: PartDiff
    sides: Sequence[Side]
    material: dict[str, Material] = field(default_factory=dict)  # "added" and "removed", where they are known
    notes: list[str] = field(default_factory=list)

    @property
    def empty(self) -> bool:
        return not any(placed.pieces for side in self.sides for placed in side.placed)

    def all_notes(self) -> list[str]:
        """What every side has to say is said once."""
        present = [side for side in self.sides if side.model or side.notes]
        shared = [note for side in present for note in side.notes if all(note in other.notes for other in present)]
        own = [f"{side.title}: {note}" for side in present for note in side.notes if note not in shared]
        return list(dict.fromkeys([*shared, *own, *self.notes]))
