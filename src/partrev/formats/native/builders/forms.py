"""Form features. Each is made in a frame on its host's face, with Z out of the material; a cut is open above."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepClass import BRepClass_FaceClassifier
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_State

from partrev.formats.native.builders.faces import ENDLESS, with_roles
from partrev.formats.native.builders.lumps import as_tool, solid_before
from partrev.formats.native.builders.outlines import face_of, swept_role
from partrev.formats.native.builders.placement import Limit, faces_of, place, reach, span, square_up
from partrev.formats.native.model.checks import countersink_depth
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.ops.booleans import common
from partrev.geometry.ops.extrusions import extrude
from partrev.geometry.ops.profiles import normal_of
from partrev.geometry.ops.sweeps import revolve
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, Elements, gather, xyz
from partrev.model.frame import Frame
from partrev.model.outline import Segment, circle, rectangle
from partrev.model.turning import X, Z

_PAIRS = (("left", "right"), ("front", "back"))
_HIDDEN = (ENDLESS, "bottom", "side:ends", "clearance", "exit", "contact")  # faces that need not show on the part


def _form(job: Job, shape: Shape, frame: Frame, hidden: Iterable[str] = (), **facts: float) -> Built:
    built = as_tool(job, shape, frame)
    assert built.tool
    roles = {name.partition("/")[2] for name in built.tool.names}
    return replace(built, facts={"due": sorted(roles.difference(_HIDDEN, hidden)), **facts})


def _slot(job: Job) -> Built:
    frame, outline, roles = _strip(job)
    width = min(math.dist(segment.start, segment.end) for segment in outline)
    return _form(job, _prism(job, frame, face_of(job.feature.name, outline), roles), frame, width=width)


def _rib(job: Job) -> Built:
    """A strip across its host's face, from edge to edge."""
    name, (frame, outline, _) = job.feature.name, _strip(job)
    host = faces_of(job, job.feature.inputs["on"][0]).placed(frame.inverse())
    flat = Shape(host.topo, (frozenset({f"{name}/host"}),) * len(host.faces), (frozenset({"ends"}),) * len(host.edges))
    rib = common(name, _prism(job, frame, flat), _prism(job, frame, face_of(name, outline)))
    if not rib.solids:
        raise BuildError("it lies beside the face that it is on", "Change its distance, or `at`.")
    return _form(job, rib, frame)


def _step(job: Job) -> Built:
    frame, limits = square_up(job)
    far = reach(job, frame)
    (limit,) = [*limits[0], *limits[1]][:1] or [Limit("", (1, 0), 0, True)]
    if not limit.flat:
        raise BuildError(f"the face {limit.face} is not flat", "Name the flat face that the step opens onto.")
    turn = Frame.about(Z, math.degrees(math.atan2(limit.normal[1], limit.normal[0])))
    section = face_of(job.feature.name, rectangle((limit.level, far), (-far, far))).placed(turn)
    roles = {"side:left": "side", "side:right": ENDLESS, "side:front": ENDLESS, "side:back": ENDLESS}
    return _form(job, _prism(job, frame, section, roles), frame)


def _pocket_or_boss(job: Job) -> Built:
    value = job.feature.value
    flush = []  # a wall that is meant to lie on another face need not show
    if value("diameter"):
        frame, outline = place(job), circle((0, 0), value("diameter") / 2)
    else:
        frame, limits = square_up(job)
        spans = [span(limits[axis], axis, value("size", [None, None])[axis], f"size[{axis}]") for axis in (0, 1)]
        flush = [f"side:{_PAIRS[axis][m.normal[axis] > 0]}" for axis in (0, 1) for m in limits[axis] if m.flush]
        (x, a), (y, b) = (((low + high) / 2, (high - low) / 2) for low, high in spans)
        if value("corner_radius") > min(a, b) + 1e-9:
            problem = f"corner_radius = {value('corner_radius'):g} mm does not fit {2 * a:g} × {2 * b:g} mm"
            raise BuildError(problem, f"Make it at most {min(a, b):g} mm.")
        frame, outline = frame * Frame((x, y, 0)), rectangle((-a, a), (-b, b), value("corner_radius"))
    return _form(job, _prism(job, frame, face_of(job.feature.name, outline)), frame, flush)


