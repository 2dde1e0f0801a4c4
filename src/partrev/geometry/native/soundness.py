"""Wrong solids that the kernel makes without complaint, and that its usual check passes."""

import math

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Check
from OCP.GeomAbs import GeomAbs_SurfaceType

from partrev.geometry.errors import BuildError
from partrev.geometry.shape import Shape
from partrev.geometry.topology import Topo


def sound(solid: Shape, hint: str) -> Shape:
    if not solid.solids or any(map(_too_tight, solid.faces)) or not BRepAlgoAPI_Check(solid.topo, False).IsValid():
        raise BuildError("its solid would cross itself", hint)
    return solid


def _too_tight(face: Topo) -> bool:
    """Whether the face of a tube crosses the axis of its bend."""
    surface = BRepAdaptor_Surface(face)
    if surface.GetType() != GeomAbs_SurfaceType.GeomAbs_Torus:
        return False
    torus, first, last = surface.Torus(), surface.FirstVParameter(), surface.LastVParameter()
    extremes = [half * math.pi for half in range(math.ceil(first / math.pi), math.floor(last / math.pi) + 1)]
    return any(torus.MajorRadius() + torus.MinorRadius() * math.cos(v) < -1e-7 for v in (first, last, *extremes))


def require_faces_kept(before: Shape, after: Shape, what: str) -> None:
    """A fillet or chamfer that reaches over a hole drops the hole, however deep it is."""
    if lost := before.names - after.names:
        owner = min(lost).partition("/")[0]
        raise BuildError(f"{what} swallows a face of {owner}", f"Make it smaller, or put it before {owner}.")
