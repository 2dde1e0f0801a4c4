"""Holes, at the circles, arcs and points of a sketch."""

import math
from collections.abc import Iterator

from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Ax3, gp_Dir, gp_Pnt, gp_Trsf

from partrev.formats.freecad.builders.axes import Z
from partrev.formats.freecad.builders.design.body import inherited_frame, joining
from partrev.formats.freecad.builders.design.standards import SCREW_HEADS, threads_of
from partrev.formats.freecad.builders.design.thread import thread
from partrev.formats.freecad.builders.edge_directions import CIRCLE
from partrev.formats.freecad.builders.options import choice, word
from partrev.formats.freecad.builders.profiles import profile_normal
from partrev.formats.freecad.builders.targets import gathered, targets
from partrev.formats.freecad.builders.wires import loose_vertices
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BeyondPartrev, BuildError, require_positive
from partrev.geometry.faces.vectors import scale
from partrev.geometry.measures import bounds
from partrev.geometry.ops.profiles import faces, polygon
from partrev.geometry.ops.sweeps import revolve
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import EDGE, frame_of, point_of, xyz
from partrev.model.feature import Feature
from partrev.model.frame import Frame, Vector

_POINTS, _CIRCLES, _ARCS = 1, 2, 4  # the bits of BaseProfileType
_HEADS = {head: head for head in ("None", "Counterbore", "Countersink", "Counterdrill")} | SCREW_HEADS
_FROM_TABLES = ("ThreadSize", "ThreadFit", "Threaded", "ModelThread", "ThreadClass", "HoleCutType")


def hole(job: Job) -> Built:
    """Build the tool of a hole feature: one drilled shape at each centre of its profile."""
    feature = job.feature
    _require_known_standard(job)
    profile = gathered(targets(job, feature, "Profile", required=True))
    depth = feature.value("Depth")
    if word(feature, "DepthType", "Dimension", "ThroughAll") == "ThroughAll":
        solid, own = job.previous_bounds(), bounds(profile.topo)
        depth = 2.02 * (solid | own).diagonal if solid and own else depth
    tool = revolve(feature.name, faces(feature.name, _section(feature, depth)), (0, 0, 0), Z)
    frame = inherited_frame(job)
    upward = frame.inverse().turn(scale(_normal(job, profile), -1 if feature.value("Reversed") else 1))
    if feature.value("Threaded") and feature.value("ModelThread"):
        tool = compound([tool, thread(feature, depth)])
    turn = (frame * _standing(upward)).rotation
    holes = [tool.placed(Frame(centre, turn)).tagged(name) for name, centre in _centres(feature, profile)]
    if not holes:
        raise BuildError("its profile has no circle or point to drill at", "Draw one in its sketch.")
    return joining(job, compound(holes))


def _require_known_standard(job: Job) -> None:
    """A size that only another FreeCAD has keeps its saved diameters, so nothing that they come from may change."""
    feature = job.feature
    standard, size, head = (feature.value(key) for key in ("ThreadType", "ThreadSize", "HoleCutType"))
    if head in SCREW_HEADS and not str(standard).startswith("ISOMetric"):
        raise BuildError(f"its thread is {standard}, which has no {head} head", "Choose another HoleCutType.")
    if standard == "None" or size in threads_of(standard):
        return
    unedited = job.before.definition(feature.name) or feature
    if any(unedited.value(key) != feature.value(key) for key in _FROM_TABLES):
        raise BeyondPartrev(f"partrev has no sizes for the thread {standard} {size}", "Make this edit in FreeCAD.")


def _normal(job: Job, profile: Shape) -> Vector:
    surface = BRepAdaptor_Surface(profile.faces[0]) if profile.faces else None
    if surface and surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Cylinder:
        return xyz(surface.Cylinder().Axis().Direction())
    return profile_normal(job, profile)


def _standing(up: Vector) -> Frame:
    """With the seam, and so the start of a thread, where FreeCAD has it."""
    x, y, z = up
    across = (z, 0, -x) if abs(z - x) > 1e-7 and abs(y) < 1 - 1e-7 else (y, -x, 0) if abs(z - y) > 1e-7 else (0, -z, y)
    move = gp_Trsf()
    move.SetDisplacement(gp_Ax3(), gp_Ax3(gp_Pnt(), gp_Dir(*up), gp_Dir(*across)))
    return frame_of(move)


def _centres(feature: Feature, profile: Shape) -> Iterator[tuple[str, Vector]]:
    wanted, seen = feature.value("BaseProfileType", _CIRCLES | _ARCS), set()
    for at, edge in enumerate(profile.edges):
        curve = BRepAdaptor_Curve(edge)
        if curve.GetType() == CIRCLE and wanted & (_CIRCLES if curve.IsClosed() else _ARCS):
            centre = xyz(curve.Circle().Location())
            if (place := tuple(round(part, 6) for part in centre)) not in seen:
                seen.add(place)
                yield min(profile.labels(EDGE, at)), centre
    for number, vertex in enumerate(loose_vertices(profile) if wanted & _POINTS else (), 1):
        yield f"point{number}", point_of(vertex)


def _section(feature: Feature, depth: float) -> Shape:
    """Half of the hole's cross-section, in the XZ plane and below the origin."""
    require_positive(diameter=feature.value("Diameter"), depth=depth)
    radius = feature.value("Diameter") / 2
    narrowing = math.tan(math.radians(90 - feature.value("TaperedAngle"))) if feature.value("Tapered") else 0.0
    corners = [(0.0, 0.0, "top")]  # each as radius and depth, with the face that starts there
    head, level = choice(feature, "HoleCutType", _HEADS), 0.0
    if head != "None":
        rim = feature.value("HoleCutDiameter") / 2
        if rim < radius:
            raise BuildError(f"its head is {2 * rim:g} mm wide", f"Make it wider than the hole's {2 * radius:g} mm.")
        level = 0.0 if head == "Countersink" else feature.value("HoleCutDepth")
        corners += [(rim, 0.0, "counterbore"), (rim, level, "shoulder")]
        if head != "Counterbore":
            flare = math.tan(math.radians(feature.value("HoleCutCountersinkAngle") / 2))
            level = (rim - radius + level * flare) / (flare - narrowing)
    corners.append((radius - level * narrowing, level, "side"))
    floor = tip = depth
    if word(feature, "DrillPoint", "Flat", "Angled") == "Angled":
        rise = math.tan(math.radians(90 - feature.value("DrillPointAngle") / 2))
        if feature.value("DrillForDepth"):
            floor = (depth - radius * rise) / (1 - narrowing * rise)
        else:
            tip = depth + radius * rise
    if not 0 <= level < floor or radius - floor * narrowing <= 0:
        raise BuildError(f"its head, taper and point do not fit its depth of {depth:g} mm", "Change its depth.")
    corners += [(radius - floor * narrowing, floor, "bottom"), (0.0, tip, "axis")]
    kept = [here for here, after in zip(corners, [*corners[1:], corners[0]], strict=True) if here[:2] != after[:2]]
    return polygon([(x, 0, -z) for x, z, _ in kept], [name for _, _, name in kept])
