"""Scenes of one version of a part, or of two."""

from pathlib import Path

import numpy as np

from partrev.base.cache import cache_for
from partrev.base.errors import PartrevError
from partrev.base.words import counted
from partrev.diff.compare import compare_models
from partrev.geometry.facets import Piece, pieces_of
from partrev.geometry.results import Body
from partrev.geometry.worker.calls import call
from partrev.model.differences import PartDiff
from partrev.model.frame import Frame
from partrev.parts import formats
from partrev.parts.build import Progress
from partrev.parts.layout import Gap, LayoutRequest
from partrev.parts.part_source import PartSource
from partrev.parts.placing import layout_of
from partrev.parts.triangle_mesh import TriangleMesh
from partrev.repo.sources import stored
from partrev.reports.scene.records import Difference, Drawn, MaterialChange, Scene, SceneSide
from partrev.reports.scene.tags import makers_of
from partrev.reports.viewing.comparing import MaterialLump, compare_sides


def diff_scene(
    old: PartSource | None,
    new: PartSource | None,
    diff: PartDiff,
    *,
    titles: tuple[str, str] | None = None,
    material: bool = True,
    progress: Progress = None,
) -> Scene:
    """Lay out two versions of a file, compare their faces and mesh them. A missing version is None."""
    titles = titles or (_title("Old", old, new), _title("New", new, old))
    request = LayoutRequest(progress=progress)
    scene = Scene(diff, [_side(old, titles[0], request), _side(new, titles[1], request)])
    _align(scene)
    # What a side could not draw was not added or removed.
    gaps = [{note for note in side.notes if isinstance(note, Gap)} for side in scene.sides]
    blank = any(missing and not side.placed for missing, side in zip(gaps, scene.sides, strict=True))
    lumps = None if blank else compare_sides(scene, material and bool(old and new) and gaps[0] == gaps[1])
    _drop_hidden(scene)
    _mesh(scene, next(source.path for source in (new, old) if source), lumps)
    return scene


def part_scene(source: PartSource, until: str | None = None, *, quick: bool = False) -> Scene:
    """Lay out one version of a file and mesh it. A `quick` one may use saved shapes.

    With `until`, it is the part after that step of its replay, and the faces that the step made are marked.
    """
    side = _side(source, Path(source.path).name, LayoutRequest(until, quick))
    diff = compare_models(side.model, side.model, source.path) if side.model else PartDiff(source.path)
    scene = Scene(PartDiff(source.path, diff.features), [side])
    _drop_hidden(scene)
    if until and side.model:
        _mark_new_faces(side, source, until)
    _mesh(scene, source.path, None)
    return scene


def _mark_new_faces(side: SceneSide, source: PartSource, step: str) -> None:
    """A face is new where the features that made it have none in the solid that the step went on from."""
    bases = side.bases
    if bases is None:
        steps = [each.name for each in formats.of(source.path).steps(source.reading.model)]
        before = layout_of(source, LayoutRequest(steps[steps.index(step) - 1])).placed if step in steps[1:] else []
        bases = {placed.body.name: before for placed in side.placed}
    for placed in side.placed:
        faces, new = placed.body.face_names, []
        if placed.own and placed.body.name in bases:
            known = makers_of(n for each in bases[placed.body.name] for names in each.body.face_names for n in names)
            new = [at for at, names in enumerate(faces) if known.isdisjoint(makers_of(names))]
        elif step in placed.holders:
            new = list(range(len(faces)))
        placed.differences = dict.fromkeys(new, Difference("new in this step"))


def _side(source: PartSource | None, title: str, request: LayoutRequest) -> SceneSide:
    if source is None or not formats.format_of(source.path):
        return SceneSide(title)
    try:
        model = source.reading.model
    except PartrevError as error:
        return SceneSide(title, notes=[Gap.from_error(error, source.path)])
    layout = layout_of(source, request)
    placed = [Drawn(**vars(each)) for each in layout.placed]
    return SceneSide(title, model, placed, layout.notes, layout.floating, layout.bases)


def _title(word: str, source: PartSource | None, other: PartSource | None) -> str:
    if source is None:
        return word
    if (place := stored(source)) and place.release:
        return f"{word} · release {place.release.letter}"
    if source.revision:
        return f"{word} · {source.revision[:8]}"
    if other is None or other.revision:
        return f"{word} · working copy"
    return f"{word} · {source.path if Path(source.path).name == Path(other.path).name else Path(source.path).name}"


def _align(scene: Scene) -> None:
    """Lay the old body on the new one, since an export often lands elsewhere and that would hide the real change."""
    old, new = scene.sides
    if any(len(side.placed) != 1 or not side.floating for side in scene.sides):
        return
    body = next((feature for feature in scene.diff.features if feature.name == new.placed[0].body.name), None)
    for change in body.changes if body else ():
        if change.aspect == "frame":
            motion = Frame.from_value(change.new) * Frame.from_value(change.old).inverse()
            old.placed[0].body = call("partrev.geometry.tessellation:moved", old.placed[0].body, motion)
            scene.notes.append(f"Old is drawn where new lies, since {change.text}")


def _drop_hidden(scene: Scene) -> None:
    """Leave out what the document hides, unless it changed or there is nothing else."""

    def name(placed: Drawn) -> tuple[str, ...]:
        return (placed.body.name,) if placed.own else (*placed.holders[-1:], *placed.inside)

    everything = [placed for side in scene.sides for placed in side.placed]
    unknown = len(scene.sides) > 1 and scene.diff.changed
    wanted = {name(p) for p in everything if not p.hidden or p.differences or (unknown and p.differences is None)}
    if wanted and (left := {name(placed) for placed in everything} - wanted):
        for side in scene.sides:
            side.placed = [placed for placed in side.placed if name(placed) in wanted]
        scene.notes.append(f"Not drawn: {counted(len(left), 'solid')} that the document hides")


def _mesh(scene: Scene, path: str, lumps: list[MaterialLump] | None) -> None:
    everything: list[Drawn | MaterialLump] = [
        *(placed for side in scene.sides for placed in side.placed),
        *(lumps or ()),
    ]
    bodies = list({id(each.body): each.body for each in everything if isinstance(each.body, Body)}.values())
    try:
        meshed = dict(zip(map(id, bodies), pieces_of(bodies, cache_for(Path(path).parent)), strict=True))
    except PartrevError as error:
        scene.notes.append(f"Not drawn: {error.message}")
        return
    if lumps is not None:
        scene.material = {"added": MaterialChange(), "removed": MaterialChange()}
    for each in everything:
        unplaced = each.body.pieces if isinstance(each.body, TriangleMesh) else meshed[id(each.body)]
        pieces = [piece.placed(each.matrix) for piece in unplaced]
        if isinstance(each, Drawn):
            each.pieces = pieces
        else:
            scene.material[each.word].pieces += pieces
            scene.material[each.word].volume += sum(map(_volume, pieces)) if each.volume is None else each.volume
    drawn = {piece.facets for side in scene.sides for placed in side.placed for piece in placed.pieces}
    if gaps := sum(int((facets.counts == 0).sum()) for facets in drawn):
        scene.notes.append(f"Not drawn: {counted(gaps, 'face')} that the kernel could not mesh")


def _volume(piece: Piece) -> float:
    return abs(float(np.linalg.det(piece.points[piece.facets.triangles]).sum())) / 6
