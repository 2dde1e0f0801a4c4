"""An edit as a patch: replay only the steps near it, and graft that neighbourhood onto the old solid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from partrev.geometry.joins.graft import graft
from partrev.geometry.joins.steps import JoinedSolid, JoinStep, OrderMatters, batch, require_merges_unsplit
from partrev.geometry.joins.window import Exposed, Window
from partrev.geometry.measures import bounds, is_valid
from partrev.geometry.shape import Names, Shape
from partrev.geometry.topology import SHELL, Elements, is_plane
from partrev.model.order import rising

_MOST_WIDENINGS = 4


@dataclass(frozen=True)
class Selection:
    """Two runs of steps, with those of the old one to undo and those of the new one to redo."""

    old: Sequence[JoinStep]
    new: Sequence[JoinStep]
    undo: list[JoinStep]
    redo: list[JoinStep]


@dataclass(frozen=True)
class LocalChange:
    """Two small solids that differ just as the old solid and the patched one do."""

    old: Shape
    new: Shape


def select(old: Sequence[JoinStep], new: Sequence[JoinStep]) -> Selection:
    """Select the steps that changed, and each later one whose box touches that of an earlier selected one.

    Every other step does just what it did. Boxes are the tools' own, not those of what they removed: a tool that is
    in another's shadow today may cut tomorrow.
    """
    places = {step: at for at, step in enumerate(old)}
    in_order = rising([places[step] for step in new if step in places])
    shared = [(places[step], at) for at, step in enumerate(new) if places.get(step) in in_order]
    found, boxes, old_next, new_next = Selection(old, new, [], []), [], 0, 0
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
    return found


def patch(start: Shape, old: JoinedSolid, selection: Selection) -> tuple[JoinedSolid, LocalChange | None]:
    """Turn `old`, which is `start` after the old steps, into the new solid. Raises OrderMatters in any doubt.

    Whether a point is in the solid depends only on the tools that hold it. So outside the selected tools the old solid
    is right, and inside them so is a small one, made by the few steps that reach there.
    """
    steps = [*selection.undo, *selection.new]
    if len({step.manner for step in steps}) > 1 or any(step.op == "intersect" for step in steps):
        raise OrderMatters
    if not old.shape.valid or len(Elements(old.shape.topo, SHELL)) != 1 or any(n.code == "split" for n in old.notes):
        raise OrderMatters
    if steps[0].one_solid and len(selection.redo) > 1:  # one of them may split the body, and the next mend it
        raise OrderMatters
    window = Window() + (step.box for step in selection.undo + selection.redo)
    for _ in range(_MOST_WIDENINGS):
        host = Exposed(old.shape, window)
        if not (curved := host.cut_off()):
            reach = window + map(bounds, host.edges)  # the two solids must agree to the far ends of these edges
            small = _near(start, selection.new, reach)
            scion = Exposed(small.shape, window)
            if not (curved := scion.cut_off()):
                break
        window += curved  # only flat faces are grafted in part
    else:
        raise OrderMatters
    if not (small.shape.valid or is_valid(small.shape.topo)):
        raise OrderMatters

    local = start.names.union(*(step.tool().names for step in steps if reach.touches(step.box)))
    shape = graft(host, scion, old.shape.names - local)
    if steps[0].one_solid and len(Elements(shape.topo, SHELL)) != 1:
        raise OrderMatters
    if steps[0].unify:
        _require_names_settled(host, scion, shape, set(start.face_names))
    redone = {step.name for step in selection.undo + selection.redo}
    notes = [note for note in old.notes if note.feature not in redone]
    notes += [note for note in small.notes if note.feature in redone]
    is_small = 4 * len(small.shape.faces) < len(shape.faces)
    change = LocalChange(_near(start, selection.old, reach).shape, small.shape) if is_small else None
    return JoinedSolid(shape, tuple(notes)), change


def _near(start: Shape, steps: Sequence[JoinStep], reach: Window) -> JoinedSolid:
    near = [replace(step, first_solid=False, one_solid=False) for step in steps if reach.touches(step.box)]
    if 2 * len(near) > len(steps):  # a batch of them all is as quick
        raise OrderMatters
    return batch(JoinedSolid(start), near)


def _require_names_settled(host: Exposed, scion: Exposed, result: Shape, whole: set[Names]) -> None:
    """A merge gives its names to the whole of a face, far beyond the window."""
    for shape in (host.shape, result):
        require_merges_unsplit(shape, whole)
    for side in (host, scion):
        for at in side.faces:
            names = side.shape.face_names[at]
            if len(names) > 1 and names not in whole and not is_plane(side.shape.faces[at]):
                raise OrderMatters
