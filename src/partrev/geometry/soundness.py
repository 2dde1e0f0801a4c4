"""Wrong solids that the kernel makes without complaint, and that its usual check passes."""

import math

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Check
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_SurfaceType

from partrev.geometry.shape import Names, Shape
from partrev.geometry.topology import EDGE, Topo, children


def crosses_itself(solid: Shape) -> bool:
    """Tell whether a solid passes through itself, as a tube does at too tight a bend."""
    return any(map(_too_tight, solid.faces)) or not BRepAlgoAPI_Check(solid.topo, False).IsValid()


def _too_tight(face: Topo) -> bool:
    """Whether the face of a tube crosses the axis of its bend."""
    surface = BRepAdaptor_Surface(face)
    if surface.GetType() != GeomAbs_SurfaceType.GeomAbs_Torus:
        return False
    torus, first, last = surface.Torus(), surface.FirstVParameter(), surface.LastVParameter()
    extremes = [half * math.pi for half in range(math.ceil(first / math.pi), math.floor(last / math.pi) + 1)]
    return any(torus.MajorRadius() + torus.MinorRadius() * math.cos(v) < -1e-7 for v in (first, last, *extremes))


def dropped(before: Shape, after: Shape) -> Names:
    """Name the faces of the holes and bosses that are gone whole, as they are when a fillet reaches over their rims."""
    lost = before.names - after.names
    found: set[str] = set()
    for host, face in enumerate(before.faces if lost else ()):
        for wire in children(face):
            if not wire.IsSame(BRepTools.OuterWire_s(face)):
                around = {at for edge in before.edges.within(wire, EDGE) for at in before.faces_at_edge[edge]} - {host}
                names = frozenset().union(*(before.face_names[at] for at in around))
                if names <= lost:
                    found |= names
    return frozenset(found)
