"""What there is to draw. `reports.viewing` fills these in."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from partrev.geometry.facets import Piece
from partrev.model.differences import PartDiff
from partrev.model.feature import Model
from partrev.parts.layout import Placed


@dataclass(frozen=True)
class Difference:
    """How a face differs from the other version."""

    text: str
    trimmed: bool = False  # only in its outline


@dataclass(eq=False)
class Drawn(Placed):
    """A placed body, with its triangles and how its faces differ from the other version's."""

    pieces: Sequence[Piece] = ()
    differences: dict[int, Difference] | None = None  # by face; None where faces were not compared


@dataclass
class SceneSide:
    """One version of the file in a scene."""

    title: str
    model: Model | None = None  # None where there is no such file, or it cannot be read
    placed: list[Drawn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    floating: bool = False  # these two as in its `Layout`
    bases: dict[str, list[Placed]] | None = None


@dataclass
class MaterialChange:
    """All the material that was added, or all that was removed."""

    volume: float = 0  # mm³
    pieces: list[Piece] = field(default_factory=list)


@dataclass
class Scene:
    """What there is to draw of one file: its old and new versions, or one version alone."""

    diff: PartDiff
    sides: Sequence[SceneSide]
    material: dict[str, MaterialChange] = field(default_factory=dict)  # "added" and "removed", where they are known
    notes: list[str] = field(default_factory=list)

    @property
    def empty(self) -> bool:
        return not any(placed.pieces for side in self.sides for placed in side.placed)

    def all_notes(self) -> list[str]:
        """Gather the notes of the scene and its sides. One that every side has is given once, with no title."""
        present = [side for side in self.sides if side.model or side.notes]
        shared = [note for side in present for note in side.notes if all(note in other.notes for other in present)]
        own = [f"{side.title}: {note}" for side in present for note in side.notes if note not in shared]
        return list(dict.fromkeys([*shared, *own, *self.notes]))
