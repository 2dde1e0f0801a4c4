"""The primitives that Part and Part Design share, and Part's points and curves. Each is at the origin."""

import math
from collections.abc import Callable

from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_GTransform,
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeVertex,
    BRepBuilderAPI_MakeWire,
)
from OCP.gp import gp_Ax2, gp_Circ, gp_Elips, gp_GTrsf, gp_Mat, gp_Pnt

from partrev.formats.freecad.builders import sweeping
from partrev.formats.freecad.builders.attachment import placement
from partrev.formats.freecad.builders.axes import X, Z
from partrev.formats.freecad.builders.design.body import joining
from partrev.formats.freecad.builders.options import word
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError, require_positive
from partrev.geometry.naming import numbered
from partrev.geometry.ops import primitives
from partrev.geometry.ops.extrusions import extrude
from partrev.geometry.ops.profiles import faces, polygon
from partrev.geometry.ops.sweeps import revolve
from partrev.geometry.shape import Shape
from partrev.geometry.topology import point_along
from partrev.model.feature import Feature, Value
from partrev.model.frame import Frame, Vector

_MOST_SIDES = 100_000
_MOST_LEAN = 89.9  # degrees; nearer to flat, the kernel's measures are noise


def primitive(job: Job) -> Built:
    """Build a primitive at its placement: a shape of its own in Part, or a tool in a body."""
    feature = job.feature
    frame = placement(job, feature)
    name = feature.type.partition("::")[2].removeprefix("Additive").removeprefix("Subtractive")
    shape = (SOLIDS | OUTLINES)[name](feature).placed(frame)
    return joining(job, shape, frame=frame) if feature.op else Built(shape, frame=frame)


def stretched(shape: Shape, factors: Vector) -> Shape:
    """Scale a shape along each axis, about the origin."""
    x, y, z = factors
    if not abs(x * y * z) > 1e-21:
        raise BuildError(f"its scale is ({x:g}, {y:g}, {z:g})", "Give it factors other than 0.")
    scale = gp_GTrsf()
    if x == y == z:
        uniform = scale.Trsf()
        uniform.SetScale(gp_Pnt(), x)
        return shape if x == 1 else shape.transformed(uniform)
    scale.SetVectorialPart(gp_Mat(x, 0, 0, 0, y, 0, 0, 0, z))
    return Shape(BRepBuilderAPI_GTransform(shape.topo, scale, True).Shape(), shape.face_names, shape.edge_names)


def regular_corners(sides: int, radius: float) -> list[Vector]:
    """The corners of a regular polygon about the origin, with the first on +X."""
    require_positive(radius=radius)
    if not 3 <= sides <= _MOST_SIDES:
        raise BuildError(f"it has {sides} sides", f"Give it from 3 to {_MOST_SIDES}.")
    angles = (2 * math.pi * number / sides for number in range(sides))
    return [(radius * math.cos(angle), radius * math.sin(angle), 0.0) for angle in angles]


def outline(owner: str, corners: list[Vector], *, closed: bool = True) -> Shape:
    """Join corners into a wire, whose edges are named in order."""
    count = len(corners) if closed else len(corners) - 1
    return polygon(corners, [f"{owner}/edge{number + 1}" for number in range(count)], closed=closed)


def oval(owner: str, major: float, minor: float, first: float, last: float) -> Shape:
    """Make one circular or elliptical edge between two angles; a whole one where they are equal."""
    require_positive(radius=minor)
    if minor > major:
        raise BuildError(f"its minor radius of {minor:g} mm is the larger", f"Keep it within {major:g} mm.")
    curve = gp_Circ(gp_Ax2(), major) if major == minor else gp_Elips(gp_Ax2(), major, minor)
    return numbered(BRepBuilderAPI_MakeEdge(curve, math.radians(first), math.radians(last)).Edge(), owner)


def _values(feature: Feature, names: str) -> list[Value]:
    return [feature.value(name) for name in names.split()]


def _plain(make: Callable[..., Shape], names: str) -> Callable[[Feature], Shape]:
    return lambda feature: make(feature.name, *_values(feature, names))


def _leaning(feature: Feature, base: Shape) -> Shape:
    require_positive(height=feature.value("Height"))
    angles = [feature.value(name, 0) for name in ("FirstAngle", "SecondAngle")]
    if abs(steepest := max(angles, key=abs)) > _MOST_LEAN:
        raise BuildError(f"it leans by {steepest:.7g}°", f"Keep its angles within {_MOST_LEAN}°.")
    lean = [*(math.tan(math.radians(angle)) for angle in angles), 1]
    return extrude(feature.name, base, lean, feature.value("Height") * math.hypot(*lean))


