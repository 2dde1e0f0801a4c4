"""Where FreeCAD may lose a picked face, edge or vertex that we follow through an edit, or take another.

FreeCAD looks a pick up by its mapped name, which spells out how the element was made, and failing that by its
unchanged geometry. A primitive has only numbers, and so has a file from before 1.0 until it is recomputed.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from partrev.formats.freecad.builders.matching import alike, touches
from partrev.formats.freecad.builders.options import type_of
from partrev.geometry.builder import View
from partrev.geometry.results import Note
from partrev.geometry.shape import Names, Shape
from partrev.geometry.topology import EDGE, Topo, gather
from partrev.model.feature import UNSETTLED_PICKS, Feature, Value

_PICK_AGAIN = "Recompute the edited file in FreeCAD, and pick the face or edge again if it asks."
_PRIMITIVES = [f"Part::{kind}" for kind in ("Cylinder", "Cone", "Sphere", "Ellipsoid", "Torus", "Prism", "Wedge")]
_OWNER = re.compile(r"(\w+)/")
_SIDE_OWNER = re.compile(r"(\w+)/side\(")
# With another value of one of these, FreeCAD makes a feature's faces by other steps.
_METHODS = ("Type", "Type2", "SideType", "Midplane")
_TAPERS = ("TaperAngle", "TaperAngle2", "TaperAngleRev")


class Pick(NamedTuple):
    """A picked element as its pieces, with the shape that holds them."""

    holder: Shape
    pieces: list[Topo]


def doubt_about(view: View, context: Value, holder: Feature, element: str, old: Pick, new: Pick) -> Note | None:
    """A warning if FreeCAD may not follow the element from `old`, before the edit, to `new`."""
    is_old_file = context["before 1.0"]
    has_moved = not all(any(alike(piece, other) for other in new.pieces) for piece in old.pieces)
    if type_of(holder) in _PRIMITIVES and not is_old_file:  # we number these as FreeCAD does
        is_renumbered = _positions(old) != _positions(new)
    else:
        is_renumbered = (has_moved or is_old_file) and _named_edges(old.holder) != _named_edges(new.holder)
    if is_renumbered:
        text = f"{holder.name} has other faces or edges since the edit, so FreeCAD may pick others of them"
        save_first = "Recompute and save the file in FreeCAD 1.0 or later first, which follows them by name."
        return Note(text, save_first if is_old_file else _PICK_AGAIN, code="renumbered")
    # A second side can pass the name of one end of an extrusion to the other, so even a pick that stays is at risk.
    if turned := _changed_owner(view, old, _is_two_sided):
        text = (
            f"what it picks of {holder.name} comes from {turned}, whose sides have changed, so FreeCAD may take another"
        )
        return Note(text, _PICK_AGAIN, code="renumbered")
    if not has_moved:
        return None
    unsettled = (view.before.saved(f"{holder.name}.{UNSETTLED_PICKS}") or b"").decode().split()
    if element in unsettled or (is_old_file and any(map(_is_from_a_corner, _labels(old)))):
        cause = "has a name that changes at the next recompute"
    elif remade := _changed_owner(view, old, _method):
        cause = f"comes from {remade}, which is made in another way"
    elif flush := _flush_tools(view.before, holder.name, old) ^ _flush_tools(view, holder.name, new):
        cause = f"comes from {min(flush)}, which is flush with a face only before the edit or only after it"
    elif context["saved by 1.0"] and (flush := _flush_tools(view.before, holder.name, old)):
        cause = f"is the rim of {min(flush)}, which has another name since 1.1"
    else:
        return None
    text = f"what it picks of {holder.name} has moved and {cause}, so FreeCAD may lose it"
    return Note(text, _PICK_AGAIN, code="renumbered")


def _named_edges(shape: Shape) -> Counter[frozenset[Names]]:
    return Counter(frozenset(shape.sides(EDGE, at)) for at in range(len(shape.edges)))


def _positions(pick: Pick) -> list[int]:
    found = (pick.holder.elements(piece.ShapeType()).position(piece) for piece in pick.pieces)
    return [position for position in found if position is not None]


def _labels(pick: Pick) -> set[str]:
    kind = pick.pieces[0].ShapeType()
    return {label for position in _positions(pick) for label in pick.holder.labels(kind, position)}


def _owners(pick: Pick) -> set[str]:
    """The features that made the element's faces."""
    return {owner for label in _labels(pick) for owner in _OWNER.findall(label)}


def _is_from_a_corner(label: str) -> bool:
    """Two sides of one feature meet at a corner of its sketch. An old file's first recompute leaves that unsettled."""
    owners = _SIDE_OWNER.findall(label)
    return len(set(owners)) < len(owners)


def _changed_owner(view: View, pick: Pick, aspect: Callable[[Feature], object]) -> str | None:
    """One of the features that the element is named after, if the edit has changed that aspect of it."""
    for name in sorted(_owners(pick)):
        old, new = view.before.definition(name), view.definition(name)
        if old and new and aspect(old) != aspect(new):
            return name
    return None


def _is_two_sided(feature: Feature) -> bool:
    return bool(feature.value("SideType") == "Two sides")


def _method(feature: Feature) -> list[Value]:
    return [*(feature.value(name) for name in _METHODS), *(bool(feature.value(name)) for name in _TAPERS)]


def _flush_tools(view: View, holder: str, pick: Pick) -> set[str]:
    """The features that made one face at a picked edge, and whose tool starts or ends on the other face.

    FreeCAD names the rim of a pocket that starts flush with a face otherwise than one that the boolean cuts.
    """
    if pick.pieces[0].ShapeType() != EDGE:
        return set()
    shape, owners, found = pick.holder, _owners(pick), set()
    faces = {face for edge in _positions(pick) for face in shape.faces_at_edge[edge]}
    feature = view.definition(holder)
    while feature and owners and (bases := feature.inputs.get("BaseFeature")) and not bases[0].file:
        if (name := feature.name) in owners:
            owners.remove(name)
            others = [shape.faces[at] for at in faces if name not in _OWNER.findall(" ".join(shape.face_names[at]))]
            tool = view.built(name).tool if others else None
            if tool and touches(gather(tool.vertices), gather(others)):
                found.add(name)
        feature = view.definition(bases[0].feature)
    return found
