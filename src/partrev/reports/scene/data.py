"""A scene as the JSON that the viewer's script reads."""

import base64
import zlib
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from partrev.geometry.facets import Facets, Piece
from partrev.model.feature import MEMBERS, Model
from partrev.reports.pages import legible
from partrev.reports.palette import CLASSES, MATERIAL, PLAIN
from partrev.reports.scene.records import Scene
from partrev.reports.scene.rows import headline
from partrev.reports.scene.still import label_of, marked
from partrev.reports.scene.tags import Tag, has_changed, positions, tags_of


def scene_json(scene: Scene) -> dict[str, Any]:
    """Give a scene as the viewer reads it. Each distinct mesh stands once in `blob`, however often it is used."""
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
    pointed, (holds, users) = marked(tags) if len(sides) > 1 else set(), _inputs(scene)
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
                "holds": sorted(holds[at]),
                "users": sorted(users[at]),
            }
            for at, feature in enumerate(scene.diff.features)
        ],
        "colours": {word: paint.colour for word, paint in (CLASSES | MATERIAL).items()}
        | ({"A": PLAIN} if len(sides) == 1 else {}),
        "notes": list(map(legible, scene.all_notes())),
    }


def _inputs(scene: Scene) -> tuple[dict[int, set[int]], dict[int, set[int]]]:
    """What each feature holds, and what uses it: their faces stand for a feature with none, such as a sketch."""
    holds, users = defaultdict(set), defaultdict(set)
    for number, side in enumerate(scene.sides):
        at, model = positions(scene, number), side.model or Model()
        for feature in model.features:
            for link in feature.links():
                if not link.file and link.relation != "previous" and {feature.name, link.feature} <= at.keys():
                    if link.relation == "child":
                        holds[at[feature.name]].add(at[link.feature])
                    if MEMBERS not in feature.inputs:
                        users[at[link.feature]].add(at[feature.name])
    return holds, users
