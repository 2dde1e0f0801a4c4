"""Fillet, Chamfer, Draft and Thickness."""

from dataclasses import replace

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.GeomAbs import GeomAbs_Shape
from OCP.gp import gp_Vec

from partrev.formats.freecad.builders.axes import Axis, axis_of, plane_at
from partrev.formats.freecad.builders.design.body import checked, refined, solid_before
from partrev.formats.freecad.builders.edge_directions import CIRCLE, LINE
from partrev.formats.freecad.builders.options import word
from partrev.formats.freecad.builders.targets import Target, locate, target, targets
from partrev.formats.freecad.builders.thickening import thickened
from partrev.geometry.builder import Built, Job
from partrev.geometry.errors import BuildError
from partrev.geometry.ops import booleans, dressups
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, FACE, Elements, Topo, point_along, xyz
from partrev.model.feature import Link
from partrev.model.frame import Frame


def fillet(job: Job) -> Built:
    """Round the picked edges of the solid before the feature."""
    shape = solid_before(job)
    return _finished(job, dressups.fillet(job.feature.name, shape, _edges(job, shape), job.feature.value("Radius")))


def chamfer(job: Job) -> Built:
    """Bevel the picked edges, by one size, two sizes, or a size and an angle."""
    feature, shape = job.feature, solid_before(job)
    method = word(feature, "ChamferType", "Equal distance", "Two distances", "Distance and Angle")
    size = feature.value("Size")
    if method == "Equal distance":
        return _finished(job, dressups.chamfer(feature.name, shape, _edges(job, shape), size))
    sharp = set(map(shape.edges.position, _edges(job, shape)))
    # FreeCAD 1.1 flips the chamfers of older files as it opens them, and so changes them. We keep the author's.
    flipped = bool(feature.value("FlipDirection")) != job.context["before 1.0"]
    if job.context["before 1.0"] and (method != "Two distances" or feature.value("Size2") != size):
        text = "the file is from before 1.0, so FreeCAD may measure its size on the other face of each edge"
        job.notes.append(Note(text, "Recompute and save the file in FreeCAD 1.1 first.", code="flipped"))
    pairs = [
        pair
        for edge in _saved_edges(job)
        for pair in measured_from(edge, shape, last=flipped)
        if shape.edges.position(pair[0]) in sharp
    ]
    edges, faces = [edge for edge, _ in pairs], [face for _, face in pairs]
    sizes = [(size, feature.value("Size2") if method == "Two distances" else size)] * len(edges)
    angle = None if method == "Two distances" else feature.value("Angle")
    return _finished(job, dressups.chamfer(feature.name, shape, edges, sizes, angle=angle, faces=faces))


def measured_from(edge: Target, shape: Shape, *, last: bool = False) -> list[tuple[Topo, Topo]]:
    """Each piece of an edge with the face that a chamfer's first size lies on: the first in FreeCAD's numbering."""
    saved = edge.saved_holder()
    around = saved.faces_at_edge[saved.edges.position(edge.saved()) or 0]
    faces = {shape.faces.position(face) for face in edge.sibling(saved.faces[around[-1 if last else 0]]).pieces()}
    pairs = []
    for piece in edge.pieces():
        at = next((at for at in shape.faces_at_edge[shape.edges.position(piece) or 0] if at in faces), None)
        if at is None:
            raise BuildError(f"the face that {edge.element} is measured on no longer meets it", "Pick the edge again.")
        pairs.append((piece, shape.faces[at]))
    return pairs


def draft(job: Job) -> Built:
    """Tilt the picked faces about their neutral plane."""
    feature, shape = job.feature, solid_before(job)
    picked = [each for each in _picked(job) if each.element.startswith("Face")]
    if not picked:
        return _finished(job, shape)
    pull = axis_of(target(job, feature, "PullDirection"))[1] if "PullDirection" in feature.inputs else None
    if "NeutralPlane" not in feature.inputs:
        point, normal = _guessed_plane(picked[0])
    elif (neutral := target(job, feature, "NeutralPlane")).element.startswith("Edge") and pull:
        point, normal = axis_of(neutral)[0], pull
    else:
        point, normal = plane_at(neutral)
    angle = feature.value("Angle") * (-1 if feature.value("Reversed") else 1)
    faces = [face for each in picked for face in each.pieces()]
    return _finished(job, dressups.draft(feature.name, shape, faces, angle, pull or normal, point, normal))


def thickness(job: Job) -> Built:
    """Hollow out each solid that has a picked face, and leave it open there."""
    feature, shape = job.feature, solid_before(job)
    openings = [face for each in _picked(job) for face in each.pieces()]
    distance = feature.value("Value") * (-1 if feature.value("Reversed") else 1)
    walls = []
    for solid in map(shape.part, shape.solids):
        own = [face for face in openings if solid.faces.position(face) is not None]
        walls.append(thickened(feature, solid, distance, own) if own else solid)
    return replace(_finished(job, booleans.fuse(feature.name, *walls)), frame=Frame())


def _finished(job: Job, shape: Shape) -> Built:
    return Built(refined(job, checked(job, shape)), frame=job.frame(job.previous or ""))


def _picked(job: Job) -> list[Target]:
    """FreeCAD looks for them in the solid before the feature, whichever object the link names."""
    elements = [each.element for each in targets(job, job.feature, "Base") if each.element]
    return [locate(job, Link(job.previous or ""), element) for element in elements]


def _edges(job: Job, shape: Shape) -> list[Topo]:
    """A face stands for its edges. Seams, and edges that the kernel marks as smooth, are left out."""
    positions: dict[int, None] = {}
    for each in [] if job.feature.value("UseAllEdges") else _picked(job):
        pieces = each.pieces()
        faces = {shape.faces.position(piece) for piece in pieces if piece.ShapeType() == FACE}
        found = (at for piece in pieces for at in shape.edges.within(piece, EDGE))
        inner = faces if each.element.startswith("Face") else set()
        positions |= dict.fromkeys(at for at in found if not inner.issuperset(shape.faces_at_edge[at]))

    def is_sharp(at: int) -> bool:
        around = [shape.faces[face] for face in shape.faces_at_edge[at]]
        return len(around) == 2 and BRep_Tool.Continuity_s(shape.edges[at], *around) == GeomAbs_Shape.GeomAbs_C0

    wanted = range(len(shape.edges)) if job.feature.value("UseAllEdges") else positions
    return [shape.edges[at] for at in wanted if is_sharp(at)]


def _saved_edges(job: Job) -> list[Target]:
    picked = _picked(job)
    if job.feature.value("UseAllEdges"):
        whole = locate(job, Link(job.previous or ""))
        return [whole.sibling(edge) for edge in whole.saved_holder().edges if not BRep_Tool.Degenerated_s(edge)]
    edges = (each.sibling(edge) for each in picked for edge in Elements(each.saved(), EDGE))
    return list({edge.element: edge for edge in edges}.values())


def _guessed_plane(face: Target) -> Axis:
    """Through the face's first straight or round edge, and square to the face."""
    for edge in (face.sibling(saved).geometry() for saved in Elements(face.saved(), EDGE)):
        curve = BRepAdaptor_Curve(edge)
        if curve.GetType() == CIRCLE and curve.IsClosed():
            return point_along(edge, 0), xyz(curve.Circle().Axis().Direction())
        if curve.GetType() == LINE:
            along = gp_Vec(curve.Line().Direction())
            return point_along(edge), xyz(along.Crossed(gp_Vec(*plane_at(face)[1])))
    raise BuildError("it has no neutral plane", "Pick one in FreeCAD.")
