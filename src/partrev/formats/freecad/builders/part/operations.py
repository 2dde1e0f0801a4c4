"""The operations of the Part workbench. Each gives its shape before its own placement."""

import math
from functools import partial, reduce

from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepTools import BRepTools
from OCP.TopAbs import TopAbs_Orientation

from partrev.formats.freecad.builders.axes import Z, axis_of, flat, plane_at
from partrev.formats.freecad.builders.design.body import combined, refined
from partrev.formats.freecad.builders.design.dressups import measured_from
from partrev.formats.freecad.builders.edge_directions import CIRCLE
from partrev.formats.freecad.builders.face_makers import MAKERS, make_faces
from partrev.formats.freecad.builders.options import choice, is_flat, word
from partrev.formats.freecad.builders.primitives import stretched
from partrev.formats.freecad.builders.profiles import filled, path, warn_if_unsound, wired
from partrev.formats.freecad.builders.sweeping import CORNERS, lofted, swept
from partrev.formats.freecad.builders.taper import require_taper, tapered
from partrev.formats.freecad.builders.targets import Target, gathered, locate, target, targets
from partrev.formats.freecad.builders.thickening import thickened
from partrev.geometry.builder import Job
from partrev.geometry.errors import BuildError
from partrev.geometry.faces.vectors import scale
from partrev.geometry.ops import booleans, dressups, extrusions, patterns, sweeps
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import COMPOUND, Topo, children, gather, point_along, shift_of
from partrev.model.feature import Value
from partrev.model.frame import Vector


def boolean(job: Job) -> Shape:
    """Fuse, cut or intersect its shapes. A lone compound stands for its members."""
    feature = job.feature
    if "Multi" in feature.type:
        shapes = [each.shape() for each in targets(job, feature, "Shapes")]
    else:
        shapes = [operand(job, role) for role in ("Base", "Tool")]
    while len(shapes) == 1 and shapes[0].topo.ShapeType() == COMPOUND:
        shapes = [shapes[0].part(member) for member in children(shapes[0].topo)]
    if not shapes or (len(shapes) == 1 and feature.type == "Part::MultiFuse"):
        raise BuildError("it has too few shapes to combine", "Give it at least two.")
    of_all = choice(feature, "Behavior", {"CommonOfAllShapes": True, "CommonOfFirstAndRest": False})
    if feature.op == "intersect" and of_all:
        return refined(job, reduce(partial(combined, feature, "intersect"), shapes))
    return refined(job, combined(feature, feature.op, *shapes))


def operand(job: Job, role: str) -> Shape:
    """Give a boolean's base or tool. To FreeCAD, a container that shows nothing has no shape, and not an empty one."""
    found = target(job, job.feature, role)
    shape = found.shape()
    if not shape.vertices and not found.feature.type.startswith("Part"):
        raise BuildError(f"its {role.lower()} {found.feature.name} shows nothing", "Show an object that it holds.")
    return shape


def gathering(job: Job) -> Shape:
    """Build a compound of the linked objects."""
    members = {each.feature.name: each for each in targets(job, job.feature, "Links")}
    return compound(each.shape() for each in members.values() if job.shape(each.feature.name))


def face(job: Job) -> Shape:
    """Fill the outlines of its sources."""
    return _faces(job, gathered(targets(job, job.feature, "Sources", required=True)))


def extrusion(job: Job) -> Shape:
    """Extrude its base to one side or both, with or without a taper."""
    feature, base = job.feature, target(job, job.feature, "Base")
    profile = base.shape()
    if feature.value("Solid") and not profile.faces:
        profile = _faces(job, profile)
    direction = scale(_direction(job, base), -1 if feature.value("Reversed") else 1)
    ahead, behind = feature.value("LengthFwd", 0), feature.value("LengthRev", 0)
    if not math.hypot(*direction) > 1e-7:
        raise BuildError("its direction is (0, 0, 0)", "Give it a direction.")
    if not ahead and not behind:
        ahead = math.hypot(*direction)
    if feature.value("Symmetric"):
        ahead = behind = ahead / 2
    if feature.value("TaperAngle") or feature.value("TaperAngleRev"):
        require_taper(feature.value("TaperAngle", 0), feature.value("TaperAngleRev", 0))
        if profile.faces and not feature.value("Solid"):  # only a taper turns a face into a shell
            profile = profile.part(gather(profile.wires))
        sides = ((-1, behind, feature.value("TaperAngleRev", 0)), (1, ahead, feature.value("TaperAngle")))
        ends = [(sense * reach, angle if reach > 0 else -angle) for sense, reach, angle in sides if reach]
        narrow = choice(feature, "InnerWireTaper", {"Inverted": True, "SameAsOuter": False})
        return tapered(feature.name, wired(profile), direction, ends, holes_narrow=narrow)
    start, length = profile.placed(shift_of(direction, -behind)), ahead + behind
    return extrusions.extrude(feature.name, start, scale(direction, -1 if length < 0 else 1), abs(length))


def _direction(job: Job, base: Target) -> Vector:
    mode = word(job.feature, "DirMode", "Custom", "Normal", "Edge")
    if mode == "Normal":
        return base.frame.turn(Z) if is_flat(base.feature) else flat(base.shape().topo)[1]
    if mode == "Edge":
        edge = target(job, job.feature, "DirLink").geometry()
        (a, b, c), (x, y, z) = point_along(edge, 0), point_along(edge, 1)
        return scale((x - a, y - b, z - c), _sense(edge))
    x, y, z = job.feature.value("Dir")
    return (x, y, z)


