"""A named feature, and the words for it."""

from collections.abc import Mapping
from dataclasses import dataclass

from partrev.geometry.faces.vectors import ZERO
from partrev.model.frame import Vector

_FAMILIES = ("hole", "pocket", "passage", "slot", "step", "boss", "groove", "fillet", "chamfer")
CLOSED = ("hole", "pocket", "passage", "boss", "groove")  # the families with walls all round
BLENDS = ("fillet", "chamfer")
_WORDS = {"2sides": "two-sided", "6sides": "hexagonal"}


@dataclass(frozen=True)
class NamedFeature:
    """A recognised feature, such as a hole or a slot. Only its faces define it, and no face is in two."""

    type: str  # MFCAD's name where one fits; its last word is the family
    faces: tuple[int, ...]  # in the face graph
    dimensions: Mapping[str, float]  # mm, or degrees where the name ends in "angle"
    origin: Vector  # the middle of its mouth, or of a boss's foot; a blend's centroid
    axis: Vector = ZERO  # out of the material there; none for a blend
    direction: Vector = ZERO  # of its length, either way round, where it has one
    through: bool = False  # it has no floor along its axis
    op: str = "cut"  # or "add"

    @property
    def family(self) -> str:
        """The last word of its type: "hole", "slot"."""
        family = self.type.rpartition("_")[2]
        assert family in _FAMILIES, self.type
        return family

    @property
    def title(self) -> str:
        """Its type, in words."""
        return " ".join(_WORDS.get(word, word) for word in self.type.split("_"))


def unit_of(dimension: str) -> str:
    """Give the unit of a dimension, by its name."""
    return "deg" if dimension.endswith("angle") else "mm"
