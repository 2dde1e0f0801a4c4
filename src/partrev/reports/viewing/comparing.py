"""How the faces and the material of a scene's two sides differ. Copies of one part are compared once."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from partrev.base.errors import PartrevError
from partrev.base.words import counted
from partrev.diff.faces import compare_bodies
from partrev.diff.solids.results import FaceDiff
from partrev.geometry.facets import Array
from partrev.geometry.results import Body
from partrev.geometry.worker.calls import call
from partrev.parts.triangle_mesh import TriangleMesh
from partrev.reports.scene.records import Difference, Drawn, Scene

_SIDES: tuple[Literal["old", "new"], ...] = ("old", "new")
_FOR_MATERIAL = 10.0  # seconds
_PATIENCE = 60.0  # seconds, after which no further bodies are compared


@dataclass(frozen=True)
class MaterialLump:
    """A body of added or removed material, in its place."""

    word: str  # "added" or "removed"
    body: Body | TriangleMesh
    matrix: Array
    volume: float | None = None  # None for a whole body, which is measured by its mesh


def compare_sides(scene: Scene, material: bool) -> list[MaterialLump] | None:
    """Set each placed body's `differences`. Give the material, if it is asked for and all of it is known."""
    known: dict[tuple[tuple[bytes, ...], ...], FaceDiff | None] = {}
    lumps: list[MaterialLump] = []
    start, moved, skipped = time.monotonic(), False, 0
    for old, new in _pairs(scene):
        if not (old and new):
            word = "added" if new else "removed"
            for placed in old or new:
                placed.differences = dict.fromkeys(range(len(placed.body.face_names)), Difference(word))
                lumps.append(MaterialLump(word, placed.body, placed.matrix))
            continue
        shifted = not np.allclose(old[0].matrix, new[0].matrix, rtol=0, atol=1e-4)
        rest = Difference("moved with its whole part") if shifted else None
        solids = [[placed.body for placed in group if isinstance(placed.body, Body)] for group in (old, new)]
        if any(isinstance(placed.body, TriangleMesh) for placed in (*old, *new)):
            material = False
            if any(solids):
                skipped += 1
            else:
                _mark_triangles(old, new, rest)
                _mark_triangles(new, old, rest)
            continue
        key = tuple(tuple(body.data for body in group) for group in solids)
        if key[0] != key[1] and key not in known:
            spent = time.monotonic() - start
            known[key] = _compared(scene, solids[0], solids[1], material, spent) if spent < _PATIENCE else None
        found = known.get(key)  # None also where the two are the same
        if key in known and found is None:
            material, skipped = False, skipped + 1
            continue
        if found and found.material is None:
            material = False
        moved |= shifted
        for side, group in zip(_SIDES, (old, new), strict=True):
            _mark(group, found, side, rest)
        if found and (change := found.material):
            if change.added_body:
                lumps.append(MaterialLump("added", change.added_body, new[0].matrix, change.added))
            if change.removed_body:
                lumps.append(MaterialLump("removed", change.removed_body, old[0].matrix, change.removed))
    if skipped:
        scene.notes.append(f"Not compared: the faces of {counted(skipped, 'solid')}, which go by their features alone")
    if moved and material and lumps:
        scene.notes.append("Material is compared in each part's own place, so moving a whole part adds none")
    return lumps if material and (lumps or not moved) else None


def _compared(scene: Scene, old: list[Body], new: list[Body], material: bool, spent: float) -> FaceDiff | None:
    try:
        found = compare_bodies(old, new, material=material, timeout=max(round(_FOR_MATERIAL - spent), 1))
    except Exception as error:  # the features' colours are still worth showing
        fault = f"a fault in partrev ({type(error).__name__}: {error})"
        scene.notes.append(f"Not compared: {error.message if isinstance(error, PartrevError) else fault}")
        return None
    scene.notes += [f"Not compared: {text}" for text in found.not_compared]
    return found