def _sense(edge: Topo) -> int:
    return -1 if edge.Orientation() == TopAbs_Orientation.TopAbs_REVERSED else 1


def _faces(job: Job, shape: Shape) -> Shape:
    maker = choice(job.feature, "FaceMakerClass", {f"Part::FaceMaker{each}": each for each in MAKERS})
    faces = make_faces(job.feature.name, shape, maker)
    warn_if_unsound(job, shape, faces)
    return faces


def revolution(job: Job) -> Shape:
    """Turn its source about an axis."""
    feature, source = job.feature, target(job, job.feature, "Source").shape()
    if feature.value("Solid") and not source.faces:
        source = _faces(job, source) if feature.value("FaceMakerClass") else filled(feature.name, source)
    point, axis, angle = feature.value("Base"), feature.value("Axis"), feature.value("Angle")
    if "AxisLink" in feature.inputs:
        link = target(job, feature, "AxisLink")
        (point, axis), curve = axis_of(link), BRepAdaptor_Curve(link.geometry())
        axis = scale(axis, _sense(link.geometry()))
        if not angle and curve.GetType() == CIRCLE:
            angle = math.degrees(curve.LastParameter() - curve.FirstParameter())
    back = angle / 2 if feature.value("Symmetric") else 0
    return sweeps.revolve(feature.name, source, point, axis, angle - back, back)


def _sections(job: Job) -> list[Shape]:
    """Each is one wire or one vertex."""
    sections = []
    for each in targets(job, job.feature, "Sections"):
        shape = wired(each.shape())
        found = [BRepTools.OuterWire_s(face) for face in shape.faces] or shape.wires or shape.vertices
        if len(found) != 1:
            raise BuildError(f"its section {each.feature.name} has {len(found)} outlines", "Give it exactly one.")
        sections.append(shape.part(found[0]))
    return sections


def loft(job: Job) -> Shape:
    """Build a skin or solid through its sections."""
    return lofted(job.feature, _sections(job), solid=bool(job.feature.value("Solid")))


def sweep(job: Job) -> Shape:
    """Sweep its sections along its spine."""
    feature = job.feature
    spine = path(targets(job, feature, "Spine", required=True))
    mode, corners = (bool(feature.value("Frenet")),), choice(feature, "Transition", CORNERS)
    return swept(feature.name, _sections(job), spine, mode, corners, solid=bool(feature.value("Solid"))).shape


def fillet(job: Job) -> Shape:
    """Round the listed edges, each with a radius at either end."""
    shape, sized = _sized_edges(job)
    edges, radii = [], []
    for edge, start, end in sized:
        pieces = edge.pieces()
        if start != end and len(pieces) > 1:
            raise BuildError(f"{edge.element}, along which its radius changes, is in several pieces", "Pick it again.")
        backwards = start != end and math.dist(point_along(pieces[0], 0), point_along(edge.geometry(), 0)) > 1e-4
        edges += pieces
        radii += [(end, start) if backwards else (start, end)] * len(pieces)
    return dressups.fillet(job.feature.name, shape, edges, radii).placed(sized[0][0].outer)


def chamfer(job: Job) -> Shape:
    """Bevel the listed edges, each with two sizes."""
    shape, sized = _sized_edges(job)
    rows = [(*pair, (first, second)) for edge, first, second in sized for pair in measured_from(edge, shape)]
    edges, faces, sizes = zip(*rows, strict=True)
    return dressups.chamfer(job.feature.name, shape, edges, sizes, faces=faces).placed(sized[0][0].outer)


def _sized_edges(job: Job) -> tuple[Shape, list[tuple[Target, Value, Value]]]:
    target(job, job.feature, "Base")
    link = job.feature.inputs["Base"][0]
    sized = [(locate(job, link, f"Edge{number}"), a, b) for number, a, b in job.feature.value("Edges") or ()]
    if not sized:
        raise BuildError("it has no edges", "Pick at least one edge.")
    return sized[0][0].holder(), sized


def mirroring(job: Job) -> Shape:
    """Mirror its source in a plane."""
    feature = job.feature
    point, normal = feature.value("Base"), feature.value("Normal")
    if "MirrorPlane" in feature.inputs:
        point, normal = plane_at(target(job, feature, "MirrorPlane"))
    return patterns.mirror(feature.name, target(job, feature, "Source").shape(), point, normal)


def thickness(job: Job) -> Shape:
    """Hollow out a solid, and leave it open at the picked faces."""
    first = target(job, job.feature, "Faces")
    shape = first.holder()
    if len(shape.solids) != 1 or not first.element:
        raise BuildError("it needs one solid, and a face to open it at", "Pick the faces again.")
    openings = [face for each in targets(job, job.feature, "Faces") for face in each.pieces()]
    wall = thickened(job.feature, shape, job.feature.value("Value"), openings)
    return first.whole.unplaced() if wall is shape else wall.placed(first.outer)  # its own placement takes over


def refine(job: Job) -> Shape:
    """Merge the faces of its source that lie on one surface."""
    return booleans.unify(job.feature.name, target(job, job.feature, "Source").shape())


def scaled(job: Job) -> Shape:
    """Scale its base, evenly or along each axis."""
    feature = job.feature
    x, y, z = (feature.value("UniformScale" if feature.value("Uniform") else f"{axis}Scale") for axis in "XYZ")
    base = target(job, feature, "Base")
    return stretched(base.shape(), (x, y, z)).placed(base.frame.inverse())  # its own placement stands in for the base's
