"""Pad and Pocket."""

from dataclasses import dataclass

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepIntCurveSurface import BRepIntCurveSurface_Inter
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Dir, gp_Lin, gp_Pnt

from partrev.formats.freecad.builders.axes import flat
from partrev.formats.freecad.builders.design.body import joining, reference_axis, solid_before
from partrev.formats.freecad.builders.options import require, word
from partrev.formats.freecad.builders.profiles import profile_faces, profile_normal
from partrev.formats.freecad.builders.taper import tapered
from partrev.formats.freecad.builders.targets import gathered, target, targets, together
from partrev.formats.freecad.builders.wires import split
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.faces.vectors import scale
from partrev.geometry.measures import bounds, centroid
from partrev.geometry.ops import booleans
from partrev.geometry.ops.extrusions import extrude, extrude_to, through_length
from partrev.geometry.ops.patterns import mirror
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape, short
from partrev.geometry.topology import Topo, cast, gather, shift_of, xyz
from partrev.model.frame import Vector

_TYPES = ("Length", "ThroughAll", "UpToFace", "UpToFirst", "UpToLast", "UpToShape")


@dataclass(frozen=True)
class _Side:
    suffix: str  # of its properties: Length or Length2
    method: str
    direction: Vector
    length: float | None  # None where it goes up to something
    taper: float


def pad(job: Job) -> Built:
    """Build the tool of a pad or a pocket: its profile, extruded to one side or both."""
    feature, owner = job.feature, job.feature.name
    require(feature, UseLegacyTaperDirection=False)
    profile = profile_faces(job)
    normal = scale(profile_normal(job, profile), -1 if feature.op == "cut" else 1)
    direction = _direction(job, normal)
    slope = abs(gp_Dir(*direction).Dot(gp_Dir(*normal)))
    if slope < 1e-7:
        raise BuildError("its direction lies in the plane of its profile", "Give it a direction that leaves the plane.")
    stretch = 1 / slope if feature.value("AlongSketchNormal", True) else 1
    sides = word(feature, "SideType", "One side", "Two sides", "Symmetric")
    if sides == "One side" and feature.value("Midplane"):
        sides = "Symmetric"
    ahead = _side(job, profile, "", direction, stretch / (2 if sides == "Symmetric" else 1))
    if sides == "One side":
        return joining(job, _solid(job, profile, ahead))
    if sides == "Symmetric" and ahead.length is None:
        half = _solid(job, profile, ahead)
        return joining(job, booleans.fuse(owner, half, mirror(owner, half, centroid(profile.topo), normal)))
    back = scale(direction, -1)
    behind = (
        _side(job, profile, "2", back, stretch) if sides == "Two sides" else _side(job, profile, "", back, stretch / 2)
    )
    if ahead.length is not None and behind.length is not None and not ahead.taper and not behind.taper:
        start = profile.placed(shift_of(back, behind.length))
        return joining(job, _prism(owner, start, direction, ahead.length + behind.length))
    for measured, other in ((ahead, behind), (behind, ahead)):
        if measured.length is not None and other.method != "UpToFirst" and not ahead.taper and not behind.taper:
            # FreeCAD makes one prism from the measured side's end, which may lie past the face that it goes up to.
            return joining(job, _up_to(job, profile.placed(shift_of(measured.direction, measured.length)), other))
    halves = [_solid(job, profile, side) for side in (ahead, behind) if side.length != 0]
    return joining(job, _either(owner, halves[0], halves[1].tagged("back")) if halves[1:] else halves[0])


def _direction(job: Job, normal: Vector) -> Vector:
    feature = job.feature
    if feature.value("UseCustomVector"):
        direction = feature.value("Direction") if max(map(abs, feature.value("Direction"))) > 1e-7 else normal
    elif "ReferenceAxis" in feature.inputs:
        direction = scale(reference_axis(job)[1], -1 if feature.op == "cut" else 1)
    else:
        direction = normal
    return scale(xyz(gp_Dir(*direction)), -1 if feature.value("Reversed") else 1)


def _side(job: Job, profile: Shape, suffix: str, direction: Vector, stretch: float) -> _Side:
    feature = job.feature
    method, length = word(feature, f"Type{suffix}", *_TYPES), None
    if method == "Length":
        length = feature.value(f"Length{suffix}") * stretch
    elif method == "ThroughAll":
        box = job.previous_bounds()
        if box is None:
            raise BuildError("there is no solid before it to go through", "Give it a length.")
        length = through_length(profile, box) * max(stretch, 1)
    return _Side(suffix, method, direction, length, feature.value(f"TaperAngle{suffix}", 0))


def _solid(job: Job, profile: Shape, side: _Side) -> Shape:
    owner = job.feature.name
    if side.length is None:
        return _up_to(job, profile, side)
    if side.taper and abs(side.length) > 1e-7:
        angle = side.taper if side.length > 0 else -side.taper
        return tapered(owner, profile, side.direction, [(side.length, angle)], holes_narrow=False)
    return _prism(owner, profile, side.direction, side.length)