def _cylinder(feature: Feature) -> Shape:
    upright = primitives.cylinder(feature.name, *_values(feature, "Radius Height Angle"))
    return _leaning(feature, upright.part(upright.faces_named(f"{feature.name}/bottom")[0]))


def _polygon(feature: Feature) -> Shape:
    return outline(feature.name, regular_corners(*_values(feature, "Polygon Circumradius")))


def _ellipsoid(feature: Feature) -> Shape:
    tall, wide, deep, *angles = _values(feature, "Radius1 Radius2 Radius3 Angle1 Angle2 Angle3")
    require_positive(radius=tall)
    return stretched(primitives.sphere(feature.name, wide, *angles), (1, (deep or wide) / wide, tall / wide))


def _torus(feature: Feature) -> Shape:
    """Its section is a disc, or a sector of one, with the angles counted down from its outer rim."""
    radius, tube, first, last, sweep = _values(feature, "Radius1 Radius2 Angle1 Angle2 Angle3")
    require_positive(radius=radius)
    rim = oval(feature.name, tube, tube, first, last).topo
    wire = BRepBuilderAPI_MakeWire(rim)
    for end in (1, 0) if last - first < 360 else ():
        wire.Add(BRepBuilderAPI_MakeEdge(gp_Pnt(), gp_Pnt(*point_along(rim, end))).Edge())
    standing = Frame((radius, 0, 0)) * Frame.about(X, -90)
    section = faces(feature.name, numbered(wire.Wire(), feature.name)).placed(standing)
    return revolve(feature.name, section, (0, 0, 0), Z, sweep)


def _wedge(feature: Feature) -> Shape:
    spans = ("Xmin Ymin Zmin", "Xmax Ymax Zmax", "X2min Z2min X2max Z2max")
    return primitives.wedge(feature.name, *(_values(feature, names) for names in spans))


def _plane(feature: Feature) -> Shape:
    length, width = _values(feature, "Length Width")
    require_positive(length=length, width=width)
    return faces(feature.name, outline(feature.name, [(0, 0, 0), (length, 0, 0), (length, width, 0), (0, width, 0)]))


def _line(feature: Feature) -> Shape:
    wire = polygon([_values(feature, "X1 Y1 Z1"), _values(feature, "X2 Y2 Z2")], [f"{feature.name}/edge"], closed=False)
    return wire.part(wire.edges[0])


def _helix(feature: Feature) -> Shape:
    pitch, height, radius, angle, span = _values(feature, "Pitch Height Radius Angle SegmentLength")
    require_positive(pitch=pitch)
    radii = radius, radius + height * math.tan(math.radians(angle))
    left = word(feature, "LocalCoord", "Right-handed", "Left-handed") == "Left-handed"
    return sweeping.helix(feature.name, radii, height, height / pitch, span or 1000, left=left)


def _spiral(feature: Feature) -> Shape:
    radius, growth, turns, span = _values(feature, "Radius Growth Rotations SegmentLength")
    return sweeping.helix(feature.name, (radius, radius + growth * turns), 0, turns, span or 1000, left=False)


SOLIDS: dict[str, Callable[[Feature], Shape]] = {
    "Box": _plain(primitives.box, "Length Width Height"),
    "Cylinder": _cylinder,
    "Cone": _plain(primitives.cone, "Radius1 Radius2 Height Angle"),
    "Sphere": _plain(primitives.sphere, "Radius Angle1 Angle2 Angle3"),
    "Ellipsoid": _ellipsoid,
    "Torus": _torus,
    "Prism": lambda feature: _leaning(feature, faces(feature.name, _polygon(feature))),
    "Wedge": _wedge,
}
OUTLINES: dict[str, Callable[[Feature], Shape]] = {
    "Vertex": lambda feature: Shape(BRepBuilderAPI_MakeVertex(gp_Pnt(*_values(feature, "X Y Z"))).Vertex()),
    "Line": _line,
    "Circle": _plain(oval, "Radius Radius Angle1 Angle2"),
    "Ellipse": _plain(oval, "MajorRadius MinorRadius Angle1 Angle2"),
    "RegularPolygon": _polygon,
    "Plane": _plane,
    "Helix": _helix,
    "Spiral": _spiral,
}
