"""What is extruded, revolved or swept: the outline or faces that a link leads to."""

from partrev.geometry.builder import Job
from partrev.geometry.errors import BuildError
from partrev.geometry.freecad.axes import Z, flat
from partrev.geometry.freecad.options import is_flat
from partrev.geometry.freecad.sketch.outlines import joined
from partrev.geometry.freecad.targets import Target, gathered, target, targets
from partrev.geometry.naming import carry
from partrev.geometry.ops import profiles
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, gather, leaves
from partrev.model.frame import Vector


def wired(shape: Shape) -> Shape:
    """With its loose edges joined into wires."""
    return joined(shape) if any(member.ShapeType() == EDGE for member in leaves(shape.topo)) else shape


def filled(owner: str, shape: Shape) -> Shape:
    """Its faces; or those inside its closed wires."""
    if shape.faces:
        return shape.part(gather(shape.faces)) if shape.solids else shape
    outline = wired(shape)
    return profiles.faces(owner, carry(None, [outline], owner, gather(outline.wires)))


def profile_faces(job: Job) -> Shape:
    picked = targets(job, job.feature, "Profile", required=True)
    if not job.feature.value("AllowMultiFace"):
        picked = [picked[0].whole if is_flat(picked[0].feature) else picked[0]]
    return filled(job.feature.name, gathered(picked))


def profile_normal(job: Job, faces: Shape) -> Vector:
    source = target(job, job.feature, "Profile")
    return source.frame.turn(Z) if is_flat(source.feature) else flat(faces.topo)[1]


def section(found: list[Target]) -> Shape:
    """One section of a loft or sweep. A sketch counts whole, unless one of its points is picked."""
    first = found[0]
    return wired(first.whole.shape() if is_flat(first.feature) and "Vertex" not in first.element else gathered(found))


def path(found: list[Target]) -> Shape:
    shape = gathered(found)
    spine = shape if len(shape.wires) == 1 and not found[0].element else joined(shape)
    if len(spine.wires) != 1:
        raise BuildError(f"its path is in {len(spine.wires)} pieces", "Join the path's edges end to end.")
    return spine
