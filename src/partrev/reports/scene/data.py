"""A scene as the JSON that the viewer's script reads."""

import base64
import zlib
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from partrev.geometry.facets import Facets, Piece
from partrev.model.feature import Model
from partrev.reports.pages import legible
from partrev.reports.palette import CLASSES, MATERIAL, PLAIN
from partrev.reports.scene.records import Scene
from partrev.reports.scene.rows import headline
from partrev.reports.scene.still import label_of, marked
from partrev.reports.scene.tags import Tag, has_changed, positions, stand_ins, tags_of


def scene_json(scene: Scene) -> dict[str, Any]:
    """Each distinct mesh stands once in `blob`, however many pieces of however many sides use it."""
    tags = tags_of(scene)
    meshes: dict[str, tuple[int, Facets]] = {}
    numbers: dict[Tag, int] = {}

    def entry(piece: Piece, faces: Sequence[Tag] = ()) -> dict[str, Any]:
        runs = groupby(numbers.setdefault(faces[at], len(numbers)) for at in piece.faces) if faces else ()
        return {
            "mesh": meshes.setdefault(piece.facets.key, (len(meshes), piece.facets))[0],
            "matrix": np.round(piece.matrix[:3], 7).ravel().tolist(),
            "tags": [[number, len(list(run))] for number, run in runs],
        }

    sides = [
        {
            "title": legible(side.title),
            "empty": "no solid" if side.model else "no part",
            "pieces": [
                entry(piece, faces)
                for placed, faces in zip(side.placed, bodies, strict=True)
                for piece in placed.pieces
            ],
        }
        for side, bodies in zip(scene.sides, tags, strict=True)
    ]
    material = {word: [entry(piece) for piece in each.pieces] for word, each in scene.material.items()}
    pointed, shown_by = marked(tags), _shown_by(scene, tags)
    blob = b"".join(part for _, facets in meshes.values() for part in facets.pack())
    return {
        "meshes": [[len(f.points), len(f.triangles), len(f.counts)] for _, f in meshes.values()],
        "blob": base64.b64encode(zlib.compress(blob, 5)).decode(),
        "sides": sides,
        "material": material,
        "tags": [
            {**vars(tag), "inside": legible(tag.inside), "pin": label_of(scene, tag) if tag in pointed else None}
            for tag in numbers
        ],
        "features": [
            {
                "name": feature.name,
                "label": legible(feature.label),
                "class": feature.class_ if has_changed(feature) else "A",
                "text": legible(headline(feature)) if has_changed(feature) else "",
                "shown_by": sorted(shown_by.get(at, ())),
            }
            for at, feature in enumerate(scene.diff.features)
        ],
        "colours": {word: paint.colour for word, paint in (CLASSES | MATERIAL).items()}
        | ({"A": PLAIN} if len(sides) == 1 else {}),
        "notes": list(map(legible, scene.all_notes())),
    }


def _shown_by(scene: Scene, tags: list[list[list[Tag]]]) -> dict[int, set[int]]:
    """For a feature with no face of its own, such as a sketch: the features whose faces stand for it."""
    found: dict[int, set[int]] = {}
    for number, (side, bodies) in enumerate(zip(scene.sides, tags, strict=True)):
        at = positions(scene, number)
        seen = {feature for faces in bodies for tag in set(faces) for feature in tag.features}
        bodies_only = seen - {feature for faces in bodies for tag in set(faces) for feature in tag.features[:1]}
        wholes = {placed.body.name for placed in side.placed if placed.own and at.get(placed.body.name) in bodies_only}
        owners = {name for name in at if at[name] in seen} - wholes
        for name, others in stand_ins(side.model or Model(), owners).items():
            if name in at and at[name] not in seen:
                found.setdefault(at[name], set()).update(at[other] for other in others)
    return found
