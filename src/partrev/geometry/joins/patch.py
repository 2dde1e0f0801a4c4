"""An edit as a patch: undo the steps that it touches on the old solid, and redo them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from partrev.geometry.joins.islands import lift, put_back
from partrev.geometry.joins.steps import Joined, OrderMatters, Step, batch, require_merges_unsplit
from partrev.geometry.measures import Box, bounds, is_valid, volume
from partrev.geometry.ops.booleans import boolean, merged
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import Topo, is_plane, point_of
from partrev.model.order import rising

_MOST_CURVED_HOLES = 20


@dataclass(frozen=True)
class Selection:
    undo: list[Step]
    redo: list[Step]
    kept: list[Step]


@dataclass(frozen=True)
class Change:
    """Two small solids that differ just as the old solid and the patched one do."""

    old: Shape
    new: Shape


def select(old: Sequence[Step], new: Sequence[Step]) -> Selection:
    """The steps that changed, and each later one whose box touches that of an earlier one that is selected.

    Every other step commutes with those, so they can be moved to the end of the history. Boxes are the tools' own,
    not those of what they removed: a tool that is in another's shadow today may cut tomorrow.
    """
    places = {step: at for at, step in enumerate(old)}
    in_order = rising([places[step] for step in new if step in places])
    shared = [(places[step], at) for at, step in enumerate(new) if places.get(step) in in_order]
    found, boxes, old_next, new_next = Selection([], [], []), [], 0, 0
    for old_at, new_at in [*shared, (len(old), len(new))]:
        found.undo.extend(old[old_next:old_at])
        found.redo.extend(new[new_next:new_at])
        boxes += [step.box for step in (*old[old_next:old_at], *new[new_next:new_at])]
        old_next, new_next = old_at + 1, new_at + 1
        for step in new[new_at:new_next]:
            if any(map(step.touches, boxes)):
                found.undo.append(step)
                found.redo.append(step)
                boxes.append(step.box)
            else:
                found.kept.append(step)
    return found


def patch(start: Joined, old: Joined, selection: Selection) -> tuple[Joined, Change | None]:
    """`old` is `start` after the old steps. Raises OrderMatters where the result is in any doubt."""
    undo, redo, kept = selection.undo, selection.redo, selection.kept
    steps = undo + redo + kept
    kinds = {step.manner for step in steps}
    if len(kinds) > 1 or any(step.op == "intersect" for step in steps) or not old.shape.valid:
        raise OrderMatters
    if any(note.code == "split" for note in old.notes):
        raise OrderMatters
    lifted = lift(old.shape, [step.box for step in undo + redo if step.box])
    if undo and any(face.NbChildren() > _MOST_CURVED_HOLES and not is_plane(face) for face in lifted.rest.faces):
        raise OrderMatters  # the kernel does not heal such a face, and is slow to find that out
    shape = _undone(start.shape, lifted.rest, undo, kept) if undo else lifted.rest
    if steps[0].unify:
        for stage in (lifted.rest, shape):
            require_merges_unsplit(stage, set(start.shape.face_names))
    undone = {step.name for step in undo}
    notes = tuple(note for note in old.notes if note.feature not in undone)
    redone = batch(Joined(shape, notes), redo, set(start.shape.face_names))
    if not (redone.shape.valid or is_valid(redone.shape.topo)) or (
        steps[0].first_solid and len(redone.shape.solids) != 1
    ):
        raise OrderMatters
    # The islands were valid, and are clear of all that changed.
    joined = Joined(replace(put_back(redone.shape, lifted), valid=True), redone.notes)
    return joined, Change(lifted.rest, redone.shape) if len(lifted.faces) > len(lifted.rest.faces) else None


def _undone(start: Shape, shape: Shape, undo: Sequence[Step], kept: Sequence[Step]) -> Shape:
    """Take away what the steps added, and put back what they removed."""
    boxes = [step.box for step in undo if step.box]
    # Within those boxes, the solid without the steps depends only on the other steps that reach into them.
    near = [step for step in kept if any(map(step.touches, boxes))]
    without = batch(Joined(start), [replace(step, first_solid=False) for step in near]).shape
    names = frozenset().union(*(step.tool().names for step in undo))
    if not names.isdisjoint(without.names):
        raise OrderMatters
    expected, moved = volume(shape.topo), 0.0
    for op, finding, undoing in (("add", "cut", "cut"), ("cut", "intersect", "add")):
        tools = [step.tool() for step in undo if step.op == op]
        if tools:
            effect = boolean("", finding, boolean("", "add", compound([]), tools), [without], fuzzy=undo[0].fuzzy)
            # All that a cut removed is absent, and all that was added is present, unless the other kind undid some.
            size = volume(effect.topo)
            alone = len(tools) == len(undo)
            present = size * (op == "add") if alone else volume(boolean("", "intersect", effect, [shape]).topo)
            expected += size * (op == "cut") - present
            moved += size
            shape = boolean("", undoing, shape, [effect], fuzzy=undo[0].fuzzy)
    shape = Shape(shape.topo, tuple(given - names for given in shape.face_names))
    if not all(shape.face_names):  # a face of a tool is left
        raise OrderMatters
    healed = merged("", shape, keep=() if undo[0].unify else _all_but_seams(shape, without, boxes))
    # Volumes with curved faces are inexact, but a boolean that goes wrong misses a whole lump.
    if _seams(healed, boxes) or abs(volume(healed.topo) - expected) > 1e-7 * abs(expected) + 0.01 * moved:
        raise OrderMatters
    return healed


def _seams(shape: Shape, boxes: Sequence[Box]) -> set[int]:
    """The edges that undoing has left across a face."""
    return {
        position
        for position, at in enumerate(shape.faces_at_edge)
        if len(at) == 2
        and shape.face_names[at[0]] == shape.face_names[at[1]]
        and (box := bounds(shape.edges[position]))
        and any(map(box.touches, boxes))
    }


def _all_but_seams(shape: Shape, without: Shape, boxes: Sequence[Box]) -> list[Topo]:
    """The edges and vertices, less those that undoing has left across a face or along an edge."""
    true_points = [point_of(vertex) for vertex in without.vertices]

    def is_stray(vertex: Topo) -> bool:
        point = point_of(vertex)
        return any(map(Box(point, point).touches, boxes)) and all(math.dist(point, p) > 1e-6 for p in true_points)

    seams = _seams(shape, boxes)
    edges = [edge for position, edge in enumerate(shape.edges) if position not in seams]
    return edges + [vertex for vertex in shape.vertices if not is_stray(vertex)]
