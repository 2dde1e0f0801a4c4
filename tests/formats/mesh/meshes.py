"""Small meshes, and the files that hold them."""

import struct

import manifold3d
import numpy as np

from tests.repositories import zipped

Manifold = manifold3d.Manifold


def corners(solid):
    mesh = solid.to_mesh64()
    return np.array(mesh.vert_properties)[np.array(mesh.tri_verts), :3]


def plate(length=40.0, thickness=5.0):
    return Manifold.cube((length, 20, thickness))


def shuffled(triangles, seed=1):
    """The same triangles in another order, each starting at another corner."""
    chance = np.random.default_rng(seed)
    return np.array([np.roll(each, chance.integers(3), axis=0) for each in chance.permutation(triangles)])


def binary_stl(triangles, header=b"", colours=None):
    colours = [0] * len(triangles) if colours is None else colours
    rows = (
        struct.pack("<12fH", 0, 0, 0, *each.ravel(), colour) for each, colour in zip(triangles, colours, strict=True)
    )
    return header.ljust(80) + struct.pack("<I", len(triangles)) + b"".join(rows)


def text_stl(triangles, name="part"):
    lines = [f"solid {name}"]
    for triangle in triangles:
        lines += ["facet normal 0 0 0", " outer loop", *(f"  vertex {x:g} {y:g} {z:g}" for x, y, z in triangle)]
        lines += [" endloop", "endfacet"]
    return "\n".join([*lines, f"endsolid {name}", ""]).encode()


def mesh_object(number, triangles, attributes=""):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in triangles.reshape(-1, 3))
    rows = "".join(f'<triangle v1="{n}" v2="{n + 1}" v3="{n + 2}"/>' for n in range(0, 3 * len(triangles), 3))
    mesh = f"<mesh><vertices>{vertices}</vertices><triangles>{rows}</triangles></mesh>"
    return f'<object id="{number}" {attributes}>{mesh}</object>'


def model(resources, build='<item objectid="1"/>', unit="millimeter", metadata=""):
    spaces = 'xmlns="{0}/core/2015/02" xmlns:p="{0}/production/2015/06"'
    spaces = spaces.format("http://schemas.microsoft.com/3dmanufacturing")
    return f'<model unit="{unit}" {spaces}>{metadata}<resources>{resources}</resources><build>{build}</build></model>'


def package(text, others=None):
    kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"
    relations = f'<Relationships><Relationship Target="/3D/main.model" Id="1" Type="{kind}"/></Relationships>'
    return zipped({"_rels/.rels": relations, "3D/main.model": text, **(others or {})})


def three_mf(triangles):
    return package(model(mesh_object(1, triangles)))
