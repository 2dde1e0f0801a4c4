"""All that a STEP or IGES file holds besides its shapes, from one pass over its records."""

from pathlib import Path
from typing import NamedTuple

from partrev.base.cache import Entry, code_version, digest_bytes
from partrev.formats.step import iges
from partrev.formats.step.attributes import Attributes, attributes_in
from partrev.formats.step.pmi.callouts import Callout, callouts_in
from partrev.formats.step.record_index import RecordIndex
from partrev.formats.step.records import records_of
from partrev.formats.step.text import ExchangeFile
from partrev.formats.step.unread import unread_in
from partrev.geometry.worker.caching import cached
from partrev.model.feature import Value


class Besides(NamedTuple):
    """What is read by its values, and a hash of all the rest."""

    callouts: list[Callout]
    products: list[Attributes]
    unread: dict[str, Value]  # by topic


def besides_shapes(file: ExchangeFile) -> Besides:
    """Give what a file holds besides its shapes, from the cache if it is there."""

    def read() -> Entry:
        return Entry(Besides([], [], iges.unread_in(file.data)) if file.kind == "IGES" else besides_in(file.data))

    question = ["besides shapes", code_version(Path(__file__).parent), digest_bytes(file.data)]
    return Besides(*cached(question, read).header)


def besides_in(data: bytes) -> Besides:
    """Read what a STEP file holds besides its shapes."""
    index = RecordIndex(records_of(data))
    (callouts, annotating), (products, describing) = callouts_in(index), attributes_in(index)
    return Besides(callouts, products, unread_in(index, annotating | describing))
