"""Tools joined in order, and the batches that give the same solid with the same names."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import Box, volume
from partrev.geometry.ops.booleans import boolean, unify
from partrev.geometry.results import Note
from partrev.geometry.shape import Names, Shape, compound


@dataclass(frozen=True)
class JoinStep:
    """One feature's tool. Two steps are equal where they do the same."""

    name: str
    digest: str  # of the tool
    op: str
    unify: bool
    first_solid: bool
    one_solid: bool
    fuzzy: float
    box: Box | None = field(compare=False)
    record: str = field(compare=False)  # the key under which the tool is cached
    tool: Callable[[], Shape] = field(compare=False)

    @property
    def effect(self) -> tuple[str, str, str, bool, bool, bool, float]:
        """All of the step that shapes the solid, for a cache key."""
        return (self.name, self.digest, self.op, self.unify, self.first_solid, self.one_solid, self.fuzzy)

    @property
    def manner(self) -> tuple[object, ...]:
        """What steps must share to change places. Where a split matters, no addition may bridge it first."""
        return (self.unify, self.fuzzy, self.first_solid and self.op, self.one_solid and self.op)

    def touches(self, box: Box | None) -> bool:
        return bool(self.box and box and self.box.touches(box))


@dataclass(frozen=True)
class JoinedSolid:
    """A solid after some steps, with the notes that they left."""

    shape: Shape
    notes: tuple[Note, ...] = ()


class OrderMatters(Exception):
    """A short cut might not give what the steps give one by one."""


def join(before: JoinedSolid | None, step: JoinStep) -> JoinedSolid:
    """Join one step's tool to the solid before it."""
    if before is None and step.op != "add":
        raise BuildError("there is no solid before it to cut", "Put a feature that adds material first.")
    before = before or JoinedSolid(compound([]))
    after = _join_together(before, [step])
    if step.one_solid:
        require_one_solid(after.shape)
    pieces = len(after.shape.solids)
    if not step.first_solid or pieces < 2:
        return after
    note = Note(
        f"it leaves {pieces} solids, and only the first is kept", "Keep the body in one piece.", step.name, "split"
    )
    return JoinedSolid(after.shape.part(after.shape.solids[0]), (*after.notes, note))


def require_one_solid(shape: Shape) -> None:
    """Fail the feature if it leaves several solids."""
    if len(shape.solids) > 1:
        hint = "Keep the body in one piece, or set its AllowCompound=true."
        raise BuildError(f"it leaves {len(shape.solids)} solids, in a body that allows only one", hint)


def batch(before: JoinedSolid, steps: Sequence[JoinStep]) -> JoinedSolid:
    """Join steps in layers, each by one boolean: steps whose boxes are apart commute. Raises OrderMatters."""
    whole = set(before.shape.face_names)  # the name sets that are no merge of this run's making
    for _, alike in groupby(steps, lambda step: step.manner):
        for layer in layers(list(alike)):
            before = _join_together(before, layer)
            if (layer[0].first_solid or layer[0].one_solid) and len(before.shape.solids) != 1:
                raise OrderMatters
            if layer[0].unify:
                whole = whole.union(*(step.tool().face_names for step in layer))
                require_merges_unsplit(before.shape, whole)
    return before


def layers(steps: Sequence[JoinStep]) -> list[list[JoinStep]]:
    """Group steps, each in the first layer of its kind after all the earlier steps that it touches."""
    found: list[list[JoinStep]] = []
    floor = 0  # an intersection reaches everywhere, so nothing passes it
    for step in steps:
        start = len(found)
        while start > floor and step.op != "intersect" and not any(step.touches(s.box) for s in found[start - 1]):
            start -= 1
        home = next((layer for layer in found[start:] if layer[0].op == step.op), None)
        if home is None:
            found.append([step])
        else:
            home.append(step)
        if step.op == "intersect":
            floor = len(found)
    return found


def require_merges_unsplit(shape: Shape, whole: set[Names]) -> None:
    """Raise OrderMatters if a merged face is in pieces.

    A face that is merged and then split gives all its names to each piece; split and then merged, it does not.
    """
    merged = frozenset().union(*(names for names in shape.face_names if len(names) > 1 and names not in whole))
    if merged:
        counts = Counter(name for names in shape.face_names for name in names & merged)
        if max(counts.values()) > 1:
            raise OrderMatters


def _join_together(before: JoinedSolid, steps: Sequence[JoinStep]) -> JoinedSolid:
    first = steps[0]
    shape = boolean(first.name, first.op, before.shape, [step.tool() for step in steps], fuzzy=first.fuzzy)
    notes = (*before.notes, *_idle(before.shape, shape, steps))
    return JoinedSolid(unify(first.name, shape) if first.unify else shape, notes)


def _idle(before: Shape, after: Shape, steps: Sequence[JoinStep]) -> Iterable[Note]:
    """A tool that leaves a face of its own has had an effect. The few that leave none are measured."""
    own = after.names - frozenset().union(before.names, *(names for names in after.face_names if len(names) > 1))
    for step in steps:
        tool = step.tool()
        if not own.isdisjoint(tool.names) or not tool.solids:
            continue
        if step.op == "intersect":
            effect = volume(before.topo) - volume(after.topo)
        else:
            effect = volume(boolean(step.name, "cut" if step.op == "add" else "intersect", tool, [before]).topo)
        if effect < 1e-9:
            verb = "adds" if step.op == "add" else "removes"
            yield Note(f"it {verb} nothing", "Move it, resize it or delete it.", step.name, "no-effect")
