"""What a face-level comparison gives."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

from partrev.geometry.results import Body
from partrev.model.frame import Frame, Vector

State: TypeAlias = Literal["same", "moved", "resized", "added", "removed"]
FaceAt: TypeAlias = tuple[int, int]  # which of a side's bodies, and which of its faces in the kernel's order


@dataclass(frozen=True, slots=True)
class FaceChange:
    """What became of one face as an engineer sees it: an exporter may have split it into several."""

    state: State
    surface: str  # plane, cylinder, cone, sphere, torus or freeform
    old: tuple[FaceAt, ...]
    new: tuple[FaceAt, ...]
    text: str
    trimmed: bool = False  # resized only in its outline, as a plate's top is when a hole in it grows
    shift: Vector | None = None  # how far it moved, in mm
    plain: str = ""  # the same as `text` in everyday words, without coordinates; empty for one that stays

    def to_json(self) -> dict[str, Any]:
        """Give it as `--json` prints it."""
        return {
            "state": self.state,
            "surface": self.surface,
            "old": [list(face) for face in self.old],
            "new": [list(face) for face in self.new],
            "trimmed": self.trimmed,
            "shift": self.shift and list(self.shift),
            "text": self.text,
        }


@dataclass(frozen=True)
class Material:
    """The volumes added and removed, in mm³, with both versions where their files have them."""

    added: float
    removed: float
    added_body: Body | None = None
    removed_body: Body | None = None


@dataclass(frozen=True)
class FaceDiff:
    """Two versions of a part, compared face by face."""

    old: tuple[Body, ...] = field(repr=False)
    new: tuple[Body, ...] = field(repr=False)
    faces: tuple[FaceChange, ...]  # every face of either side
    motion: Frame | None = None  # takes old to new, where the whole only moved
    material: Material | None = None  # None where it was not asked for, or `not_compared` says why
    not_compared: tuple[str, ...] = ()

    @property
    def changed(self) -> bool:
        return any(face.state != "same" for face in self.faces)

    def by_face(self, side: Literal["old", "new"]) -> dict[FaceAt, FaceChange]:
        """Index the changes by the kernel's faces of one side. Of a face in pieces, one that moved counts."""
        faces = sorted(self.faces, key=lambda face: face.state != "same" and not face.trimmed)
        return {at: face for face in faces for at in getattr(face, side)}

    def counts(self) -> dict[str, int]:
        """Count the faces in each state."""
        found = Counter(face.state for face in self.faces)
        return {state: found[state] for state in get_args(State)}

    def to_json(self) -> dict[str, Any]:
        """Give it as `--json` prints it, without the faces that are the same."""
        return {
            "changed": self.changed,
            "counts": self.counts(),
            "faces": [face.to_json() for face in self.faces if face.state != "same"],
            "motion": self.motion and self.motion.to_value(),
            "material": self.material and {"added": self.material.added, "removed": self.material.removed},
            "not_compared": list(self.not_compared),
        }
