"""Faces that no process can cut apart from each other."""

from partrev.base.groups import linked
from partrev.geometry.faces.graph import FaceGraph


def associations(graph: FaceGraph, *, tangent: bool = True) -> list[list[int]]:
    """Group the faces that concave or tangent edges bind. A face in no group of two or more is a lone face.

    A convex fillet binds both its neighbours, so a well-rounded part is one group; `tangent=False` leaves those bonds
    out. An edge that is concave anywhere binds.
    """
    binding = {"concave", "mixed", "tangent"} if tangent else {"concave", "mixed"}
    groups = linked(range(len(graph.faces)), (edge.faces for edge in graph.edges if edge.convexity in binding))
    return [group for group in groups if len(group) > 1]
