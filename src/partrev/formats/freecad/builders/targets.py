"""Where a link leads: through containers and links to an object, and to one of its faces, edges or vertices."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeVertex
from OCP.gp import gp, gp_Lin, gp_Pln, gp_Pnt, gp_Trsf

from partrev.formats.freecad.builders.edge_directions import aligned
from partrev.formats.freecad.builders.lost_picks import Pick, doubt_about
from partrev.formats.freecad.builders.matching import NEAR, counterparts, saved_shape
from partrev.formats.freecad.builders.options import type_of
from partrev.formats.freecad.builders.stand_ins import replayed
from partrev.formats.freecad.builders.wires import loose_vertices, regions
from partrev.geometry import references
from partrev.geometry.builder import Job, View
from partrev.geometry.errors import BeyondPartrev, BuildError, Unsupported
from partrev.geometry.naming import numbered
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import EDGE, FACE, VERTEX, Topo, gather, leaves, point_of
from partrev.model.feature import Feature, Link
from partrev.model.frame import Frame

PLANES = ("App::Plane", "PartDesign::Plane", "Part::DatumPlane")
LINES = ("App::Line", "PartDesign::Line", "Part::DatumLine")
POINTS = ("App::Point", "PartDesign::Point", "Part::DatumPoint")
SYSTEMS = ("App::Origin", "PartDesign::CoordinateSystem", "Part::LocalCoordinateSystem", "App::LocalCoordinateSystem")
DATUMS = (*PLANES, *LINES, *POINTS, *SYSTEMS)

_ROLES = re.compile(r"[XYZ]_Axis|(XY|XZ|YZ)_Plane|Origin")
_WORDS = {FACE: "Face", EDGE: "Edge", VERTEX: "Vertex"}
_DEEPEST = 100  # links to links
_PICK_AGAIN = "Open the file in FreeCAD, recompute it, pick the face or edge again if it asks, and save."


@dataclass(frozen=True)
class Target:
    """What a link leads to: an object or one of its elements, with the placements on the way there."""

    view: View
    feature: Feature
    element: str = ""  # "Edge12", a position in the shape that FreeCAD saved; or a word such as "V_Axis"
    outer: Frame = field(default_factory=Frame)  # of the containers and links on the way
    link_frame: Frame | None = None  # of the link through which the element was picked
    scale: float = 1  # of the links on the way, before `outer`; only an attachment follows a scaled link

    @property
    def frame(self) -> Frame:
        """The object's placement, as seen from where the link starts."""
        return self.outer * _stretched(self.view.frame(self.feature.name), self.scale)

    @property
    def anchor(self) -> Frame:
        """What an attachment counts from: the placement of the object that was picked, even if that is a link."""
        return self.link_frame or self.frame

    @property
    def whole(self) -> Target:
        """The same object, with no element picked."""
        return replace(self, element="")

    @property
    def is_region(self) -> bool:
        """Whether the element is one of the faces that a sketch's outlines enclose, or part of one."""
        return self.element.startswith("Internal")

    def shape(self) -> Shape:
        """The element or the whole object, placed and with its names."""
        if self.feature.type in DATUMS:
            return numbered(_datum(self.feature.type, self.element), self.feature.name).placed(self.frame)
        shape = self.holder()
        if self.element:
            pieces = self.pieces()
            shape = shape.part(pieces[0] if len(pieces) == 1 else gather(pieces))
        return shape.placed(self.outer)

    def unplaced(self) -> Shape:
        """The shape in the object's own coordinates."""
        return self.shape().placed(self.frame.inverse())

    def pieces(self) -> list[Topo]:
        """The element in the object's own shape: in one piece, unless the kernel or an edit has split it."""
        old, new = self.holder(unedited=True), self.holder()
        if old.topo.IsSame(new.topo):
            return self._unedited
        pieces = carried(self._unedited, old, new)
        if isinstance(self.view, Job):
            picks = Pick(old, self._unedited), Pick(new, pieces)
            doubt = doubt_about(self.view, self.view.context, self.feature, self.element, *picks)
            self.view.notes += [doubt] if doubt else []
        return pieces

    def geometry(self) -> Topo:
        """One placed face, edge or vertex to measure from. An edge starts and ends as it does in FreeCAD."""
        if self.feature.type in DATUMS or not self.element:
            members = leaves(self.shape().topo)
            return members[0] if len(members) == 1 else gather(members)
        pieces = self.pieces()
        single = aligned(self.saved(), self._unedited, pieces) if pieces[0].ShapeType() == EDGE else pieces[0]
        shape = Shape(single)
        if self.scale != 1:
            growth = gp_Trsf()
            growth.SetScale(gp_Pnt(), self.scale)
            shape = shape.transformed(growth)
        return leaves(shape.placed(self.outer).topo)[0]

    def saved(self) -> Topo:
        """The element as FreeCAD saved it."""
        return self.saved_holder().element(self.element.removeprefix("Internal"))

    def saved_holder(self) -> Shape:
        """The saved shape that the element's number counts in, or a stand-in for it."""
        name = self.feature.name
        if self.element.startswith("?"):
            raise BuildError(f"FreeCAD had already lost its {self.element[1:]} of {name}", _PICK_AGAIN)
        data = self.view.saved(f"{name}.InternalShape" if self.is_region else name)
        if data:
            return saved_shape(data)
        stand_in = None if self.is_region else self._stand_in
        if stand_in is None:
            raise BuildError(f"the file holds no saved shape of {name}, to tell which is {self.element}", _PICK_AGAIN)
        return stand_in

    @cached_property
    def _stand_in(self) -> Shape | None:
        return replayed(self.view.before, self.feature.name, self.element)

    def sibling(self, saved: Topo) -> Target:
        """Another face or edge of the same saved shape."""
        kind = saved.ShapeType()
        position = self.saved_holder().elements(kind).position(saved) or 0
        element = f"{_WORDS[kind]}{position + 1}"
        return replace(self, element=f"Internal{element}" if self.is_region else element)

    def holder(self, *, unedited: bool = False) -> Shape:
        """The object's own shape, which `pieces` are part of."""
        shape = (self.view.before if unedited else self.view).shape(self.feature.name)
        if shape is None:
            raise BuildError(f"its input {self.feature.name} has no shape", "Draw something in it, or pick another.")
        if not self.is_region:
            return shape
        if not self.feature.value("MakeInternals", True):
            raise BuildError(f"it uses a region of {self.feature.name}, which makes none", "Set its MakeInternals.")
        return regions(self.feature.name, shape)

    @cached_property
    def _unedited(self) -> list[Topo]:
        saved, ours = self.saved(), self.holder(unedited=True)
        kind = saved.ShapeType()
        if kind not in (FACE, EDGE, VERTEX):  # a wire or a solid, by what it is made of
            parts = Shape(saved).faces or Shape(saved).edges
            return [piece for part in parts for piece in self.sibling(part)._unedited]
        theirs = self.saved_holder().elements(kind)
        if len(theirs) == len(ours.elements(kind)) == 1:  # such as a datum in a binder, which has no bounds
            return list(ours.elements(kind))
        found = counterparts(saved, ours, theirs.position(saved) or 0)
        if not found:
            message = f"{self.element} of {self.feature.name}, as saved, is not in the rebuilt {self.feature.name}"
            raise BeyondPartrev(message, _PICK_AGAIN)
        return found