def _mark(group: Sequence[Drawn], found: FaceDiff | None, side: Literal["old", "new"], rest: Difference | None) -> None:
    """Set the `differences` of one side's bodies. `rest` is for the faces that are otherwise the same."""
    faces = found.by_face(side) if found else {}
    for number, placed in enumerate(group):
        differences = {}
        for at in range(len(placed.body.face_names)) if found or rest else ():
            change = faces.get((number, at))
            if change and change.state != "same" and not (rest and change.trimmed):
                differences[at] = Difference(change.text, change.trimmed)
            elif rest:
                differences[at] = rest
        placed.differences = differences


def _mark_triangles(group: Sequence[Drawn], others: Sequence[Drawn], rest: Difference | None) -> None:
    """Give the triangles that are off the other version's surface faces of their own, and mark those."""
    surface = np.concatenate([placed.body.corners for placed in others if isinstance(placed.body, TriangleMesh)])
    for placed in group:
        assert isinstance(placed.body, TriangleMesh)
        placed.body = mesh = replace(placed.body, marked=placed.body.changed(placed.body.corners, surface))
        placed.differences = dict.fromkeys(range(len(mesh.face_names)), rest) if rest else {}
        placed.differences |= dict.fromkeys(mesh.marked_faces, Difference("the surface moved"))


def _pairs(scene: Scene) -> list[tuple[list[Drawn], list[Drawn]]]:
    """Pair the groups of bodies that lie together in one container, or in one linked part, on each side."""
    kept = (f for f in scene.diff.features if f.side != "added")
    renamed = {f.old_name or f.name: (f.name, f.side) if f.side else f.name for f in kept}
    old, new = (_groups(side.placed, names) for side, names in zip(scene.sides, (renamed, {}), strict=True))
    pairs = [(old.get(key, []), new.get(key, [])) for key in {**old, **new}]
    if any(side.floating for side in scene.sides) and (pooled := _pooled(pairs)):
        return pooled
    own = [[placed for placed in side.placed if placed.own] for side in scene.sides]
    if all(each and all(np.array_equal(placed.matrix, each[0].matrix) for placed in each) for each in own):
        return [(own[0], own[1]), *(pair for pair in pairs if not (pair[0] or pair[1])[0].own)]
    return pairs


def _pooled(pairs: list[tuple[list[Drawn], list[Drawn]]]) -> list[tuple[list[Drawn], list[Drawn]]]:
    """Exports group and place their solids as they please. So all but the copies that stayed are compared as one."""
    kept, rest = [], (list[Drawn](), list[Drawn]())
    for old, new in pairs:
        is_copy = old and new and not np.array_equal(old[0].matrix, np.eye(4))
        if not (old or new)[0].own or (is_copy and np.allclose(old[0].matrix, new[0].matrix, rtol=0, atol=1e-9)):
            kept.append((old, new))
        else:
            rest[0].extend(old)
            rest[1].extend(new)
    copies = [placed for side in rest for placed in side if not np.array_equal(placed.matrix, np.eye(4))]
    if not all(isinstance(each.body, Body) and np.isclose(np.linalg.det(each.matrix), 1) for each in copies):
        return []
    bodies = (
        call("partrev.geometry.tessellation:placed", [(each.body, each.matrix) for each in copies]) if copies else []
    )
    for placed, body in zip(copies, bodies, strict=True):
        placed.body, placed.matrix = body, np.eye(4)
    return [rest, *kept] if any(rest) else kept


def _groups(bodies: list[Drawn], renamed: Mapping[str, object]) -> dict[object, list[Drawn]]:
    places: dict[object, dict[bytes, list[Drawn]]] = defaultdict(lambda: defaultdict(list))
    for placed in bodies:
        holder = "".join(placed.holders[-1:])
        name = renamed.get(holder, holder)
        places[name, placed.inside, placed.own][placed.matrix.tobytes()].append(placed)
    return {(key, at): group for key, groups in places.items() for at, group in enumerate(groups.values())}
