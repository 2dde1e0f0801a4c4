"""What the files of one version build to. A native assembly is put together from its parts' solids, with no kernel."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import product

from partrev.base.cache import Cache, Entry, digest, engine_version
from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.geometry.errors import BeyondPartrev, explained
from partrev.geometry.results import Body, Note, Solid
from partrev.geometry.worker.messages import Request
from partrev.model.frame import Frame, Vector
from partrev.parts import formats
from partrev.parts.formats import READER_VERSION
from partrev.parts.graph import Graph
from partrev.parts.members import MAX_DEPTH
from partrev.parts.rebuilding import BY_ENGINE, NO_ENGINE, rebuild
from partrev.parts.tree_documents import TreeDocuments

WITHIN = "\0"  # between the name of an instance and that of a solid in it
MAX_SOLIDS = 200_000


@dataclass
class BuiltPart:
    """The solids that a part or an assembly builds to, by name, with their places and its failures."""

    solids: dict[str, Solid] = field(default_factory=dict)
    bodies: dict[str, Body] = field(default_factory=dict)
    frames: dict[str, Frame] = field(default_factory=dict)  # where it places those of its bodies that are members
    own: dict[str, Frame] = field(default_factory=dict)  # the members that are no instances, with their own placements
    failures: list[Note] = field(default_factory=list)
    stored: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    unbuilt: list[str] = field(default_factory=list)  # the solids that a failure leaves out
    aside: list[str] = field(default_factory=list)  # those that lie outside its assembly, as the sources of links do
    places: dict[str, Frame] = field(default_factory=dict)  # of the members of its assembly, with the joints solved
    warnings: list[Note] = field(default_factory=list)  # about its joints, or an engine

    @property
    def volume(self) -> float:
        """The volume of all the placed solids, in mm³."""
        return sum(self.solids[name].volume for name in self.frames if name not in self.aside)

    def box(self, name: str) -> tuple[Vector, Vector]:
        """Give the bounding box of a solid where it is placed."""
        x, y, z = zip(*map(self.frames[name].place, product(*zip(*self.solids[name].box, strict=True))), strict=True)
        return (min(x), min(y), min(z)), (max(x), max(y), max(z))

    def title(self, name: str) -> str:
        """Give the label of the member that holds a solid."""
        member = name.partition(WITHIN)[0]
        return self.labels.get(member, member)

    def said(self, note: Note) -> str:
        """Put a note into words, after the label of its feature."""
        return f"{self.title(note.feature)}: {note.text}".removeprefix(": ")


class BuiltParts:
    """Builds each file of one tree once. Threads may share it."""

    def __init__(self, version: TreeDocuments, graph: Graph, timeout: float) -> None:
        self._version, self._graph, self._timeout = version, graph, timeout
        self._cache = Cache(version.tree.cache)
        self._known: dict[str, BuiltPart] = {}

    def shapes(self, path: str, around: tuple[str, ...] = ()) -> BuiltPart:
        """Build a file that lies within the assemblies `around`. One that is not there has no solids."""
        if path in around or len(around) > MAX_DEPTH:
            return BuiltPart(failures=[Note(f"{path} holds itself, or is nested over {MAX_DEPTH} deep")])
        if path not in self._known:
            try:
                is_assembly = formats.of(path).holds == "assembly"
                self._known[path] = self._assembled(path, around) if is_assembly else self._kept(path)
            except PartrevError as error:
                self._known[path] = BuiltPart(failures=[Note(error.cause_in(path), code=explained(error).code)])
        return self._known[path]

    def take(self, path: str, shapes: BuiltPart) -> None:
        """Take a result that was built elsewhere, as on a cluster."""
        self._known[path] = shapes

    def _assembled(self, path: str, around: tuple[str, ...]) -> BuiltPart:
        document, whole = self._version.open(path), BuiltPart()
        for instance in document.model.features if document else ():
            if instance.kind != "instance" or instance.suppressed:
                continue
            written = beside(path, instance.inputs["part"][0].file)
            file = self._version.tree.find(written)
            part = self.shapes(file, (*around, path)) if file else BuiltPart()
            if not part.frames and not part.failures:
                whole.failures.append(
                    Note(f"{written} {'holds no solid' if file else 'is missing'}", "", instance.name)
                )
            for note in part.failures:
                feature = f"{instance.name}{WITHIN}{note.feature}"
                whole.failures.append(replace(note, text=f"in {file}, {part.said(note)}", feature=feature))
            whole.stored += [name if "#" in name else f"{file}#{name}" for name in part.stored]
            whole.warnings += [replace(note, feature=f"{file}#{note.feature}") for note in part.warnings]
            for name, frame in (each for each in part.frames.items() if each[0] not in part.aside):
                inner = f"{instance.name}{WITHIN}{name}"
                whole.solids[inner], whole.bodies[inner] = part.solids[name], part.bodies[name]
                whole.frames[inner] = instance.frame * frame
            if len(whole.frames) + len(whole.failures) > MAX_SOLIDS:
                raise BeyondPartrev(f"partrev checks assemblies of up to {MAX_SOLIDS:,} solids")
        return whole

    def _kept(self, path: str) -> BuiltPart:
        """By the content of all that it uses, so that an assembly's unchanged parts are not even read."""
        key = self._key_of(path)
        if key and (entry := self._cache.get(key)):
            return _unpacked(entry)
        shapes = built(self._version, path, self._timeout)
        # A solid that is not the saved one will be so again, while another failure may be this machine's.
        is_lasting = all(note.code == "differs" for note in shapes.failures)
        if key and is_lasting and not any(note.code in (BY_ENGINE, NO_ENGINE) for note in shapes.warnings):
            self._cache.put(key, _packed(shapes))
        return shapes

    def _key_of(self, path: str) -> str | None:
        """None where the user's engine may have a say, whose answers are never kept."""
        version, used = self._version, _used(self._graph, path)
        plugins = {formats.of(file) for file, _ in used}
        settings = [version.settings.get(file) for file, _ in used]
        if (len(used) > 1 or any(settings)) and any(plugin.engine() for plugin in plugins):
            return None
        made: list[object] = [used, settings]
        if version.earlier and len(used) > 1 and any(plugin.saves_results for plugin in plugins):
            # What a file with saved copies builds to depends on the files that it was saved with, too.
            earlier = version.earlier
            made += [_used(self._earlier_graph, *(file for file, _ in used)), dict(earlier.settings)]
            made += [earlier.tree.has_events, earlier.tree is version.tree]
        # Events are only their sender's word for a file, so what they build to never stands in for its bytes.
        return digest(engine_version(), READER_VERSION, "shapes", made, version.tree.has_events)

    @cached_property
    def _earlier_graph(self) -> Graph:
        assert self._version.earlier
        return self._graph.in_tree(self._version.earlier.tree)