def targets(view: View, feature: Feature, role: str, *, required: bool = False) -> list[Target]:
    """Follow the links of one role: a target for each element, or for the whole object where a link names none."""
    if required and role not in feature.inputs:
        raise BuildError(f"it has no {role}", f"Pick its {role} in FreeCAD.")
    picks = ((link, path) for link in feature.inputs.get(role, ()) for path in link.elements or ("",))
    return [locate(view, link, path, may_scale=role == "AttachmentSupport") for link, path in picks]


def target(view: View, feature: Feature, role: str) -> Target:
    """Follow the first link of a role that the feature must have."""
    return targets(view, feature, role, required=True)[0]


def gathered(found: list[Target]) -> Shape:
    """The shape of one target, or a compound of several."""
    return together([each.shape() for each in found])


def together(shapes: list[Shape]) -> Shape:
    """The only shape, or a compound of several."""
    return shapes[0] if len(shapes) == 1 else compound(shapes)


def locate(view: View, link: Link, path: str = "", *, may_scale: bool = False) -> Target:
    """Follow a link down a path such as "Body.Pad.Face1": the objects below the linked one, and then an element."""
    *steps, element = (step for step in path.split(".") if not step.startswith(";"))
    here = _object(view.document(link.file), link.feature, Frame())
    for step in filter(None, steps):
        here = _child(_through_links(here), step)
    if element:
        picked, here = here, _through_links(here, may_scale=may_scale)
        if here is not picked:
            here = replace(here, link_frame=picked.outer * picked.feature.frame)
        if "OriginFeatures" in here.feature.inputs and _ROLES.match(element):
            return _child(here, element)
    return replace(here, element=element)


