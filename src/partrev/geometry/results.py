"""What a build says: plain data, so that reading it needs no kernel."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.geometry.errors import BEYOND_PARTREV
from partrev.model.frame import Frame, Vector, motion

if TYPE_CHECKING:
    from partrev.model.density import Material


@dataclass(frozen=True)
class Note:
    """Something that the author should know about a feature, and what to do about it."""

    text: str
    hint: str = ""  # "{part}" stands for the part's path
    feature: str = ""  # a builder leaves it empty for its own feature
    code: str = ""  # a stable word for programs, such as "no-effect"
    fails: bool = False
    of_joints: bool = False  # it tells of the solving of joints, and not of a feature's shape

    @property
    def is_beyond_partrev(self) -> bool:
        """Whether it tells of something that partrev cannot rebuild, and the part's own CAD program may."""
        return self.code == BEYOND_PARTREV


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


@dataclass(frozen=True)
class Body:
    """A solid's shape, to hand to further work in the kernel."""

    name: str
    label: str
    data: bytes = field(repr=False)

    @property
    def face_names(self) -> list[list[str]]:
        """The lasting names ("feature/role") of each face, in the kernel's order."""
        names: list[list[str]] = json.loads(self.data.partition(b"\n")[0])[0]
        return names


@dataclass(frozen=True)
class Member:
    """Something that an assembly places, and where it stands within what holds it."""

    name: str
    label: str
    saved: Frame
    place: Frame  # once the joints are solved

    @property
    def at(self) -> Vector:
        """The base of its placement, in mm."""
        return self.place.position

    def to_json(self) -> dict[str, Any]:
        distance, angle = motion(self.saved, self.place)
        facts = {"at": list(self.at), "rotation": list(self.place.rotation), "moved": distance, "turned": angle}
        return {"name": self.name, "label": self.label, **facts}


@dataclass
class BuildOutcome:
    """What the worker reports of a build. A feature of another document is named "path#name"."""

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
    bodies: list[Body] = field(default_factory=list)  # of `solids`, where asked for
    places: dict[str, Frame] = field(default_factory=dict)  # of the members that joints have moved


@dataclass(frozen=True)
class Build:
    """What a part builds to. A solid that needs a failed feature is left out, and named in `unbuilt`."""

    path: str
    solids: tuple[Solid, ...]
    errors: tuple[Note, ...]
    warnings: tuple[Note, ...]
    unbuilt: tuple[str, ...]
    stored: Mapping[str, str]  # taken from the file's saved shape: name → why
    redone: Mapping[str, str]  # computed again: name → why
    reused: int
    joins: tuple[str, ...]  # how the tools were joined to their solids, in words
    output: Path | None = None  # the file that was written
    unit: str = "mm"  # in which the document shows lengths; those here are always mm
    labels: Mapping[str, str] = field(default_factory=dict, repr=False)
    members: tuple[Member, ...] = ()  # of an assembly
    pages: tuple[str, ...] = ()  # the labels of those that were drawn

    @property
    def ok(self) -> bool:
        """Whether no feature failed."""
        return not self.errors

    @property
    def evaluated(self) -> int:
        """How many features were computed, and not taken from the cache."""
        return len(self.redone)

    @property
    def failed(self) -> tuple[str, ...]:
        """The names of the features that failed."""
        return tuple(dict.fromkeys(error.feature for error in self.errors))

    def to_json(self, *, explain: bool = False) -> dict[str, Any]:
        """Give what `build --json` prints. With `explain`, also why each feature was computed."""

        def listed(notes: Iterable[Note]) -> list[dict[str, str]]:
            return [{"feature": n.feature, "code": n.code, "message": n.text, "hint": n.hint} for n in notes]

        document = {
            "solids": [asdict(solid) for solid in self.solids],
            **({"members": [member.to_json() for member in self.members]} if self.members else {}),
            **({"pages": list(self.pages)} if self.pages else {}),
            "evaluated": self.evaluated,
            "reused": self.reused,
            "stored": list(self.stored),
            "failed": list(self.failed),
            "unbuilt": list(self.unbuilt),
            "errors": listed(self.errors),
            "warnings": listed(self.warnings),
            "output": self.output and str(self.output),
        }
        reasons = {"evaluated": dict(self.redone), "stored": dict(self.stored), "joins": list(self.joins)}
        return document | {"explain": reasons} if explain else document


@dataclass(frozen=True)
class Measures:
    """The mass properties of all of a part's solids together, in mm and kg."""

    solids: int
    volume: float
    area: float
    mass: float | None  # None, as is the inertia, where a density is unknown
    box: tuple[Vector, Vector]  # its least and greatest corners
    centroid: Vector
    inertia: tuple[Vector, Vector, Vector] | None  # the tensor about the centroid, in kg·mm²
    materials: tuple[Material, ...] = ()


@dataclass(frozen=True)
class GeometryDiff:
    """The measures of two versions of a part.

    A side is None where the part is absent, has no solid or did not build whole; `notes` then says so.
    """

    path: str
    old: Measures | None
    new: Measures | None
    density: float | None  # kg/m³, for a solid whose file gives none
    notes: tuple[str, ...] = ()
    unit: str = "mm"  # in which the document shows lengths

    def to_json(self) -> dict[str, Any]:
        return {word: value for word, value in asdict(self).items() if word not in ("path", "unit")}
