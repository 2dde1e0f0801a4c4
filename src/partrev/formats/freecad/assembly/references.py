"""Where a joint's reference leads: from a member, down through links and containers, to the object that it picks in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeVar

from partrev.formats.freecad.assembly.structure import DATUM_TYPES
from partrev.formats.freecad.kinds import SHAPE_TYPES
from partrev.geometry.errors import BuildError, Unsupported
from partrev.model.feature import Feature, Link
from partrev.model.frame import Frame

_DEEPEST = 100  # links to links
_LINKS = ("App::Link", "App::LinkElement", "App::LinkPython")
# A pick in one of these counts in its own shape. A pick in any other feature of a body counts in the body's.
_APART_IN_A_BODY = ("Sketcher::", *(f"PartDesign::{word}" for word in ("Plane", "Line", "Point", "CoordinateSystem")))


class DeadEnd(BuildError):
    """The reference led nowhere when the file was saved, so FreeCAD did without its joint already."""


class Objects(Protocol):
    """The objects of a document, and the way to those of the files that it links to."""

    def definition(self, name: str) -> Feature | None: ...

    def document(self, path: str) -> Self: ...


Document = TypeVar("Document", bound=Objects)


@dataclass(frozen=True)
class Reference(Generic[Document]):
    """One end of a joint. Its saved connector counts from the picked object, which may be a link to the holder."""

    member: str
    anchor: Frame  # the picked object, in the member's coordinates
    own: Frame  # its placement
    document: Document  # the holder's
    holder: Feature  # whose shape the elements count in
    inner: Frame  # the holder's coordinates, in those of the picked object
    named_in: str  # the object whose mapped names FreeCAD looks the elements up in: the holder, or a feature of it
    element: str  # "Face6", or empty for the object as a whole
    point: str  # the element whose centre, or the vertex, that the connector lies at


def follow(document: Document, link: Link, frame_of: Callable[[Document, Feature], Frame]) -> Reference[Document]:
    """Follow a reference in the form of 1.1. `frame_of` gives the placement of each object on the way."""
    first, second = (*link.elements, "", "")[:2]
    *steps, element = (step for step in first.split(".") if not step.startswith(";"))
    picked = _found(document, link.feature)
    anchor, own = Frame(), picked.frame
    document, holder, inner = _shown(document, picked, frame_of)
    for step in steps:
        if holder.type.startswith(SHAPE_TYPES) and not _is_apart(holder, document.definition(step)):
            if step.isdigit():
                raise Unsupported(f"partrev does not follow it into the array {holder.name}")
            break
        picked = _child(document, holder, step)
        own = frame_of(document, picked)
        anchor = anchor * inner * own
        document, holder, inner = _shown(document, picked, frame_of)
    named_in = steps[-1] if steps and steps[-1] != picked.name else holder.name
    return Reference(link.feature, anchor, own, document, holder, inner, named_in, element, second.rpartition(".")[2])


def _shown(
    document: Document, feature: Feature, frame_of: Callable[[Document, Feature], Frame]
) -> tuple[Document, Feature, Frame]:
    """The object behind any links, with its coordinates in those of the first link."""
    inner = Frame()
    for _ in range(_DEEPEST):
        if feature.type not in _LINKS or feature.value("ElementCount"):
            return document, feature, inner
        if feature.value("Scale", 1) != 1 or set(feature.value("ScaleVector", [1])) != {1}:
            raise Unsupported(f"partrev does not follow it through {feature.name}, a scaled link")
        if "LinkedObject" not in feature.inputs:
            raise DeadEnd(f"<<{feature.name}>> links to nothing", "Mend the link in FreeCAD.")
        link, keeps_placement = feature.inputs["LinkedObject"][0], feature.value("LinkTransform")
        document = document.document(link.file)
        feature = _found(document, link.feature)
        placed = frame_of(document, feature) if keeps_placement else Frame()
        for step in "".join(link.elements[:1]).split(".")[:-1]:
            document, holder, within = _shown(document, feature, frame_of)
            feature = _child(document, holder, step)
            placed = placed * within * frame_of(document, feature) if keeps_placement else placed
        inner = inner * placed
    raise BuildError(f"the links at {feature.name} go round in a circle", "Mend them in FreeCAD.")


def _is_apart(holder: Feature, child: Feature | None) -> bool:
    is_container = holder.type == "PartDesign::Body" or "OriginFeatures" in holder.inputs
    return is_container and child is not None and child.type.startswith((*_APART_IN_A_BODY, *DATUM_TYPES))


def _child(document: Objects, holder: Feature, step: str) -> Feature:
    elements = holder.inputs.get("ElementList", ())
    if step.isdigit() and int(step) >= len(elements):
        raise Unsupported(f"partrev does not follow it into the array {holder.name}")
    return _found(document, elements[int(step)].feature if step.isdigit() else step)


def _found(document: Objects, name: str) -> Feature:
    feature = document.definition(name)
    if feature is None:
        raise BuildError(f"the object {name} that it leads to is gone", "Pick another in FreeCAD.")
    return feature
