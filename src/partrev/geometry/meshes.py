"""Triangle meshes, and the file formats that hold them."""

import base64
import io
import json
import math
import struct
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any
from xml.sax.saxutils import quoteattr

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopAbs import TopAbs_Orientation
from OCP.TopLoc import TopLoc_Location

from partrev.geometry.errors import BuildError
from partrev.geometry.faces.vectors import cross, sub, unit
from partrev.geometry.measures import area
from partrev.geometry.topology import FACE, SOLID, Elements, Topo, xyz
from partrev.model.frame import Vector

_MOST_TURN = math.radians(10)  # between neighbouring triangles


@dataclass(frozen=True)
class Mesh:
    """A named mesh, whose triangles share their corners and run anticlockwise seen from outside."""

    name: str
    points: list[Vector]
    triangles: list[tuple[int, int, int]]


def mesh(name: str, topo: Topo, tolerance: float) -> Mesh:
    """Mesh a shape's solids. `tolerance` is the greatest distance from the true surface, in mm."""
    copy = BRepBuilderAPI_Copy(topo, False).Shape()  # the kernel keeps the mesh in the shape
    BRepMesh_IncrementalMesh(copy, tolerance, False, _MOST_TURN, True)
    result = Mesh(name, [], [])
    for solid in Elements(copy, SOLID):
        known: dict[tuple[float, ...], int] = {}
        for face in Elements(solid, FACE):
            _add_face(result, face, known)
    return result


def _add_face(result: Mesh, face: Topo, known: dict[tuple[float, ...], int]) -> None:
    location = TopLoc_Location()
    triangulation = BRep_Tool.Triangulation_s(face, location)
    if triangulation is None:
        if abs(area(face)) < 1e-6:
            return
        raise BuildError(f"the kernel could not mesh a face of {result.name}", "Export it as STEP or BREP.")
    placing, numbers = location.Transformation(), [0]
    for node in range(1, triangulation.NbNodes() + 1):
        point = xyz(triangulation.Node(node).Transformed(placing))
        numbers.append(known.setdefault(tuple(round(part, 6) for part in point), len(result.points)))
        if numbers[-1] == len(result.points):
            result.points.append(point)
    backwards = face.Orientation() == TopAbs_Orientation.TopAbs_REVERSED
    for number in range(1, triangulation.NbTriangles() + 1):
        a, b, c = (numbers[node] for node in triangulation.Triangle(number).Get())
        if a != b != c != a:
            result.triangles.append((a, c, b) if backwards else (a, b, c))


def write_stl(meshes: Sequence[Mesh]) -> bytes:
    """Write meshes as one binary STL."""
    parts = [b"partrev, mm".ljust(80), struct.pack("<I", sum(len(each.triangles) for each in meshes))]
    for each in meshes:
        for triangle in each.triangles:
            a, b, c = (each.points[corner] for corner in triangle)
            parts.append(struct.pack("<12f2x", *unit(cross(sub(b, a), sub(c, a))), *a, *b, *c))
    return b"".join(parts)


def write_3mf(meshes: Sequence[Mesh]) -> bytes:
    """Write meshes as a 3MF package, with an object for each."""
    schemas = "http://schemas.microsoft.com/3dmanufacturing"
    package = "http://schemas.openxmlformats.org/package/2006"
    model = [f'<model unit="millimeter" xmlns="{schemas}/core/2015/02"><resources>']
    for number, each in enumerate(meshes, 1):
        name = quoteattr("".join(filter(str.isprintable, each.name)))
        model.append(f'<object id="{number}" type="model" name={name}><mesh><vertices>')
        model += [f'<vertex x="{x:.6f}" y="{y:.6f}" z="{z:.6f}"/>' for x, y, z in each.points]
        model.append("</vertices><triangles>")
        model += [f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in each.triangles]
        model.append("</triangles></mesh></object>")
    model += ["</resources><build>", *(f'<item objectid="{n + 1}"/>' for n in range(len(meshes))), "</build></model>"]
    members = {
        "[Content_Types].xml": f'<Types xmlns="{package}/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>',
        "_rels/.rels": f'<Relationships xmlns="{package}/relationships">'
        f'<Relationship Target="/3D/3dmodel.model" Id="model" Type="{schemas}/2013/01/3dmodel"/></Relationships>',
        "3D/3dmodel.model": "\n".join(model),
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in members.items():
            archive.writestr(
                zipfile.ZipInfo(name), f'<?xml version="1.0" encoding="UTF-8"?>\n{text}', zipfile.ZIP_DEFLATED
            )
    return stream.getvalue()


def write_gltf(meshes: Sequence[Mesh]) -> bytes:
    """Write meshes as glTF, with its data embedded."""
    scene, data = _scene(meshes)
    scene["buffers"][0]["uri"] = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    return json.dumps(scene).encode()


def write_glb(meshes: Sequence[Mesh]) -> bytes:
    """Write meshes as binary glTF."""
    scene, data = _scene(meshes)
    text = json.dumps(scene).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def _scene(meshes: Sequence[Mesh]) -> tuple[dict[str, Any], bytes]:
    """glTF is in metres, with Y up."""
    data = bytearray()
    views: list[dict[str, int]] = []
    accessors: list[dict[str, Any]] = []

    def add(packed: bytes, target: int, **accessor: Any) -> int:
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(packed), "target": target})
        accessors.append({"bufferView": len(views) - 1, **accessor})
        data.extend(packed)
        return len(accessors) - 1

    described = []
    for each in meshes:
        packed = b"".join(struct.pack("<3f", x / 1000, z / 1000, -y / 1000) for x, y, z in each.points)
        axes = list(zip(*struct.iter_unpack("<3f", packed), strict=True))
        extent = {"min": list(map(min, axes)), "max": list(map(max, axes))}
        points = add(packed, 34962, componentType=5126, count=len(each.points), type="VEC3", **extent)
        count = 3 * len(each.triangles)
        corners = struct.pack(f"<{count}I", *chain.from_iterable(each.triangles))
        indices = add(corners, 34963, componentType=5125, count=count, type="SCALAR")
        described.append({"name": each.name, "primitives": [{"attributes": {"POSITION": points}, "indices": indices}]})
    scene = {
        "asset": {"version": "2.0", "generator": "partrev"},
        "scene": 0,
        "scenes": [{"nodes": list(range(len(meshes)))}],
        "nodes": [{"name": each.name, "mesh": number} for number, each in enumerate(meshes)],
        "meshes": described,
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(data)}],
    }
    return scene, bytes(data)
