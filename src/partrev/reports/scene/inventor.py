"""A comparison as Open Inventor text, to lay over FreeCAD's own view of the new version."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from partrev.geometry.facets import Array
from partrev.reports.palette import CLASSES, GHOST
from partrev.reports.scene.records import Drawn, Scene
from partrev.reports.scene.tags import Tag, tags_of

MOST_TRIANGLES = 200_000  # FreeCAD's window waits while it reads them
_MOST_SEEN_THROUGH = 10_000  # triangles; the hidden edges of a larger ghost would cover the part
_LIFT = 0.001  # of a solid's size: FreeCAD meshes a curved face in its own way, and must not show through

_Mesh = tuple[Array, Array]  # points and triangles


def overlay(scene: Scene) -> str:
    """Draw each changed face in its class's colour, and the faces that were there before as a ghost."""
    (old, new), (old_tags, new_tags) = scene.sides, tags_of(scene)
    ghost = [mesh for _, mesh in _changed_faces(old.placed, old_tags, -_LIFT)]
    coloured = defaultdict(list)
    for tag, mesh in _changed_faces(new.placed, new_tags, _LIFT):
        coloured[tag.letter, tag.follows].append(mesh)
    if sum(len(triangles) for meshes in (ghost, *coloured.values()) for _, triangles in meshes) > MOST_TRIANGLES:
        scene.notes.append(f"Not drawn, since the changed faces have more than {MOST_TRIANGLES:,} triangles")
        return ""
    nodes = ["PickStyle { style UNPICKABLE } ShapeHints { vertexOrdering COUNTERCLOCKWISE creaseAngle 0.6 }"]
    for (letter, follows), meshes in coloured.items():
        nodes.append(
            f"Separator {{ {_material(CLASSES[letter].colour, 0.6 if follows else 0.1)} {_faces(*_joined(meshes))} }}"
        )
    if ghost:  # its outline shows through the part, within which it may lie
        points, triangles = _joined(ghost)
        nodes.append(f"LightModel {{ model BASE_COLOR }} {_material(GHOST, 0.8)} {_faces(points, triangles)}")
        dashed = f"{_material(GHOST, 0)} DrawStyle {{ lineWidth 2 linePattern 0x0f0f }} {_outline(triangles)}"
        is_plain = len(triangles) <= _MOST_SEEN_THROUGH
        nodes.append(f"Annotation {{ DepthBuffer {{ test FALSE }} {dashed} }}" if is_plain else dashed)
    return f"#Inventor V2.1 ascii\nSeparator {{ {' '.join(nodes)} }}\n"


def _changed_faces(bodies: Sequence[Drawn], tags: Sequence[Sequence[Tag]], lift: float) -> Iterator[tuple[Tag, _Mesh]]:
    for body, faces in zip(bodies, tags, strict=True):
        for piece in body.pieces:
            facets, own = piece.facets, [faces[at] for at in piece.faces]
            if changed := {tag for tag in own if tag.letter != "A"}:
                normals = facets.normals @ piece.matrix[:3, :3].T
                points = piece.points + normals * lift * np.linalg.norm(np.ptp(facets.points, axis=0))
            for tag in sorted(changed, key=own.index):
                triangles = facets.triangles[np.array([each == tag for each in own])[facets.face_of]]
                used, renumbered = np.unique(triangles, return_inverse=True)
                yield tag, (points[used], renumbered.reshape(-1, 3))


def _joined(meshes: Sequence[_Mesh]) -> _Mesh:
    starts = np.cumsum([0, *(len(points) for points, _ in meshes)])
    triangles = [each + start for (_, each), start in zip(meshes, starts, strict=False)]
    return np.concatenate([points for points, _ in meshes]), np.concatenate(triangles)


def _material(colour: str, transparency: float) -> str:
    red, green, blue = (part / 255 for part in bytes.fromhex(colour[1:]))
    return f"Material {{ diffuseColor {red:.3f} {green:.3f} {blue:.3f} transparency {transparency} }}"


def _faces(points: Array, triangles: Array) -> str:
    coordinates = ",".join(f"{x:.7g} {y:.7g} {z:.7g}" for x, y, z in points.tolist())
    return f"Coordinate3 {{ point [{coordinates}] }} IndexedFaceSet {{ coordIndex [{_indices(triangles)}] }}"


def _outline(triangles: Array) -> str:
    """Faces share no corners, so an edge of only one triangle lies on a face's border."""
    edges, counts = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0, return_counts=True)
    return f"IndexedLineSet {{ coordIndex [{_indices(edges[counts == 1])}] }}"


def _indices(rows: Array) -> str:
    return ",".join(",".join(map(str, row)) + ",-1" for row in rows.tolist())
