"""One version of a part or an assembly, as the bodies to draw and their places."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from partrev.base.cache import Entry, digest_bytes
from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.words import counted
from partrev.diff.faces import bodies_of
from partrev.diff.words import listed
from partrev.formats.freecad.placing import MOST_SHAPES, File, Links
from partrev.geometry.facets import matrix_of
from partrev.geometry.results import Body, Build
from partrev.geometry.worker.calls import call
from partrev.geometry.worker.kept import kept
from partrev.model.feature import Feature
from partrev.parts import formats
from partrev.parts.build import build_bodies
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import is_buildable
from partrev.reports.scene.records import Gap, Placed, Side
from partrev.reports.scene.tags import rings

Progress = Callable[[str], None] | None
_DEEPEST = 40  # assemblies in assemblies


def side_of(source: PartSource | None, title: str, until: str | None = None, progress: Progress = None) -> Side:
    """Whatever cannot be drawn is named in the side's notes. `until` is the last feature or instance to show."""
    side = Side(title)
    if source is None or not formats.format_of(source.path):
        return side
    try:
        side.model = source.reading.model
        kind = formats.format_of(source.path)
        if kind == "assembly":
            side.placed = list(_Assembly(source, side.notes, progress).placed(until))
        elif is_buildable(source.path):
            side.placed = [Placed(body) for body in _bodies(source, until, side.notes, progress)]
            if kind == "freecad":
                _arrange(source, side, whole=until is None)
    except PartrevError as error:
        side.notes.append(Gap(f"Not drawn: {error.cause_in(source.path)}"))
    if not side.placed and not any(isinstance(note, Gap) for note in side.notes):
        side.notes.append("It has no solid to draw")
    if len(side.placed) > MOST_SHAPES:
        side.notes.append(Gap(f"Only the first {MOST_SHAPES:,} solids are drawn"))
        del side.placed[MOST_SHAPES:]
    return side


def side_as_saved(source: PartSource) -> Side | None:
    """A FreeCAD document without a rebuild, which is far quicker. None where that would show nothing."""
    if formats.format_of(source.path) != "freecad":
        return None
    side = Side("", source.reading.model)
    standing = File("", source.reading).standing()
    side.placed = [Placed(body) for body in _saved([(name, source.reading.shapes[name]) for name in standing]) if body]
    _arrange(source, side, whole=True, build=False)
    return side if side.placed else None


def _bodies(source: PartSource, until: str | None, notes: list[str], progress: Progress) -> list[Body]:
    if formats.format_of(source.path) == "step":
        bodies, missing = bodies_of(source)
        notes += map(Gap, missing)
        return bodies
    built, bodies = build_bodies(source, until=until, progress=progress)
    notes += [f"{built.labels.get(note.feature, note.feature)} fails: {note.text}" for note in built.errors[:3]]
    if len(built.errors) > 3:
        notes.append(f"{len(built.errors) - 3} more failures; `partrev build` lists them")
    if meshes := File("", source.reading).meshes():
        notes.append(f"Meshes and point clouds are not drawn: {listed(meshes)}")
    if built.stored:
        notes.append(f"Saved shapes stand for {listed([built.labels.get(name, name) for name in built.stored])}")
    return bodies if built.ok else _with_stand_ins(source, built, bodies, notes)


def _with_stand_ins(source: PartSource, built: Build, bodies: list[Body], notes: list[str]) -> list[Body]:
    """A solid that does not rebuild, or not to the shape that was saved, is drawn as saved or up to its failure."""
    shapes, model = source.reading.shapes, source.reading.model
    inputs = {feature.name: [link.feature for link in feature.links()] for feature in model.features}
    failed = set(built.failed)
    doubtful = [body.name for body in bodies if any(map(failed.intersection, rings([body.name], inputs)))]
    saved = _saved([(name, shapes[name]) for name in (*built.unbuilt, *doubtful) if name in shapes])
    found = {body.name: body for body in (*bodies, *saved) if body}
    if any(saved):
        notes.append(f"Drawn as saved, not rebuilt: {listed([built.labels[body.name] for body in saved if body])}")
    elif not found and formats.format_of(source.path) == "native":
        first = next((at for at, feature in enumerate(model.features) if feature.name in failed), 0)
        if first and (bodies := build_bodies(source, until=model.features[first - 1].name)[1]):
            notes.append(Gap(f"Drawn only as far as {model.features[first - 1].title}"))
            return bodies
    if missing := [built.labels.get(name, name) for name in built.unbuilt if name not in found]:
        notes.append(Gap(f"Not drawn: {listed(missing)}"))
    return list(found.values())


