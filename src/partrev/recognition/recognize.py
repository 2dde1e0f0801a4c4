"""What a plain solid is made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from partrev.base.cache import Entry, digest_bytes
from partrev.base.errors import PartrevError
from partrev.geometry.errors import BuildError
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.results import Body
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.model.expressions.syntax import did_you_mean
from partrev.parts import formats
from partrev.parts.part_source import PartSource
from partrev.parts.placing import bodies_of

if TYPE_CHECKING:
    from partrev.recognition.results import Recognition

_PATIENCE = 600  # seconds


def recognize(source: PartSource, *, solid: str | None = None) -> Recognition:
    """Recognise the features of an opened part, as `partrev.recognize` does."""
    try:
        if not solid and (listed := formats.of(source.path).listed_faces(source)):
            graph, notes = listed[0], [f"left out: {note}" for note in listed[1]]
        else:
            bodies, notes = chosen_bodies(source, solid)
            graph = graph_of_bodies(bodies)
    except BuildError as error:
        raise PartrevError(error.message, error.hint, path=source.path) from None
    if not graph.closed:
        notes.append("it has open edges, so it is not all solid: no construction is proposed")

    from partrev.recognition.results import Recognition  # loads scipy

    return Recognition.of(graph, source.path, notes)


def chosen_bodies(source: PartSource, solid: str | None) -> tuple[list[Body], list[str]]:
    """Give a part's solids, or the one of this name, and notes on what is missing from them."""
    bodies, missing = bodies_of(source)
    if not any(body.face_names for body in bodies):
        cause = f": {missing[0]}" if missing else ""
        raise PartrevError(f"it has no solid{cause}", "`partrev build` shows what it builds to.", path=source.path)
    if solid is not None:
        names = [body.name for body in bodies]
        bodies = [body for body in bodies if body.name == solid] or [body for body in bodies if body.label == solid]
        if not bodies:
            raise PartrevError(f"no solid is called {solid}", did_you_mean(solid, names, "Solids"), path=source.path)
    return bodies, [f"left out: {note}" for note in missing]


def graph_of_bodies(bodies: Sequence[Body]) -> FaceGraph:
    """Read the face graph of some bodies, in the kernel or from the cache."""

    def read() -> Entry:
        return Entry(call("partrev.geometry.faces.reading:graph_of_bodies", bodies, timeout=_PATIENCE).to_value())

    return FaceGraph.from_value(cached(["face graph", [digest_bytes(body.data) for body in bodies]], read).header)
