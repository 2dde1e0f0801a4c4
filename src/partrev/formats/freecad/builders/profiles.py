"""What is extruded, revolved or swept: the outline or faces that a link leads to."""

from partrev.formats.freecad.builders.axes import Z, flat
from partrev.formats.freecad.builders.face_makers import make_faces
from partrev.formats.freecad.builders.options import is_flat
from partrev.formats.freecad.builders.targets import Target, gathered, target, targets
from partrev.formats.freecad.builders.wires import joined
from partrev.geometry.builder import Job
from partrev.geometry.errors import BuildError
from partrev.geometry.measures import centroid, length
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, gather, leaves
from partrev.model.frame import Vector


def wired(shape: Shape) -> Shape:
    """Join the loose edges of a shape into wires."""
    return joined(shape) if any(member.ShapeType() == EDGE for member in leaves(shape.topo)) else shape


def filled(owner: str, shape: Shape, maker: str = "Bullseye") -> Shape:
    """The faces of a shape; or, if it has none, those that one of FreeCAD's face makers puts in its wires."""
    if shape.faces:
        return shape.part(gather(shape.faces)) if shape.solids else shape
    outline = wired(shape)
    return make_faces(owner, outline.part(gather(outline.wires)), maker)


def profile_faces(job: Job) -> Shape:
    """The faces that a body's feature takes from its Profile."""
    picked = targets(job, job.feature, "Profile", required=True)
    several, drawn = job.feature.value("AllowMultiFace"), is_flat(picked[0].feature)
    source = gathered(picked) if several else (picked[0].whole if drawn else picked[0]).shape()
    faces = filled(job.feature.name, source, "Bullseye" if several else "Cheese")
    if not source.faces:
        warn_if_unsound(job, source, faces)
    return faces if several or drawn else faces.part(faces.faces[0])


def warn_if_unsound(job: Job, outline: Shape, faces: Shape) -> None:
    """Warn of an invalid face, or of an edge that is drawn twice. Each version of the kernel treats those otherwise."""
    marks = {tuple(round(part, 5) for part in (*centroid(edge), length(edge))) for edge in outline.edges}
    if not faces.valid or len(marks) < len(outline.edges) or _has_crossing_hole(outline, faces):
        text = "its outlines overlap, so partrev cannot tell that FreeCAD gives this solid"
        job.notes.append(Note(text, "Trim the outlines so that none lies on another.", code="overlap"))


def _has_crossing_hole(outline: Shape, faces: Shape) -> bool:
    """Healing gives such a hole new corners in common with the outline that it crosses, and then the face is valid."""
    if len(faces.vertices) <= len(outline.vertices):
        return False
    return any(
        sum(len(face.part(wire).vertices) for wire in face.wires) > len(face.vertices)
        for face in map(faces.part, faces.faces)
    )


def profile_normal(job: Job, faces: Shape) -> Vector:
    """The normal of a feature's profile: that of its sketch, or of the picked face."""
    source = target(job, job.feature, "Profile")
    return source.frame.turn(Z) if is_flat(source.feature) else flat(faces.topo)[1]


def section(found: list[Target]) -> Shape:
    """One section of a loft or sweep. A sketch counts whole, unless one of its points is picked."""
    first = found[0]
    return wired(first.whole.shape() if is_flat(first.feature) and "Vertex" not in first.element else gathered(found))


def path(found: list[Target]) -> Shape:
    """Join the picked edges into the one wire that a sweep follows."""
    shape = gathered(found)
    spine = shape if len(shape.wires) == 1 and not found[0].element else joined(shape)
    if len(spine.wires) != 1:
        raise BuildError(f"its path is in {len(spine.wires)} pieces", "Join the path's edges end to end.")
    return spine
