"""What planning and recognition take from a STEP file besides its solids: its PMI, and its own order of faces."""

from partrev.base.cache import Entry, digest_bytes
from partrev.base.errors import PartrevError
from partrev.formats.step.text import NO_PMI, examine, kind_of
from partrev.geometry.errors import BuildError
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.model.annotations import model_of
from partrev.model.feature import Model
from partrev.parts.part_source import PartSource

_PATIENCE = 600  # seconds


def pmi_of(source: PartSource) -> tuple[list[Model], list[str]]:
    """Read each dimension and tolerance into a model of its own, so that a faulty one spoils no other."""
    text = examine(source.data, source.path)
    if NO_PMI not in text.unread:
        return [], []

    def read() -> Entry:
        return Entry(call("partrev.geometry.exchange.pmi:read_pmi", text.data, timeout=_PATIENCE))

    try:
        sections, unread = cached(["PMI", digest_bytes(text.data)], read).header
    except BuildError as error:
        return [], [f"its PMI is not read: {error.message}"]
    models, unread = [], list(unread)
    for section, tables in sections.items():
        for name, table in tables.items():
            try:
                models.append(model_of({section: {name: table}, "from_model": True}))
            except PartrevError as error:
                unread.append(f"some of its PMI is not read: {error.message}")
    return models, unread


def listed_faces(source: PartSource) -> tuple[FaceGraph, list[str]] | None:
    """Give the graph of a STEP file's faces in the order of its text, and what was not read."""
    if kind_of(source.path) != "STEP":
        return None
    text = examine(source.data, source.path)

    def read() -> Entry:
        graph = call("partrev.geometry.faces.listing:listed_graph", text.data, timeout=_PATIENCE)
        return Entry(graph and graph.to_value())

    value = None if text.files else cached(["listed face graph", digest_bytes(text.data)], read).header
    return (FaceGraph.from_value(value), list(text.unread)) if value else None