def _prism(owner: str, profile: Shape, direction: Vector, length: float) -> Shape:
    return extrude(owner, profile, scale(direction, -1 if length < 0 else 1), abs(length))


def _either(owner: str, first: Shape, second: Shape) -> Shape:
    """Where both sides go the same way, FreeCAD keeps what lies between their ends."""
    both, shared = booleans.fuse(owner, first, second), booleans.common(owner, first, second)
    return booleans.cut(owner, both, shared) if shared.solids else both


def _up_to(job: Job, profile: Shape, side: _Side) -> Shape:
    feature, direction = job.feature, side.direction
    picked = targets(job, feature, side.method + side.suffix)
    if side.method == "UpToFace":
        limit = target(job, feature, side.method + side.suffix).shape()
    else:
        limit = gathered(picked) if picked else solid_before(job)
    start, offset = centroid(profile.topo), feature.value(f"Offset{side.suffix}", 0)
    if side.method == "UpToShape" and len(limit.faces) > 1:
        if offset:
            raise BuildError("it has an offset, but goes up to several faces", "Pick one face, or set the offset to 0.")
        if not picked and len(faces_ahead(limit.topo, start, direction)) < 2:  # FreeCAD fails from inside the solid
            raise BuildError("it starts within the solid that it goes up to", "Pick the faces to go up to.")
        if not picked and job.before.definition(feature.name) != job.definition(feature.name):
            text = "it goes up to a shape, but none is picked, so FreeCAD may fail it"
            job.notes.append(Note(text, "Pick the faces to go up to, in FreeCAD.", code="unpicked"))
        if tool := _stopped_by(feature.name, profile, direction, limit.part(gather(limit.faces))):
            return tool
        raise BuildError("the faces that it goes up to do not stop the whole profile", "Pick more of them.")
    hits = faces_ahead(limit.topo, start, direction)
    if side.method in ("UpToFirst", "UpToLast"):
        if not hits:
            raise BuildError("no face lies in its direction", "Reverse it, or give it a length.")
        face = hits[0 if side.method == "UpToFirst" else -1]
    elif not limit.faces:
        raise BuildError("what it goes up to has no face", "Pick a face or a datum plane.")
    else:
        face = limit.faces[0]
        direction = direction if hits or _is_ahead(face, start, direction) else scale(direction, -1)
    if BRepAdaptor_Surface(face).GetType() != GeomAbs_SurfaceType.GeomAbs_Plane:  # its surface may be met twice
        if tool := _stopped_by(feature.name, profile, direction, limit.part(face).placed(shift_of(direction, offset))):
            return tool
        text = "its profile reaches past the curved face that it goes up to, so FreeCAD may end it elsewhere"
        job.notes.append(Note(text, "Keep the profile within that face, or give it a length.", code="overhang"))
    return extrude_to(feature.name, profile, direction, face, offset)


def faces_ahead(topo: Topo, start: Vector, direction: Vector) -> list[Topo]:
    """The faces that a ray meets, the nearest first."""
    crossing, hits = BRepIntCurveSurface_Inter(), []
    crossing.Init(topo, gp_Lin(gp_Pnt(*start), gp_Dir(*direction)), 1e-7)
    while crossing.More():
        if crossing.W() ** 2 > 1e-7 and crossing.W() > 0:
            hits.append((crossing.W(), cast(crossing.Face().Oriented(crossing.Face().Orientation()))))
        crossing.Next()
    return [face for _, face in sorted(hits, key=lambda hit: hit[0])]


def _is_ahead(face: Topo, start: Vector, direction: Vector) -> bool:
    """For a face that the ray from the profile's middle misses."""
    if BRepAdaptor_Surface(face).GetType() == GeomAbs_SurfaceType.GeomAbs_Plane:
        point, normal = flat(face)
    else:
        point, normal = centroid(face), direction
    gap = sum(n * (p - s) for n, p, s in zip(normal, point, start, strict=True))
    return bool(gap * gp_Dir(*normal).Dot(gp_Dir(*direction)) > 0)


def _stopped_by(owner: str, profile: Shape, direction: Vector, faces: Shape) -> Shape | None:
    """None unless the faces themselves, within their edges, stop the whole profile."""
    box = bounds(faces.topo)
    if box is None:
        return None
    prism = extrude(owner, profile, direction, through_length(profile, box))
    knife = Shape(
        faces.topo, tuple(frozenset(short(f"{owner}/up to({name})") for name in names) for names in faces.face_names)
    )
    pieces = split(owner, prism, knife)
    kept = [piece for piece in map(pieces.part, pieces.solids) if f"{owner}/start" in piece.names]
    return together(kept) if kept and not any(f"{owner}/end" in piece.names for piece in kept) else None
