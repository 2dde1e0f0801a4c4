"""Additive and subtractive helices."""

import math

from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipe
from OCP.GeomFill import GeomFill_Trihedron
from OCP.gp import gp_Ax3, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.ShapeFix import ShapeFix_ShapeTolerance

from partrev.formats.freecad.builders import sweeping
from partrev.formats.freecad.builders.axes import X, Z
from partrev.formats.freecad.builders.design.body import joining, reference_axis
from partrev.formats.freecad.builders.options import word
from partrev.formats.freecad.builders.profiles import profile_faces, profile_normal
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError, require_positive
from partrev.geometry.measures import bounds
from partrev.geometry.naming import carry
from partrev.geometry.ops.sweeps import end_faces, outward
from partrev.geometry.shape import Shape
from partrev.geometry.topology import frame_of
from partrev.model.feature import Feature
from partrev.model.frame import Frame

_MODES = ("pitch-height-angle", "pitch-turns-angle", "height-turns-angle", "height-turns-growth")


def helix(job: Job) -> Built:
    """Build the tool of a helix: its profile, swept along a screw line."""
    feature = job.feature
    profile = profile_faces(job).transformed(gp_Trsf())  # a copy, since its tolerances change
    spine = _path(job, profile)
    box = bounds(spine.topo)
    assert box
    ShapeFix_ShapeTolerance().LimitTolerance(spine.topo, 1e-13 * box.diagonal)
    try:
        maker = BRepOffsetAPI_MakePipe(spine.wires[0], profile.topo, GeomFill_Trihedron.GeomFill_IsFrenet, False)
        ends = end_faces(maker)
    except Exception as error:
        raise BuildError("the kernel could not sweep its profile", "Use more pitch, or a smaller profile.") from error
    tool = outward(carry(maker, [profile], feature.name, role="side", roles=ends))
    ShapeFix_ShapeTolerance().LimitTolerance(tool.topo, 1e-7 * box.diagonal * feature.value("Tolerance", 0.1))
    return joining(job, tool, "intersect" if feature.op == "cut" and feature.value("Outside") else "")


def _sizes(feature: Feature) -> tuple[float, float, float]:
    """Its height, its turns, and how much its radius grows from end to end."""
    mode = word(feature, "Mode", *_MODES)
    pitch, height, turns = (feature.value(name) for name in ("Pitch", "Height", "Turns"))
    if "pitch" in mode:
        require_positive(pitch=pitch)
        height, turns = (height, height / pitch) if "height" in mode else (turns * pitch, turns)
    if "growth" in mode:
        return height, turns, turns * feature.value("Growth")
    require_positive(height=height)
    return height, turns, height * math.tan(math.radians(feature.value("Angle")))


def _path(job: Job, profile: Shape) -> Shape:
    """As FreeCAD lays it: far outside the profile, where the kernel's sweep follows a screw motion most closely."""
    feature = job.feature
    height, turns, growth = _sizes(feature)
    base, axis = (gp_Vec(*each) for each in reference_axis(job))
    normal, box = gp_Vec(*profile_normal(job, profile)), bounds(profile.topo)
    assert box
    centre = (gp_Vec(*box.low) + gp_Vec(*box.high)) / 2
    start = axis.Crossed(normal) if axis.Crossed(normal).Magnitude() > 1e-12 else normal.Crossed(gp_Vec(1, 2, 3))
    reach = 100 * start.Dot(centre - base)
    lift = 10_000 * abs(axis.Dot(base) if growth > 0 else axis.Dot(centre) - axis.Dot(base))
    radius = abs(reach) if abs(reach) > 1e-7 else 1000
    left = bool(feature.value("LeftHanded"))
    spine = sweeping.helix(feature.name, (radius, radius + growth), height, turns, 1000 if growth else 1, left=left)
    onto = gp_Trsf()
    onto.SetDisplacement(gp_Ax3(), gp_Ax3(gp_Pnt(base.XYZ()), gp_Dir(axis), gp_Dir(start)))
    turn = Frame.about(Z, 180 if reach < 0 else 0) * Frame.about(X, 180 if feature.value("Reversed") else 0)
    return spine.placed(frame_of(onto) * turn * Frame((0, 0, lift)))
