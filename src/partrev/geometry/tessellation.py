"""The worker's half of `facets`: meshes each distinct solid once, wherever its copies stand."""

import math
from collections.abc import Sequence

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GeomAbs import GeomAbs_Plane
from OCP.gp import gp_Trsf
from OCP.IMeshTools import IMeshTools_MeshAlgoType_Delabella, IMeshTools_Parameters
from OCP.TopAbs import TopAbs_Orientation
from OCP.TopLoc import TopLoc_Location

from partrev.base.cache import Entry
from partrev.geometry.brep import read_brep, write_brep
from partrev.geometry.facets import Array, Facets
from partrev.geometry.measures import bounds
from partrev.geometry.naming import numbered
from partrev.geometry.perforated import perforated_faces
from partrev.geometry.records import body_of, shape_of
from partrev.geometry.results import Body
from partrev.geometry.topology import FACE, Elements, Topo, frame_of, gather, leaves
from partrev.model.frame import Frame

_SAG = 1 / 1500  # of the solid's diagonal
_TURN = math.radians(24)  # the mesher halves it along an edge


def tessellate(bodies: Sequence[Body]) -> list[Entry]:
    """Mesh bodies for drawing. Each entry holds packed facets, and lists [which facets, matrix, face numbers]."""
    known: dict[bytes, list[bytes]] = {}
    return [_entry(body, known) for body in bodies]


def from_brep(shapes: Sequence[tuple[str, bytes]]) -> list[Body | None]:
    """Make bodies of saved shapes, given by name. None for one that is damaged or has no face."""
    bodies: list[Body | None] = []
    for name, data in shapes:
        try:
            shape = numbered(read_brep(data), name)
            bodies.append(body_of(shape, name) if shape.faces else None)
        except Exception:  # the kernel's own kinds too
            bodies.append(None)
    return bodies


def moved(body: Body, frame: Frame) -> Body:
    """Give a body moved by a frame."""
    return body_of(shape_of(body).placed(frame), body.name, body.label)


def placed(bodies: Sequence[tuple[Body, Array]]) -> list[Body]:
    """Give each body where its 4 × 4 matrix puts it, which must be a rigid motion."""
    transforms = [gp_Trsf() for _ in bodies]
    for transform, (_, matrix) in zip(transforms, bodies, strict=True):
        transform.SetValues(*matrix[:3].flat)
    return [moved(body, frame_of(transform)) for (body, _), transform in zip(bodies, transforms, strict=True)]


def _entry(body: Body, known: dict[bytes, list[bytes]]) -> Entry:
    shape = shape_of(body)
    numbers: dict[bytes, int] = {}
    header = []
    placed = [(leaf, leaf.Located(TopLoc_Location())) for leaf in leaves(shape.topo)]
    for (leaf, bare), data in [(pair, write_brep(pair[1], binary=True)) for pair in placed]:  # meshing sets flags
        if faces := shape.faces.within(leaf, FACE):
            if data not in known:
                known[data] = _facets(bare).pack()
            header.append([numbers.setdefault(data, len(numbers)), matrix_at(leaf.Location()).tolist(), faces])
    return Entry(header, [blob for data in numbers for blob in known[data]])


def _facets(topo: Topo) -> Facets:
    box = bounds(topo)
    sag = max(math.dist(box.low, box.high) * _SAG, 1e-5) if box else 1
    if flats := [
        face for face in perforated_faces(topo) if BRepAdaptor_Surface(face, False).GetType() == GeomAbs_Plane
    ]:
        settings = IMeshTools_Parameters()  # the usual mesher is slow on these, and keeps what another has made
        settings.Deflection, settings.Angle, settings.MeshAlgo = sag, _TURN, IMeshTools_MeshAlgoType_Delabella
        BRepMesh_IncrementalMesh(gather(flats), settings)
    BRepMesh_IncrementalMesh(topo, sag, False, _TURN, False)
    points, triangles, counts, start = [np.zeros((0, 3))], [np.zeros((0, 3), int)], [], 0
    for face in Elements(topo, FACE):
        location = TopLoc_Location()
        mesh = BRep_Tool.Triangulation_s(face, location)
        counts.append(mesh.NbTriangles() if mesh else 0)
        if counts[-1]:
            matrix = matrix_at(location)
            nodes = np.array([mesh.Node(number + 1).Coord() for number in range(mesh.NbNodes())])
            corners = np.array([mesh.Triangle(number + 1).Get() for number in range(counts[-1])]) + (start - 1)
            points.append(nodes @ matrix[:3, :3].T + matrix[:3, 3])
            triangles.append(corners[:, ::-1] if face.Orientation() == TopAbs_Orientation.TopAbs_REVERSED else corners)
            start += len(nodes)
    return Facets(np.concatenate(points), np.concatenate(triangles), np.array(counts))


def matrix_at(location: TopLoc_Location) -> Array:
    """Give a location as a 4 × 4 matrix."""
    matrix = np.eye(4)
    if not location.IsIdentity():
        transform = location.Transformation()
        matrix[:3] = [[transform.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    return matrix
