"""Draft's arrays and clones."""

import math
from itertools import product

from OCP.gp import gp_Vec

from partrev.formats.freecad.builders.axes import X, Y, Z
from partrev.formats.freecad.builders.design.body import combined
from partrev.formats.freecad.builders.options import word
from partrev.formats.freecad.builders.part.links import copy_at, visible
from partrev.formats.freecad.builders.primitives import stretched
from partrev.formats.freecad.builders.targets import gathered, target, targets
from partrev.geometry.builder import Job
from partrev.geometry.errors import BuildError, Unsupported
from partrev.geometry.faces.vectors import scale
from partrev.geometry.ops import booleans
from partrev.geometry.ops.patterns import MOST_COPIES, turning
from partrev.geometry.shape import Shape
from partrev.geometry.topology import xyz
from partrev.model.feature import Feature
from partrev.model.frame import Frame, Vector

_GATHERING = ("App::", "Assembly::", "Part::Compound", "Part::FeaturePython")


def array(job: Job) -> Shape:
    """Build a Draft array: copies of its base in a grid, a ring or several rings."""
    feature = job.feature
    centre, axis = feature.value("Center"), feature.value("Axis")
    if "AxisReference" in feature.inputs:
        frame = target(job, feature, "AxisReference").frame
        centre, axis = frame.position, frame.turn(Z)
    kind = word(feature, "ArrayType", "ortho", "polar", "circular")
    moves = _grid(feature) if kind == "ortho" else (_ring if kind == "polar" else _rings)(feature, centre, axis)
    base = target(job, feature, "Base").shape()
    shape = visible(feature, [copy_at(base, move).tagged(f"{feature.name}#{name}") for name, move in moves.items()])
    return _fused(feature, shape) if len(moves) > 1 else shape


def clone(job: Job) -> Shape:
    """Build a Draft clone. That of one object takes its place; several objects, or solids that it fuses, stay put."""
    feature = job.feature
    sources = targets(job, feature, "Objects", required=True)
    alone = len(sources) == 1 and not feature.value("ForceCompound")
    shape = gathered(sources)
    if feature.value("Fuse") and not feature.value("ForceCompound"):
        alone = len(shape.solids or shape.faces) == 1
        if alone and (len(sources) > 1 or sources[0].feature.type.startswith(_GATHERING)):
            # FreeCAD then drops whatever location its kernel holds for that solid.
            raise Unsupported("partrev does not rebuild a fused clone of a compound of one solid", "Switch Fuse off.")
    shape = _fused(feature, sources[0].unplaced() if alone else shape)
    x, y, z = feature.value("Scale", (1, 1, 1))
    return stretched(shape, (x, y, z)).tagged(feature.name)


def _fused(feature: Feature, shape: Shape) -> Shape:
    members = [shape.part(member) for member in shape.solids or shape.faces]
    if feature.value("Fuse") and not members:
        raise Unsupported("partrev does not fuse bare outlines", "Switch Fuse off.")
    if not feature.value("Fuse") or len(members) < 2:
        return shape
    return booleans.unify(feature.name, combined(feature, "add", *members))


def _limited(count: int) -> int:
    if count > MOST_COPIES:
        raise BuildError(f"it has {count} copies", f"Give it at most {MOST_COPIES}.")
    return count


def _grid(feature: Feature) -> dict[str, Frame]:
    wanted = [feature.value(f"Number{axis}") for axis in "XYZ"]
    # Draft's loops are nested, so none along one axis leaves one along each later axis too.
    counts = [count if min(wanted[: at + 1]) > 0 else 1 for at, count in enumerate(wanted)]
    _limited(math.prod(counts))
    x, y, z = (gp_Vec(*feature.value(f"Interval{axis}")) for axis in "XYZ")
    return {f"{i}.{j}.{k}": Frame(xyz(x * i + y * j + z * k)) for i, j, k in product(*map(range, counts))}


def _ring(feature: Feature, centre: Vector, axis: Vector) -> dict[str, Frame]:
    count, angle = _limited(max(1, feature.value("NumberPolar"))), feature.value("Angle")
    step, rise = angle / (count if angle == 360 else max(1, count - 1)), feature.value("IntervalAxis", (0, 0, 0))
    return {str(n): Frame(scale(rise, n)) * turning(centre, axis if any(axis) else Z, step * n) for n in range(count)}


def _rings(feature: Feature, centre: Vector, axis: Vector) -> dict[str, Frame]:
    gap, pitch, symmetry = (feature.value(name) for name in ("RadialDistance", "TangentialDistance", "Symmetry"))
    if not pitch and feature.value("NumberCircles") > 1:
        raise BuildError("its tangential distance is 0 mm", "Give it a distance above 0.")
    outward = gp_Vec(*axis).Crossed(gp_Vec(*(Y if axis[0] or axis[2] else X))).Normalized()
    moves = {"0": Frame()}
    for ring in range(1, _limited(feature.value("NumberCircles"))):
        count = int(2 * math.pi * ring * gap / pitch) // max(1, symmetry) * max(1, symmetry)
        _limited(len(moves) + count)
        start = Frame(xyz(outward * (ring * gap)))
        moves |= {f"{ring}.{n}": turning(centre, axis, 360 * n / count) * start for n in range(count)}
    return moves