def _used(graph: Graph, *paths: str) -> list[tuple[str, str | None]]:
    return [(file, graph.tree.files.get(file)) for file in (*paths, *graph.walk(paths, up=False))]


def built(version: TreeDocuments, path: str, timeout: float, also: Collection[str] = ()) -> BuiltPart:
    """Build one file in the kernel, with a solid for each of its members, and for the features named in `also`."""
    if (document := version.to_build(path)) is None:
        return BuiltPart()
    model, members = document.model, version.members(path, document.model)
    frames = {name: frame for name, frame in members.placed().items() if not members.is_aid(model[name])}
    if frames or also:
        document = replace(document, model=members.with_outputs([*frames, *also]))
    outcome = rebuild(version, document, Request(cache=version.tree.cache, timeout=timeout, bodies=True))
    bodies = {body.name: body for body in outcome.bodies}
    frames = {name: frame for name, frame in members.solved(outcome.places).items() if name in frames}
    own = frames = {name: frames.get(name, Frame()) for name in bodies if name in frames or not frames}
    if formats.of(path).has_members:
        own = {name: model[name].frame for name in frames if not members.is_instance(model[name])}
    solids, failures = {solid.name: solid for solid in outcome.solids}, [n for n in outcome.notes if n.fails]
    labels = {feature.name: feature.title for feature in model.features}
    part = BuiltPart(solids, bodies, frames, own, failures, list(outcome.stored), labels, outcome.unbuilt)
    if assembled := set(members.assembled()):
        part.aside = [name for name in frames if name not in assembled]
        part.places = {each.name: outcome.places.get(each.name, each.frame) for each in members.listed()}
    part.warnings = [note for note in outcome.notes if note.of_joints and not note.fails]
    part.warnings += [note for note in outcome.notes if note.code in (BY_ENGINE, NO_ENGINE)]
    return part


def _packed(shapes: BuiltPart) -> Entry:
    placements = (shapes.frames, shapes.own, shapes.places)
    frames = [[(name, frame.to_value()) for name, frame in each.items()] for each in placements]
    solids, *notes = ([*map(asdict, each)] for each in (shapes.solids.values(), shapes.failures, shapes.warnings))
    return Entry(
        [solids, frames, shapes.stored, shapes.labels, shapes.unbuilt, shapes.aside, notes],
        [shapes.bodies[name].data for name in shapes.solids],
    )


def _unpacked(entry: Entry) -> BuiltPart:
    listed, placements, stored, labels, unbuilt, aside, notes = entry.header
    solids = {solid["name"]: Solid.from_json(solid) for solid in listed}
    bodies = {s.name: Body(s.name, s.label, data) for s, data in zip(solids.values(), entry.blobs, strict=True)}
    frames, own, places = ({name: Frame.from_value(frame) for name, frame in each} for each in placements)
    failures, warnings = ([Note(**note) for note in each] for each in notes)
    return BuiltPart(solids, bodies, frames, own, failures, stored, labels, unbuilt, aside, places, warnings)
