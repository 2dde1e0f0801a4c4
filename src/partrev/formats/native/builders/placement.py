"""Where a feature goes: its own frame, or the one that its constraints to faces give."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Ax3, gp_Dir, gp_Pnt, gp_Trsf

from partrev.formats.native.builders.faces import GONE, find_faces, source_of
from partrev.formats.native.builders.moves import moves_of
from partrev.formats.native.model.names import face_name
from partrev.geometry import topology
from partrev.geometry.builder import Job, View
from partrev.geometry.carriers import same_carrier
from partrev.geometry.errors import BuildError
from partrev.geometry.measures import Box
from partrev.geometry.ops.profiles import normal_of
from partrev.geometry.shape import Shape
from partrev.geometry.topology import Topo, gather, transform_of, xyz
from partrev.model.feature import Link
from partrev.model.frame import Frame, Vector
from partrev.model.turning import X, Z, frame_of

_NEAR = 1e-6
_FEWER = "Change one of the distances, or name fewer faces in `from`."


@dataclass(frozen=True)
class Datum:
    """The plane that a face lies on, or the axis of a round face."""

    point: Vector
    direction: Vector  # for a plane, out of the feature that made the face
    flat: bool


@dataclass(frozen=True)
class Limit:
    """One entry of `from`, seen in the feature's frame: normal · (x, y) = level."""

    face: str
    normal: tuple[float, float]
    level: float
    flat: bool  # False where it centres the feature on an axis
    flush: bool = False  # the distance is 0


def faces_of(job: Job, link: Link) -> Shape:
    """Give a named face as its own feature made it, so that edits elsewhere do not rebuild this one."""
    source, hollow = job.context["moved"].get(face_name(link), link.feature), job.context["hollow"]
    built = job.built(source)
    holder = built.tool or built.shape
    if holder is None:
        raise BuildError(f"the face {face_name(link)} is gone: {link.feature} is suppressed", GONE)
    faces = holder.part(gather(find_faces(job, holder, [link])))
    # A cutter's faces look the other way once it has cut. Always give them as the cutter has them.
    inverted = (face_name(link) in hollow) != (built.tool is not None and source in hollow)
    return Shape(faces.topo.Reversed(), faces.face_names) if inverted else faces


def one_face(job: Job, link: Link) -> Topo:
    """Give a named face. Raises BuildError unless all its pieces lie on one surface."""
    first, *others = faces_of(job, link).faces
    if not all(same_carrier(first, other) for other in others):
        raise BuildError(f"{face_name(link)} is {len(others) + 1} faces", "Name one face, such as plate.top.")
    return first


def datum_of(job: Job, link: Link) -> Datum:
    """Give the plane or the axis of a named face."""
    face = one_face(job, link)
    surface = BRepAdaptor_Surface(face)
    if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Plane:
        return Datum(xyz(surface.Plane().Location()), normal_of(face), True)
    for word in ("Cylinder", "Cone", "Torus"):
        if surface.GetType() == getattr(GeomAbs_SurfaceType, f"GeomAbs_{word}"):
            axis = getattr(surface, word)().Axis()
            return Datum(xyz(axis.Location()), xyz(axis.Direction()), False)
    raise BuildError(f"the face {face_name(link)} is neither flat nor round", "Name another face.")


def plane_of(job: Job, link: Link) -> tuple[Vector, Vector]:
    """Give a point of a flat face, and the direction out of the material there."""
    datum = datum_of(job, link)
    if not datum.flat:
        raise BuildError(f"the face {face_name(link)} is not flat", "Name a flat face, or place it by at and axis.")
    x, y, z = datum.direction
    return datum.point, (-x, -y, -z) if face_name(link) in job.context["hollow"] else (x, y, z)


def own_frame(job: Job) -> Frame:
    """Give a feature's frame from `at`, `axis`, `turn` and `on`, before `from` is applied."""
    feature = job.feature
    within = feature.inputs.get("within")
    if "on" not in feature.inputs:
        return job.frame(within[0].feature) * feature.frame if within else feature.frame
    (link,) = feature.inputs["on"]
    point, normal = plane_of(job, link)
    composite = job.definition(within[0].feature) if within else None
    shares_host = composite is not None and composite.inputs.get("on") == (link,)
    pose = _pose(job, within[0] if within and shares_host else link)
    level = frame_of((0, 0, 0), xyz(gp_Dir(*normal).Transformed(pose.Inverted()))).turn(X)
    at = xyz(gp_Pnt(*feature.frame.position).Transformed(pose))
    height = sum((a - p) * n for a, p, n in zip(at, point, normal, strict=True))
    foot = gp_Pnt(*(a - height * n for a, n in zip(at, normal, strict=True)))
    move = gp_Trsf()
    move.SetDisplacement(gp_Ax3(), gp_Ax3(foot, gp_Dir(*normal), gp_Dir(*level).Transformed(pose)))
    return topology.frame_of(move) * Frame(rotation=feature.frame.rotation)


