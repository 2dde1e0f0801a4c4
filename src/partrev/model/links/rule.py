"""What a rule is given, and what it gives back. All of it is in the target's own coordinates."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from partrev.model.feature import Value
from partrev.model.fields import FieldSpec
from partrev.model.frame import Vector
from partrev.model.links.curves import Loop

INCH = 25.4


@dataclass(frozen=True)
class Bore:
    """A hole of the reference, where its axis goes through the target."""

    start: Vector
    axis: Vector
    length: float
    diameter: float
    gap: float  # along the axis, between the hole and the target


@dataclass(frozen=True)
class Imprint:
    """What the references leave on the target. Only the parts that the rule takes are filled in."""

    section: Sequence[Loop] = ()  # the outer outlines of the references in the construction plane, anticlockwise
    target: Sequence[Loop] = ()  # the target in that plane, with its material to the left of each loop
    drift: float = 0.0  # how far a slanting reference strays from its section, within the target's thickness
    bores: Sequence[Bore] = ()


@dataclass(frozen=True)
class PseudoImprint:
    """What a rule makes of an imprint: the openings and bores to cut."""

    openings: Sequence[Loop] = ()  # in the construction plane; each goes through the whole target
    bores: Sequence[Bore] = ()
    text: str = ""  # what was found and made, in a few words
    dimensions: Mapping[str, float] = field(default_factory=dict)
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class LinkRule:
    """One kind of derivation link: what it looks at, its fields, and the function that makes its cuts."""

    takes: Literal["section", "bores"]
    fields: Mapping[str, FieldSpec]
    apply: Callable[[Imprint, Mapping[str, Value]], PseudoImprint]  # raises PartrevError where it does not fit