def _saved(shapes: Sequence[tuple[str, bytes]]) -> list[Body | None]:
    def read() -> Entry:
        bodies = call("partrev.geometry.tessellation:from_brep", shapes)
        return Entry(None, [body.data if body else b"" for body in bodies])

    blobs = kept(["saved bodies", [(name, digest_bytes(data)) for name, data in shapes]], read).blobs if shapes else ()
    return [Body(name, name, data) if data else None for (name, _), data in zip(shapes, blobs, strict=True)]


def _arrange(source: PartSource, side: Side, whole: bool, build: bool = True) -> None:
    """`build` gives each solid in its own container's coordinates, and leaves out links and all that is referred to."""
    links = Links(source)
    root = links.root
    drawn = {placed.body.name for placed in side.placed}
    for name in root.standing() if whole and build else ():
        if name not in drawn:
            side.placed += map(Placed, _bodies(source, name, side.notes, None))
    for placed in side.placed:
        name = placed.body.name
        placed.matrix, placed.hidden = root.outer(name), whole and root.is_hidden(name)
        placed.holders = tuple(holder.name for holder in root.holders(name))
    outermost = links.outermost() if whole else []
    found = [(link, shape) for link in outermost for shape in links.shapes(link)][: MOST_SHAPES + 1]
    distinct = list(dict.fromkeys((shape.file, shape.name) for _, shape in found))
    bodies = dict(zip(distinct, _saved([(name, file.shapes[name]) for file, name in distinct]), strict=True))
    for link, shape in found:
        if body := bodies[shape.file, shape.name]:
            holders = (*(holder.name for holder in root.holders(link.name)), link.name)
            side.placed.append(Placed(body, shape.matrix, holders, shape.way, False, root.is_hidden(link.name)))
    if any(file is not root for file, _ in distinct):
        side.notes.append("Linked parts are drawn as their files saved them")
    side.notes += map(Gap, list(links.problems)[:5])
    if len(links.problems) > 5:
        side.notes.append(Gap(f"{counted(len(links.problems) - 5, 'more link')} not drawn"))


class _Assembly:
    """Builds each part once, however many instances place it."""

    def __init__(self, source: PartSource, notes: list[str], progress: Progress) -> None:
        self._source, self._notes, self._progress = source, notes, progress
        self._contents = cache(self._read)
        self._open: list[str] = []

    def placed(self, until: str | None) -> Iterator[Placed]:
        for feature in self._source.reading.model.features:
            for each in self._instance("", feature):
                yield replace(each, holders=(feature.name,))
            if feature.name == until:
                return

    def _instance(self, path: str, feature: Feature) -> Iterator[Placed]:
        if feature.kind == "instance" and not feature.suppressed and "part" in feature.inputs:
            part, matrix = beside(path, feature.inputs["part"][0].file), matrix_of(feature.frame)
            if part in self._open or len(self._open) > _DEEPEST:
                self._notes.append(Gap(f"{part} is not drawn inside itself"))
                return
            for each in self._contents(part):
                yield Placed(each.body, matrix @ each.matrix, inside=each.inside, own=False)

    def _read(self, path: str) -> list[Placed]:
        whole = beside(self._source.path, path)
        notes: list[str] = []
        found: list[Placed] = []
        self._open.append(path)
        try:
            if (data := self._source.neighbour(path)) is None:
                raise PartrevError("no such file", "")
            source = PartSource.of(whole, lambda: data, lambda name: self._source.neighbour(beside(path, name)))
            if formats.format_of(path) != "assembly":
                found = [Placed(body, inside=(body.label,)) for body in _bodies(source, None, notes, self._progress)]
                notes += [] if found or notes else ["It has no solid to draw"]
            for feature in source.reading.model.features if formats.format_of(path) == "assembly" else ():
                for each in self._instance(path, feature) if len(found) <= MOST_SHAPES else ():
                    found.append(replace(each, inside=(feature.title, *each.inside)))
        except PartrevError as error:
            notes.append(Gap(f"Not drawn: {error.cause_in(whole)}"))
        self._open.pop()
        self._notes += [type(note)(f"{path}: {note}") for note in notes]
        return found