def _pose(view: View, link: Link) -> Any:
    """The coordinates of the feature that made a face, carried along to whichever copy the face is on."""
    copy, source = source_of(view, link)
    if source is None:
        return transform_of(view.frame(link.feature))
    pattern = view.definition(link.feature)
    assert pattern is not None
    pose = _pose(view, source)
    return moves_of(pattern, view.frame(link.feature))[copy].Multiplied(pose) if copy else pose


def _limits(job: Job, frame: Frame) -> list[Limit]:
    links = job.feature.inputs.get("from", ())
    inverse, limits = frame.inverse(), []
    for link, distance in zip(links, job.feature.value("distance", [0] * len(links)), strict=True):
        datum, name = datum_of(job, link), face_name(link)
        (x, y, _), (a, b, c) = inverse.place(datum.point), inverse.turn(datum.direction)
        if (abs(c) if datum.flat else math.hypot(a, b)) > _NEAR:
            raise BuildError(f"{name} is not square to the face that it is on", "Name another face in `from`.")
        if datum.flat:
            limits.append(Limit(name, (a, b), a * x + b * y - distance, True, not distance))
        elif distance:
            hint = "A round face centres the feature on its axis: give it a distance of 0."
            raise BuildError(f"distance from {name} is {distance:g} mm", hint)
        else:
            limits += [Limit(name, (1, 0), x, False), Limit(name, (0, 1), y, False)]
    return limits


def place(job: Job) -> Frame:
    """Give the frame of a feature whose distances are to its origin. What they leave free stays as `at` has it."""
    frame = own_frame(job)
    if not (limits := _limits(job, frame)):
        return frame
    (a, b), first = limits[0].normal, limits[0].level
    x, y = a * first, b * first
    for limit in limits[1:]:
        c, d = limit.normal
        if abs(a * d - b * c) > _NEAR:
            x, y = (first * d - b * limit.level) / (a * d - b * c), (a * limit.level - first * c) / (a * d - b * c)
            break
    for limit in limits:
        if (miss := abs(limit.normal[0] * x + limit.normal[1] * y - limit.level)) > _NEAR:
            raise BuildError(f"its distance from {limit.face} misses the others by {miss:g} mm", _FEWER)
    return frame * Frame((x, y, 0.0))


def square_up(job: Job) -> tuple[Frame, list[list[Limit]]]:
    """Give the frame of a straight-walled feature, parallel to the faces in `from`, and its limits in X and Y."""
    frame = own_frame(job)
    limits = _limits(job, frame)
    first = next((limit for limit in limits if limit.flat), None)
    if first and min(map(abs, first.normal)) > _NEAR and job.feature.frame.rotation == Frame().rotation:
        frame *= Frame.about(Z, (math.degrees(math.atan2(first.normal[1], first.normal[0])) + 45) % 90 - 45)
        limits = _limits(job, frame)
    for limit in limits:
        if min(map(abs, limit.normal)) > _NEAR:
            raise BuildError(f"its walls are not parallel to {limit.face}", "Name another face, or delete turn.")
    return frame, [[limit for limit in limits if abs(limit.normal[axis]) > 0.5] for axis in (0, 1)]


def span(limits: Sequence[Limit], axis: int, size: float | None, field: str) -> tuple[float, float]:
    """Place the two walls across one axis. Each distance is to the nearer wall, and two of them imply the size."""
    # Each limit fixes the low wall (0), the middle (1/2) or the high wall (1).
    marks = [((1 + round(m.normal[axis])) / 2 if m.flat else 0.5, m.level * round(m.normal[axis])) for m in limits]
    share, level = marks[0] if marks else (0.5, 0.0)
    faces = " and ".join(limit.face for limit in limits)
    if size is None:
        size = next(((there - level) / (part - share) for part, there in marks if part != share), None)
        if size is None:
            raise BuildError(f"{field} is missing", "Give it, or name two opposite faces in `from`.")
        if size < _NEAR:
            raise BuildError(f"its distances from {faces} leave {size:g} mm for its {field}", "Make them smaller.")
    low = level - share * size
    for part, there in marks:
        if (miss := abs(low + part * size - there)) > _NEAR:
            raise BuildError(f"{field} = {size:g} mm misses its distances from {faces} by {miss:g} mm", _FEWER)
    return low, low + size


def reach(job: Job, frame: Frame) -> float:
    """Give a length that takes a tool from its origin well past the solid, whichever way it goes."""
    # A round figure leaves room for a pattern's copies, and keeps the tool the same when the solid grows a little.
    return float(2 ** math.ceil(math.log2(2 * _scene(job, frame).diagonal + 1)))


def depth_of_solid(job: Job, frame: Frame, way: int) -> float:
    """Measure how far the solid goes along the frame's Z, or with a `way` of -1 against it."""
    return max(way * frame.inverse().place(corner)[2] for corner in _scene(job, frame).corners)


def _scene(job: Job, frame: Frame) -> Box:
    box = Box(frame.position, frame.position)
    for other in (job.previous_bounds(), *map(job.bounds, job.context["targets"])):
        box = box | other if other else box
    return box
