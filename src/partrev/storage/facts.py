"""The index, a cache: by topic, the facts that begin and cease to hold at each version of a part.

One row packs all that a version changes in one topic. A row for each fact would take more room than the files do.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

import sqlalchemy as sa
from zstandard import ZstdError

from partrev.base.errors import PartrevError
from partrev.storage.connection import Connection
from partrev.storage.packing import BEST, pack, unpack
from partrev.storage.schema import facts


class Fact(NamedTuple):
    """One searchable thing about a feature: a number, or with no `field` the hash of its subtree."""

    topic: str
    feature: str
    label: str
    field: str
    alias: str
    unit: str
    value: float | str


# Fact → whether it begins to hold, rather than ceases.
Delta: TypeAlias = dict[Fact, bool]

_DONE = "#"  # with the method after it, the topic of an empty row that marks a version as indexed
_NEXT_TOPIC = sa.select(sa.func.min(facts.c.topic)).where(facts.c.topic > sa.bindparam("after"))
_OF_TOPIC = sa.select(facts.c.version, facts.c.data).where(facts.c.topic == sa.bindparam("wanted"))


def packed_delta(delta: Mapping[Fact, bool], most: int = BEST) -> dict[str, bytes]:
    """Give the stored form of what begins and ceases to hold, by topic."""
    by_topic = defaultdict(list)
    for (topic, *rest), holds in delta.items():
        by_topic[topic].append([*rest, int(holds)])
    return {
        topic: pack(json.dumps(rows, separators=(",", ":")).encode(), most=most) for topic, rows in by_topic.items()
    }


class Facts:
    """The table of the index."""

    def __init__(self, database: Connection) -> None:
        self._database = database

    def indexed(self, method: str) -> set[int]:
        """Give the numbers of the versions that this method has indexed."""
        return {row.version for row in self._database.rows(_OF_TOPIC, wanted=_DONE + method)}

    def begin(self, method: str) -> None:
        """Drop an index that another method made."""
        if any(topic != _DONE + method for topic in self._topics() if topic.startswith(_DONE)):
            self.clear()

    def drop_unmarked(self, method: str) -> None:
        """Drop the rows of versions that this method has not marked as indexed."""
        marked = sa.select(facts.c.version).where(facts.c.topic == _DONE + method).correlate(None)
        self._database.run(facts.delete().where(facts.c.version.not_in(marked)))

    def add(self, version: int, method: str, delta: Mapping[Fact, bool]) -> None:
        """Store what begins and ceases to hold at a version, and mark it as indexed."""
        self.add_packed(version, method, packed_delta(delta))

    def add_packed(self, version: int, method: str, by_topic: Mapping[str, bytes]) -> None:
        """Do as `add` does, with what `packed_delta` has made."""
        packed = {**by_topic, _DONE + method: b""}
        self._database.run(facts.insert(), [{"topic": t, "version": version, "data": d} for t, d in packed.items()])

    def topics(self) -> list[str]:
        """List the topics that have facts."""
        return [topic for topic in self._topics() if not topic.startswith(_DONE)]

    def search(self, topics: Iterable[str], wanted: Callable[[Fact], bool] = lambda _: True) -> dict[int, Delta]:
        """Give, by version number, the wanted facts that begin and cease."""
        found: dict[int, Delta] = defaultdict(dict)
        for topic in topics:
            for version, data in self._database.rows(_OF_TOPIC, wanted=topic):
                for feature, label, field, alias, unit, value, holds in self._unpacked(data):
                    if wanted(fact := Fact(topic, feature, label, field, alias, unit, value)):
                        found[version][fact] = bool(holds)
        return found

    def clear(self) -> None:
        self._database.run(facts.delete())

    def _topics(self) -> Iterator[str]:
        topic = ""
        while (after := self._database.first(_NEXT_TOPIC, after=topic)[0]) and after > topic:
            yield (topic := after)

    def _unpacked(self, data: bytes) -> list[tuple[str, str, str, str, str, float | str, int]]:
        try:
            return list(json.loads(unpack(data)))
        except (ZstdError, TypeError) as error:
            hint = "It is only a cache: `partrev verify --repair` makes it again."
            raise PartrevError("the index is damaged", hint, path=self._database.file) from error
