"""Revolution and Groove."""

import math

from OCP.gp import gp_Vec

from partrev.formats.freecad.builders.axes import Axis, flat
from partrev.formats.freecad.builders.design.body import joining, reference_axis
from partrev.formats.freecad.builders.matching import lies_on
from partrev.formats.freecad.builders.options import require, word
from partrev.formats.freecad.builders.profiles import profile_faces
from partrev.formats.freecad.builders.targets import target
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError, Unsupported
from partrev.geometry.faces.vectors import scale
from partrev.geometry.measures import centroid
from partrev.geometry.ops.patterns import turning
from partrev.geometry.ops.sweeps import revolve
from partrev.geometry.shape import Shape
from partrev.geometry.topology import Topo


def revolution(job: Job) -> Built:
    """Build the tool of a revolution or a groove: its profile, turned about its axis."""
    feature = job.feature
    require(feature, SideType="One side")
    method = word(feature, "Type", "Angle", "TwoAngles", "ThroughAll", "UpToLast", "UpToFace")
    profile = profile_faces(job)
    point, axis = reference_axis(job)
    axis = scale(axis, -1 if feature.value("Reversed") else 1)
    angle, back = feature.value("Angle"), 0.0
    if method == "Angle" and not 0 < angle <= 360 + 1e-9:  # only a formula can give such a one
        raise BuildError(f"its angle is {angle:g}°", "Give it an angle above 0 and up to 360°; Reversed turns it back.")
    if method == "TwoAngles":
        back = feature.value("Angle2")
        if angle + back > 360 + 1e-9:  # the kernel drops a whole turn
            angle -= 360
    elif method in ("ThroughAll", "UpToLast"):  # a groove's word and a revolution's, for a whole turn
        angle = 360
    elif method == "UpToFace":
        angle = _angle_to(target(job, feature, "UpToFace").geometry(), profile, (point, axis))
    elif feature.value("Midplane"):
        angle = back = angle / 2
    return joining(job, revolve(feature.name, profile, point, axis, angle, back))


def _angle_to(face: Topo, profile: Shape, axis: Axis) -> float:
    """To a flat face whose plane holds the axis, and so is met twice in a turn."""
    point, way = gp_Vec(*axis[0]), gp_Vec(*axis[1]).Normalized()
    try:
        origin, normal = (gp_Vec(*each) for each in flat(face))
    except BuildError:
        raise Unsupported("partrev does not revolve up to a curved face") from None
    if abs(normal.Dot(way)) > 1e-7 or abs(normal.Dot(point - origin)) > 1e-6:
        raise Unsupported("partrev does not revolve up to a face whose plane misses the axis")
    middle = centroid(profile.topo)
    outward = way.Crossed(gp_Vec(*middle) - point).Crossed(way)
    first = math.degrees(outward.AngleWithRef(way.Crossed(normal), way)) % 180 or 180
    for angle in (first, first + 180):
        if lies_on(turning(*axis, angle).place(middle), face):
            return angle
    raise Unsupported("partrev does not revolve up to a face that the middle of the profile misses")