def _object(view: View, name: str, outer: Frame) -> Target:
    feature = view.definition(name)
    if feature is None:
        raise BuildError(f"its input {name} is not in the document", "Pick another in FreeCAD.")
    return Target(view, feature, outer=outer)


def _child(parent: Target, step: str) -> Target:
    feature = parent.feature
    if feature.type in SYSTEMS and (role := _ROLES.match(step)):
        members = (
            _object(parent.view, link.feature, parent.frame) for link in feature.inputs.get("OriginFeatures", ())
        )
        if found := next((member for member in members if member.feature.value("Role") == role[0]), None):
            return found
    if step.isdigit() or step.startswith("$"):
        raise Unsupported(f"partrev does not follow a link to {feature.name}.{step}", "Link to the object itself.")
    if feature.type == "PartDesign::Body":  # its own builder waits for its features, which may be asking
        return _object(parent.view, step, parent.outer * feature.frame)
    return _object(parent.view, step, parent.outer * feature.frame if "Origin" in feature.inputs else parent.outer)


def _through_links(here: Target, *, may_scale: bool = False) -> Target:
    for _ in range(_DEEPEST):
        link = here.feature
        if type_of(link) not in ("App::Link", "App::LinkElement"):
            return here
        scale = link.value("Scale", 1)
        is_even = len(set(link.value("ScaleVector", [1]))) == 1
        if link.value("ElementCount") or not is_even or (scale != 1 and not (may_scale and scale > 0)):
            raise Unsupported(f"partrev does not look into {link.name}, a scaled link or an array", "Use a plain link.")
        if "LinkedObject" not in link.inputs:
            raise BuildError(f"its input {link.name} links to nothing", "Mend the link in FreeCAD.")
        first = link.inputs["LinkedObject"][0]
        inner = locate(here.view, first, "".join(first.elements[:1])).whole
        outer = inner.outer if link.value("LinkTransform") else replace(inner, outer=Frame()).frame.inverse()
        scale *= here.scale
        here = replace(
            inner, outer=here.outer * _stretched(link.frame, here.scale) * _stretched(outer, scale), scale=scale
        )
    raise BuildError(f"the links at {here.feature.name} go round in a circle", "Mend them in FreeCAD.")


def _stretched(frame: Frame, scale: float) -> Frame:
    x, y, z = frame.position
    return Frame((x * scale, y * scale, z * scale), frame.rotation)


def carried(pieces: list[Topo], old: Shape, new: Shape) -> list[Topo]:
    """Find the pieces of an element of one shape in a later one, by our own names."""
    found = [piece for each in pieces for piece in _carried(each, old, new)]
    return list(Shape(gather(found)).elements(found[0].ShapeType()))


def _carried(element: Topo, old: Shape, new: Shape) -> list[Topo]:
    was, now = loose_vertices(old), loose_vertices(new)
    for position, point in enumerate(was if len(was) == len(now) else ()):  # no edge names a sketch's lone point
        if element.ShapeType() == VERTEX and math.dist(point_of(point), point_of(element)) < NEAR:
            return [now[position]]
    return references.find(new, references.refer(old, element))


def _datum(type_name: str, element: str) -> Topo:
    if type_name in POINTS:
        return BRepBuilderAPI_MakeVertex(gp_Pnt()).Vertex()
    if type_name in LINES:
        return BRepBuilderAPI_MakeEdge(gp_Lin(gp.OX_s() if type_name == "App::Line" else gp.OZ_s())).Edge()
    normals = {"X": gp.DX_s(), "Y": gp.DY_s()} if type_name in SYSTEMS else {}  # an axis stands for the plane across it
    return BRepBuilderAPI_MakeFace(gp_Pln(gp_Pnt(), normals.get(element, gp.DZ_s()))).Face()