def _strip(job: Job) -> tuple[Frame, list[Segment], dict[str, str]]:
    """Give the endless outline of a slot or rib: along Y, unless its distances are from faces along X."""
    frame, limits = square_up(job)
    across = int(any(limit.flat for limit in limits[1]))
    if across and any(limit.flat for limit in limits[0]):
        problem = f"it cannot be parallel to both {limits[0][0].face} and {limits[1][0].face}"
        raise BuildError(problem, "Name one face in `from`, or two opposite ones.")
    low, high = span(limits[across], across, job.feature.value("width"), "width")
    frame *= Frame((0, (low + high) / 2, 0) if across else ((low + high) / 2, 0, 0))
    far = reach(job, frame)
    sides = [((low - high) / 2, (high - low) / 2), (-far, far)]
    outline = rectangle(sides[across], sides[1 - across])
    return frame, outline, {f"side:{end}": ENDLESS for end in _PAIRS[1 - across]}


def _prism(job: Job, frame: Frame, section: Shape, roles: dict[str, str] | None = None) -> Shape:
    feature = job.feature
    depth, height = feature.value("depth"), feature.value("height")
    below = reach(job, frame) if depth == "through" else depth
    solid = extrude(feature.name, section, Z, height or reach(job, frame), below)
    named = {
        "start": ENDLESS if depth == "through" else "floor" if feature.op == "cut" else "bottom",
        "end": "top" if height else ENDLESS,
        **(roles or {}),
    }
    return with_roles(solid, feature.name, lambda role: named.get(swept_role(role)) or swept_role(role))


def _hole(job: Job) -> Built:
    feature, frame = job.feature, place(job)
    value, far = feature.value, reach(job, frame)
    radius, depth = value("diameter") / 2, value("depth")
    if depth == "next":
        depth = _depth_to_next_face(solid_before(job, 'depth = "next"').placed(frame.inverse()), radius)
    blind = not isinstance(value("depth"), str)
    bottom = far if depth in ("through", math.inf) else depth
    # Each corner of the section is a radius and a depth, with the face that starts there.
    corners = [(0.0, -far, ENDLESS)]
    bore = value("counterbore_diameter", 2 * radius) / 2
    if value("countersink_diameter"):
        rim, sunk = value("countersink_diameter") / 2, countersink_depth({k: value(k) for k in feature.parameters})
        corners += [(rim, -far, "clearance"), (rim, 0.0, "countersink")]
    else:
        sunk = -far
    if value("counterbore_diameter"):
        corners += [(bore, sunk, "counterbore"), (bore, sunk := value("counterbore_depth"), "seat")]
    if sunk >= bottom:
        raise BuildError(f"its head is {sunk:g} mm deep, and the next face only {bottom:g} mm", "Make it shallower.")
    point = radius / math.tan(math.radians(value("point_angle") / 2)) if blind and value("point_angle") < 180 else 0
    last = "floor" if blind else ENDLESS if bottom == far else "exit"
    corners += [(radius, sunk, "side"), (radius, bottom, last), (0.0, bottom + point, "axis"), corners[0]]
    outline = [Segment((a[0], -a[1]), (b[0], -b[1]), name=a[2]) for a, b in pairwise(corners)]
    tool = revolve(feature.name, face_of(feature.name, outline).placed(Frame.about(X, 90)), (0, 0, 0), Z)
    return _form(job, with_roles(tool, feature.name, lambda role: swept_role(role).removeprefix("side:")), frame)


def _depth_to_next_face(body: Shape, radius: float) -> float:
    """Measure to the nearest flat face that looks down and that the whole hole comes out of, if any."""
    exits = []
    for face in body.faces:
        surface = BRepAdaptor_Surface(face)
        if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Plane and normal_of(face)[2] < -1 + 1e-12:
            exits.append((-xyz(surface.Plane().Location())[2], face))
    for depth, face in sorted(exits, key=lambda found: found[0]):
        point = gp_Pnt(0, 0, -depth)
        if depth > 1e-6 and BRepClass_FaceClassifier(face, point, 1e-6).State() == TopAbs_State.TopAbs_IN:
            rim = BRepExtrema_DistShapeShape(BRepBuilderAPI_MakeVertex(point).Vertex(), gather(Elements(face, EDGE)))
            if rim.Value() > radius + 1e-7:
                return depth
    return math.inf


BUILDERS = {
    "slot": _slot,
    "rib": _rib,
    "step": _step,
    "pocket": _pocket_or_boss,
    "boss": _pocket_or_boss,
    "hole": _hole,
}
