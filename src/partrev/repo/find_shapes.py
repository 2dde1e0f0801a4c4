"""Searches the shapes of one revision for holes and the like, however they were modelled: a pocket may make one."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from partrev.base.cache import Entry, digest, engine_version, user_cache
from partrev.base.errors import PartrevError
from partrev.geometry.results import Body
from partrev.model.dialects import dialect_of
from partrev.parts import formats
from partrev.parts.graph import Graph
from partrev.parts.layout import LayoutRequest
from partrev.parts.part_source import PartSource
from partrev.parts.placing import layout_of
from partrev.recognition.features import unit_of
from partrev.recognition.finders import find_features
from partrev.recognition.recognize import graph_of_bodies
from partrev.repo.find import Bound, Found, Match, bounds, loosely, version_name
from partrev.repo.models import is_part
from partrev.repo.trees import revision_tree
from partrev.storage.store import Store

_MEASURED = 1e-6  # mm: how far a size that is read from a shape may be from the one that was typed


class ShapeQuery(NamedTuple):
    """A kind of feature, and the range of one of its sizes."""

    kind: str
    parameter: str | None
    low: Bound
    high: Bound

    def fits(self, recognised: str) -> bool:
        """Tell whether a type is of the kind. A round recess with something more in its floor counts as a hole."""
        kind = loosely(self.kind)
        return loosely(recognised).endswith(kind) or (kind, recognised) == ("hole", "circular_pocket")

    def sizes_in(self, sizes: Mapping[str, float]) -> list[tuple[str | None, float | None, str]]:
        """Give the name, value and unit of each size in the range. What is round goes by its diameter, unless told."""
        asked = self.parameter or ("diameter" if "diameter" in sizes else None)
        if asked is None and self.low is None and self.high is None:
            return [(None, None, "")]
        least, most, unit = bounds(self.low, self.high)
        radii = {name.replace("diameter", "radius"): size / 2 for name, size in sizes.items() if "diameter" in name}
        return [
            (name.replace("_", " "), round(size, 6), unit_of(name))
            for name, size in {**sizes, **radii}.items()
            if asked is None or loosely(asked) == loosely(name)
            if least - _MEASURED <= size <= most + _MEASURED and unit in ("", unit_of(name))
        ]


class Recognised(NamedTuple):
    """A feature of a part's solids."""

    type: str  # "through_hole"
    sizes: dict[str, float]
    name: str  # of the operation that made its largest face; empty where the file does not say
    label: str


class Shapes(NamedTuple):
    """What was recognised in one file."""

    features: list[Recognised]
    gap: str = ""  # why some or all of it was not looked at


def with_shapes(
    found: Found, root: Path, store: Store, query: ShapeQuery, at: str | None, progress: Callable[[str], None] | None
) -> Found:
    """Add to the operations that were found what is recognised in one revision, or in HEAD.

    `progress` is told each file that is yet to be recognised. It may leave one out, by a PartrevError that says why.
    """
    head = store.history.head().revision
    current, tree = store.history.tree(head), store.history.tree(at or head)
    graph, matches, reasons = Graph(revision_tree(root, at or head)), list(found.matches), dict(found.reasons)
    typed = defaultdict(list)
    for match in found.matches:
        typed[match.path].append(match)
    for version in sorted((each for each in tree.values() if each.mode != "link"), key=lambda each: each.path):
        shapes = _shapes_in(graph, version.path, progress)
        if shapes.gap:
            reasons.setdefault(version_name(version), shapes.gap)
        alike = Counter(
            (each.name, each.label, each.type.replace("_", " "), *size)
            for each in shapes.features
            if query.fits(each.type)
            for size in query.sizes_in(each.sizes)
        )
        for facts, count in alike.items():
            match = Match(version.path, *facts, (version.revision,), current.get(version.part) == version, count)
            if not any(_tells_of(other, match) for other in typed[version.path]):
                matches.append(match)
    others = 0 if at else sum(is_part(each) and tree.get(each.part) != each for each in store.history.versions())
    return Found(tuple(sorted(matches, key=lambda match: match.path)), tuple(reasons), reasons, others)


def _tells_of(typed: Match, recognised: Match) -> bool:
    """Whether an operation that was found is this very feature, so that it is listed once."""
    same_size = typed.value is None or math.isclose(typed.value, recognised.value or 0, abs_tol=2 * _MEASURED)
    return same_size and recognised.name in ("", typed.name) and recognised.revisions[0] in typed.revisions


def _shapes_in(graph: Graph, path: str, progress: Callable[[str], None] | None) -> Shapes:
    """Recognise the solids of one file of a tree, without those that it takes from other files by a link."""
    if opaque := formats.opaque(path):
        return Shapes([], opaque.why if opaque.kind == "part" else "")
    if not formats.format_of(path):
        return Shapes([])
    files = {each: graph.tree.files[each] for each in (path, *graph.uses(path))}
    cache, key = user_cache(), digest(engine_version(), "recognised", path, files)
    if entry := cache.get(key):
        return Shapes([Recognised(*each) for each in entry.header])
    try:
        if progress:
            progress(path)
        found = _recognised(graph.tree.part(path))
    except PartrevError as error:
        return Shapes([], error.cause_in(path))
    if not found.gap:  # what failed may work next time
        cache.put(key, Entry(found.features))
    return found


def _recognised(source: PartSource) -> Shapes:
    model = source.reading.model
    if dialect_of(model).is_program:
        return Shapes([], "its round faces are made of flat facets")
    layout = layout_of(source, LayoutRequest(own=True))
    bodies = {id(each.body): each.body for each in layout.placed if isinstance(each.body, Body)}
    gaps = [gap.replace("Not drawn: ", "left out: ") for gap in layout.gaps]
    if meshes := formats.of(source.path).omissions(source, []).meshes:
        gaps.append(f"{meshes[0]} is a mesh")
    if any(not isinstance(each.body, Body) for each in layout.placed):
        gaps.append("it is a mesh")
    features = []
    for body in bodies.values():
        faces, names = graph_of_bodies([body]), body.face_names
        for found in find_features(faces):
            largest = max(found.faces, key=lambda face: faces.faces[face].area)
            makers = (name.partition("/")[0] for face in faces.members([largest]) for name in names[face])
            maker = next((model[name] for name in makers if name in model.by_name), None)
            if maker is None or not dialect_of(model).has_history:
                features.append(Recognised(found.type, dict(found.dimensions), "", body.label))
            else:
                features.append(Recognised(found.type, dict(found.dimensions), maker.name, maker.title))
    return Shapes(features, "; ".join(gaps))
