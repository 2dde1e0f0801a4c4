"""What a build says: plain data, so that reading it needs no kernel."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from partrev.model.frame import Vector


@dataclass(frozen=True)
class Note:
    """Something that the author should know about a feature, and what to do about it."""

    text: str
    hint: str = ""  # "{part}" stands for the part's path
    feature: str = ""  # a builder leaves it empty for its own feature
    code: str = ""  # a stable word for programs, such as "no-effect"
    fails: bool = False


@dataclass(frozen=True)
class Solid:
    """One body of the part, measured in mm."""

    name: str
    label: str
    volume: float
    area: float
    centroid: Vector
    box: tuple[Vector, Vector]  # its least and greatest corners
    inertia: tuple[Vector, Vector, Vector]  # the tensor about the centroid, for a density of 1: mm^5
    pieces: int
    valid: bool

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> Solid:
        rows = {word: tuple(map(tuple, value[word])) for word in ("box", "inertia")}
        return cls(**{**value, **rows, "centroid": tuple(value["centroid"])})


@dataclass
class Outcome:
    """A feature of another document is named "path#name"."""

    solids: list[Solid] = field(default_factory=list)
    evaluated: dict[str, str] = field(default_factory=dict)  # name → why
    reused: list[str] = field(default_factory=list)
    stored: dict[str, str] = field(default_factory=dict)  # name → why
    notes: list[Note] = field(default_factory=list)  # failures too
    unbuilt: list[str] = field(default_factory=list)  # outputs that a failure keeps from being built
    joins: list[str] = field(default_factory=list)
    exported: bytes | None = None
    healed: int = 0
    unwritable: str = ""
