"""Faces and their changes in an engineer's words."""

from collections.abc import Sequence
from dataclasses import dataclass

from partrev.diff.solids.face_matching import Fate
from partrev.diff.words import Words
from partrev.geometry.faces.vectors import NEAR, angle_between, norm, scale, sub
from partrev.geometry.skin import EDGE, FREEFORM, Patch
from partrev.model.frame import Frame, Vector

_NOUNS = {"plane": "flat face", FREEFORM: "free-form face", EDGE: "free edge"}


@dataclass(frozen=True)
class Size:
    """One dimension, before and after."""

    name: str
    old: float
    new: float
    unit: str = "mm"


@dataclass(frozen=True)
class Phrases:
    """Writes the sizes, places and changes of faces."""

    words: Words

    def point(self, point: Vector) -> str:
        """Write a point, to a hundredth of a millimetre."""
        return self.words.value([round(n, 2) + 0.0 for n in point], "mm", digits=2)

    def extent(self, sizes: Sequence[float]) -> str:
        """Write sizes as "20 × 10 × 5 mm"."""
        texts = [self.words.number(size, "mm", 3) for size in sizes]
        return " × ".join([*(text.partition(" ")[0] for text in texts[:-1]), texts[-1]])

    def sized(self, name: str, value: float, unit: str = "mm") -> str:
        """Write one size, as "Ø5 mm" or "depth 8 mm"."""
        return _prefix(name) + self.words.number(value, unit, 3)

    def resized(self, size: Size) -> str:
        """Write a change of size, as "Ø5 → Ø5.2 mm" or "depth 5 → 6 mm"."""
        shown = ([self.words.number(n, size.unit, digits) for n in (size.old, size.new)] for digits in (4, 6, 9))
        old, new = next((pair for pair in shown if pair[0] != pair[1]), [self.words.number(size.new, size.unit)] * 2)
        mark = _prefix(size.name)
        return f"{mark}{old.partition(' ')[0]} → {mark if len(mark) == 1 else ''}{new}"

    def shifted(self, shift: Vector) -> str:
        """Write a shift, as "moved 2 mm along X"."""
        shift = (0.0, 0.0, 0.0) if norm(shift) < NEAR / 2 else shift
        text = self.words.shift([n if abs(n) >= NEAR / 2 else 0.0 for n in shift])
        return f"moved {self.words.number(norm(shift), 'mm')}, {text}" if text.startswith("by") else f"moved {text}"

    def carried(self, motion: Frame, point: Vector) -> str:
        """Say what a motion does to something at that point."""
        shift = sub(motion.place(point), point)
        axis, angle = motion.axis_angle()
        if max(axis, key=abs) < 0:
            axis, angle = scale(axis, -1), -angle if angle < 179.9999 else angle
        parts = [self.shifted(shift)] if norm(shift) > NEAR else []
        if abs(angle) > 1e-4:
            parts.append(f"turned {self.words.number(angle, 'deg')} about {self.words.direction(axis)}")
        return " and ".join(parts) or "moved"

    def turned(self, pairs: Sequence[tuple[Patch, Patch]]) -> str:
        """Say how far these faces turned, by the most that any of them tilted."""
        angles = [(angle_between(a.surface.axis, b.surface.axis), a.kind) for a, b in pairs if a.kind != FREEFORM]
        most = max(
            (angle if kind in ("plane", "cone") else min(angle, 180 - angle) for angle, kind in angles), default=0
        )
        return f"turned {self.words.number(most, 'deg', 3)}" if most > 1e-3 else "turned"

    def face(self, patch: Patch) -> str:
        """Name a face, as "+Z face" or "cylinder Ø5 mm"."""
        if patch.kind == "plane":
            facing = self.words.direction(patch.surface.axis)
            return "slanted face" if facing.startswith("(") else f"{facing if '-' in facing else '+' + facing} face"
        if patch.kind == "cone":
            return f"{self.words.number(2 * patch.surface.angle, 'deg', 2)} cone"
        return " ".join([noun(patch), *(self.sized(s.name, s.old, s.unit) for s in _sizes(patch, patch))])

    def fate(self, fate: Fate, old: Sequence[Patch], new: Sequence[Patch]) -> str:
        """Say what became of a face, without its place."""
        if fate.old is None or fate.new is None:
            return f"{self.face(old[fate.old] if fate.old is not None else new[fate.new or 0])} {fate.state}"
        a, b = old[fate.old], new[fate.new]
        if fate.state == "same":
            return f"{self.face(b)} unchanged"
        sizes = changed_sizes(a, b)
        parts = [self.resized(size) for size in sizes]
        if fate.state == "resized" and not sizes:
            measure = Size("length", a.area, b.area) if a.kind == EDGE else Size("area", a.area, b.area, "mm^2")
            parts.append("has another outline" if fate.trimmed else "reshaped")
            if abs(a.area - b.area) > NEAR:
                parts.append(self.resized(measure))
        if fate.turned:
            parts.append(self.turned([(a, b)]))
        if norm(fate.shift) > NEAR and not (sizes and a.kind in ("cone", "torus")):
            parts.append(self.shifted(fate.shift))
        return f"{noun(b) if sizes else self.face(b)} {', '.join(parts) or fate.state}"

    def plainly(self, fate: Fate, old: Sequence[Patch], new: Sequence[Patch]) -> str:
        """Say what becomes of a face in a sentence for those who read no drawings."""
        patch = old[fate.old] if fate.old is not None else new[fate.new or 0]
        name = "flat face" if patch.kind == "plane" else "curved face"
        if patch.kind == "cylinder":
            diameter = self.sized("diameter", 2 * patch.surface.radius)
            name = f"{'hole or round cut' if patch.surface.hollow else 'round face'} of {diameter}"
        if fate.old is None or fate.new is None:
            return f"A {name} is {'new' if fate.old is None else 'gone'}."
        sizes = changed_sizes(patch, new[fate.new])
        parts = [f"{'grows' if s.new > s.old else 'shrinks'} to {self.sized(s.name, s.new, s.unit)}" for s in sizes]
        parts += ["tilts"] if fate.turned else []
        parts += [f"moves {self.words.number(norm(fate.shift), 'mm', 3)}"] if norm(fate.shift) > NEAR else []
        return f"A {name} {' and '.join(parts) or 'changes its shape'}."


def noun(patch: Patch) -> str:
    """Say what sort of face a patch is."""
    return _NOUNS.get(patch.kind, patch.kind)


def changed_sizes(old: Patch, new: Patch) -> list[Size]:
    """List the diameters, radii and angles in which two patches of one kind differ."""
    return [size for size in _sizes(old, new) if abs(size.old - size.new) >= NEAR] if old.kind == new.kind else []


def _sizes(old: Patch, new: Patch) -> list[Size]:
    a, b = old.surface, new.surface
    if a.kind == "cone":
        return [Size("angle", 2 * a.angle, 2 * b.angle, "deg")]
    if a.kind == "torus":
        return [Size("diameter", 2 * a.radius, 2 * b.radius), Size("radius", a.minor, b.minor)]
    return [Size("diameter", 2 * a.radius, 2 * b.radius)] if a.kind in ("cylinder", "sphere") else []


def _prefix(name: str) -> str:
    words = name.replace("_", " ")
    return {"diameter": "Ø", "radius": "R"}.get(name) or (words.replace("diameter", "Ø") + " ").replace("Ø ", "Ø")
