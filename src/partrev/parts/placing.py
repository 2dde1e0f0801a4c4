"""Laying out a file's bodies: the way in for every format, and the part of the work that formats share."""

from collections.abc import Sequence

from partrev.base.cache import Entry, digest_bytes
from partrev.base.errors import PartrevError
from partrev.base.words import listed
from partrev.geometry.results import Body, Build
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.model.feature import Feature, Model
from partrev.parts import formats
from partrev.parts.build import build_bodies
from partrev.parts.layout import MOST_BODIES, NO_SOLID, Gap, Layout, LayoutRequest, Placed
from partrev.parts.part_source import PartSource

_MOST_FAILURES = 3  # to name


def layout_of(source: PartSource, request: LayoutRequest | None = None) -> Layout:
    """Give the bodies that a file of any format shows. What cannot be shown is named in the notes, not raised."""
    try:
        layout = formats.of(source.path).placed(source, request or LayoutRequest())
    except PartrevError as error:
        return Layout(notes=[Gap.from_error(error, source.path)])
    if not layout.placed and not layout.gaps:
        layout.notes.append(NO_SOLID)
    if len(layout.placed) > MOST_BODIES:
        layout.notes.append(Gap(f"Only the first {MOST_BODIES:,} solids are drawn"))
        del layout.placed[MOST_BODIES:]
    return layout


def built_layout(
    source: PartSource, request: LayoutRequest, remarks: Sequence[str] = (), *, up_to_failure: bool = False
) -> Layout:
    """Build a part, and lay out its solids where the build has them. One that fails is shown as the file saved it.

    The format's `remarks` follow the failures in the notes. With `up_to_failure`, a part that gives no solid at all
    is shown as it was just before its first failure.
    """
    built, bodies = build_bodies(source, until=request.until, progress=request.progress)

    def label(name: str) -> str:
        return built.labels.get(name, name)

    notes = [f"{label(note.feature)} fails: {note.text}" for note in built.errors[:_MOST_FAILURES]]
    if len(built.errors) > _MOST_FAILURES:
        notes.append(f"{len(built.errors) - _MOST_FAILURES} more failures; `partrev build` lists them")
    notes += remarks
    if built.stored:
        notes.append(f"Saved shapes stand for {listed(list(map(label, built.stored)))}")
    if built.ok:
        return Layout(list(map(Placed, bodies)), notes)

    if saved := _stand_ins(source, built, bodies):
        notes.append(f"Drawn as saved, not rebuilt: {listed([label(body.name) for body in saved])}")
    found = {body.name: body for body in (*bodies, *saved)}
    if up_to_failure and not found:
        features = source.reading.model.features
        first = next((at for at, feature in enumerate(features) if feature.name in built.failed), 0)
        if first and (bodies := build_bodies(source, until=features[first - 1].name)[1]):
            return Layout(list(map(Placed, bodies)), [*notes, Gap(f"Drawn only as far as {features[first - 1].title}")])
    if missing := [label(name) for name in built.unbuilt if name not in found]:
        notes.append(Gap(f"Not drawn: {listed(missing)}"))
    return Layout(list(map(Placed, found.values())), notes)


def bodies_of(source: PartSource) -> tuple[list[Body], list[str]]:
    """Give a part's solids, as its file holds them or as they build, and what is missing from them."""
    if held := formats.of(source.path).bodies(source):
        return held
    built, bodies = build_bodies(source)
    return bodies, [f"{built.labels.get(note.feature, note.feature)} fails: {note.text}" for note in built.errors]


def saved_bodies(shapes: Sequence[tuple[str, bytes]]) -> list[Body | None]:
    """Turn named BREP shapes into bodies. None stands for one that is damaged or has no face."""

    def read() -> Entry:
        bodies = call("partrev.geometry.tessellation:from_brep", shapes)
        return Entry(None, [body.data if body else b"" for body in bodies])

    blobs = (
        cached(["saved bodies", [(name, digest_bytes(data)) for name, data in shapes]], read).blobs if shapes else ()
    )
    return [Body(name, name, data) if data else None for (name, _), data in zip(shapes, blobs, strict=True)]


def operations_of(model: Model) -> list[Feature]:
    """List the features that work on a solid, each after those that it goes on from, wherever the file has it."""
    import networkx as nx  # slow to load

    place = {feature.name: at for at, feature in enumerate(model.features)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(place.values())
    for at, feature in enumerate(model.features):
        graph.add_edges_from((place[k.feature], at) for k in feature.links() if not k.file and k.feature in place)
    order = nx.lexicographical_topological_sort(graph) if nx.is_directed_acyclic_graph(graph) else graph
    features = (model.features[at] for at in order)
    return [each for each in features if not each.suppressed and each.kind not in ("sketch", "body", "binder")]


def _stand_ins(source: PartSource, built: Build, bodies: list[Body]) -> list[Body]:
    """The saved shapes of the solids that were not built, or that were built on a failed feature."""
    shapes, features, doubtful = source.reading.shapes, source.reading.model.features, set(built.failed)
    inputs = {feature.name: {link.feature for link in feature.links()} for feature in features}
    while users := {name for name, used in inputs.items() if name not in doubtful and used & doubtful}:
        doubtful |= users
    names = [*built.unbuilt, *(body.name for body in bodies if body.name in doubtful)]
    return [body for body in saved_bodies([(name, shapes[name]) for name in names if name in shapes]) if body]
