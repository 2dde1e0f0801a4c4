"""A mesh as the kernel's solids. Triangles in one plane become one face, named after the features that made it."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from manifold3d import Manifold
from OCP.BRep import BRep_Builder
from OCP.Geom import Geom_Line, Geom_Plane
from OCP.gp import gp_Dir, gp_Pnt, gp_Vec
from OCP.TopoDS import TopoDS_Edge, TopoDS_Face, TopoDS_Shell, TopoDS_Solid, TopoDS_Vertex, TopoDS_Wire

from partrev.formats.openscad.builders.patches import FlatPatch, patches_of, skins_of
from partrev.formats.openscad.builders.primitives import within_limit
from partrev.geometry.facets import Array
from partrev.geometry.ops.primitives import BOX_FACES
from partrev.geometry.shape import Names, Shape
from partrev.geometry.topology import Topo, gather

_NOISE = 1e-6  # mm; slivers and gaps below it come of rounding


def shape_of(solid: Manifold, owners: Mapping[int, str], fallback: str) -> Shape | None:
    """Turn a mesh into solids; None where it has no volume. `owners` names the feature behind each of its ids."""
    solid = solid.simplify(_NOISE)
    within_limit(solid.num_tri() // 2)
    builder, solids, names = BRep_Builder(), [], list[Names]()
    for lump in solid.decompose():
        if lump.volume() <= _NOISE * lump.surface_area():
            continue
        solids.append(TopoDS_Solid())
        builder.MakeSolid(solids[-1])
        mesh = lump.to_mesh64()
        points, triangles = np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int64)
        starts = np.array(mesh.run_index, np.int64) // 3
        ids = np.repeat(mesh.run_original_id, starts[1:] - starts[:-1])
        for skin in skins_of(points, triangles, _NOISE):
            patches = list(patches_of(points, triangles[skin], _NOISE))
            builder.Add(solids[-1], _Shell(points).of(patches))
            for patch in patches:
                makers = {owners.get(number, fallback) for number in ids[skin[patch.triangles]].tolist()}
                names.append(frozenset(f"{maker}/{_role(patch.normal)}" for maker in makers))
    return Shape(solids[0] if len(solids) == 1 else gather(solids), tuple(names)) if solids else None


def _role(normal: Array) -> str:
    axis = int(np.abs(normal).argmax())
    return BOX_FACES[2 * axis + int(normal[axis] > 0)] if abs(normal[axis]) > 1 - 1e-9 else "side"


class _Shell:
    """Its faces share their edges and vertices, so nothing is left to sew."""

    def __init__(self, points: Array) -> None:
        self._points, self._builder = points, BRep_Builder()
        self._vertices: dict[int, Topo] = {}
        self._edges: dict[tuple[int, int], Topo] = {}

    def of(self, patches: list[FlatPatch]) -> Topo:
        builder, shell = self._builder, TopoDS_Shell()
        builder.MakeShell(shell)
        # A corner that only two faces share lies on the straight edge between them.
        faces_at: dict[int, int] = defaultdict(int)
        for corner in (corner for patch in patches for loop in patch.loops for corner in loop):
            faces_at[corner] += 1
        for loop in (loop for patch in patches for loop in patch.loops):
            if sum(faces_at[corner] > 2 for corner in loop) < 3:
                faces_at.update(dict.fromkeys(loop, 3))
        for patch in patches:
            face = TopoDS_Face()
            builder.MakeFace(face, Geom_Plane(gp_Pnt(*patch.origin), gp_Dir(*patch.normal)), 1e-7)
            for loop in patch.loops:
                builder.Add(face, self._wire([corner for corner in loop if faces_at[corner] > 2]))
            builder.Add(shell, face)
        shell.Closed(True)
        return shell

    def _wire(self, corners: list[int]) -> Topo:
        wire = TopoDS_Wire()
        self._builder.MakeWire(wire)
        for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
            if (end, start) in self._edges:
                self._builder.Add(wire, self._edges.pop((end, start)).Reversed())
            else:
                self._edges[start, end] = self._edge(start, end)
                self._builder.Add(wire, self._edges[start, end])
        wire.Closed(True)
        return wire

    def _edge(self, start: int, end: int) -> Topo:
        a, b = (gp_Pnt(*self._points[at]) for at in (start, end))
        length, edge = a.Distance(b), TopoDS_Edge()
        way = gp_Dir(gp_Vec(a, b)) if length > 1e-12 else gp_Dir(1, 0, 0)
        self._builder.MakeEdge(edge, Geom_Line(a, way), 2 * _NOISE)
        self._builder.Add(edge, self._vertex(start))
        self._builder.Add(edge, self._vertex(end).Reversed())
        self._builder.Range(edge, 0, max(length, 2e-9))
        return edge

    def _vertex(self, at: int) -> Topo:
        if at not in self._vertices:
            self._vertices[at] = TopoDS_Vertex()
            self._builder.MakeVertex(self._vertices[at], gp_Pnt(*self._points[at]), 2 * _NOISE)
        return self._vertices[at]
