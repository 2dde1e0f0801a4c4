"""The index, a cache: each row says that a fact begins or ceases to hold at one version of a part."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import sqlalchemy as sa

from partrev.storage.database import Database
from partrev.storage.schema import facts, indexed, words

Words: TypeAlias = tuple[str, ...]


class Fact(NamedTuple):
    term: Words  # what is said; its first word is the sort of fact
    value: float
    feature: Words  # of which feature


# Fact → whether it begins to hold, rather than ceases.
Delta: TypeAlias = dict[Fact, bool]

_WORD = sa.select(words.c.id).where(words.c.text == sa.bindparam("wanted"))
_ROWS = sa.select(facts, words.c.text).join_from(facts, words, facts.c.feature == words.c.id)
_IN_RANGE = _ROWS.where(
    facts.c.term == sa.bindparam("wanted"), facts.c.value.between(sa.bindparam("low"), sa.bindparam("high"))
)


class Facts:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._numbers: dict[Words, int] = {}

    def indexed(self, method: str) -> set[int]:
        """The numbers of the versions that this method has indexed."""
        rows = self._database.rows(sa.select(indexed.c.version).where(indexed.c.method == method))
        return {number for (number,) in rows}

    def begin(self, method: str) -> None:
        """Drop an index that another method made, or that was deleted in part."""
        if self.is_empty() or self._database.first(sa.select(indexed).where(indexed.c.method != method).limit(1)):
            self.clear()

    def drop_strays(self) -> None:
        self._database.run(facts.delete().where(facts.c.version.not_in(sa.select(indexed.c.version))))

    def is_empty(self) -> bool:
        return any(self._database.first(sa.select(table).limit(1)) is None for table in (facts, words, indexed))

    def add(self, version: int, method: str, delta: Mapping[Fact, bool]) -> None:
        rows = [
            {"term": self._word(term), "value": value, "version": version, "feature": self._word(of), "holds": holds}
            for (term, value, of), holds in delta.items()
        ]
        if rows:
            self._database.run(facts.insert(), rows)
        self._database.insert(indexed, version=version, method=method)

    def search(
        self, sort: str, wanted: Callable[[Words], bool], low: float = -math.inf, high: float = math.inf
    ) -> dict[int, Delta]:
        """By version number, what begins and ceases among the wanted terms of one sort, within a range."""
        found: dict[int, Delta] = defaultdict(dict)
        for number, term in self._terms(sort):
            if wanted(term):
                for row in self._database.rows(_IN_RANGE, wanted=number, low=low, high=high):
                    found[row.version][Fact(term, row.value, tuple(json.loads(row.text)))] = bool(row.holds)
        return found

    def everything(self) -> Iterator[tuple[int, Fact, Any]]:
        """Every row as it is stored, for checking."""
        rows = self._database.rows(sa.select(facts))
        spelt = {row.id: tuple(json.loads(row.text)) for row in self._database.rows(sa.select(words))}
        for row in rows:
            yield row.version, Fact(spelt[row.term], row.value, spelt[row.feature]), row.holds

    def clear(self) -> None:
        self.forget()
        for table in (facts, words, indexed):
            self._database.run(table.delete())

    def forget(self) -> None:
        """Row numbers are used again after a rollback."""
        self._numbers.clear()

    def _terms(self, sort: str) -> list[tuple[int, Words]]:
        start = _text((sort,))[:-1]
        rows = self._database.rows(sa.select(words).where(words.c.text > f"{start},", words.c.text < f"{start}-"))
        return [(row.id, tuple(json.loads(row.text))) for row in rows]

    def _word(self, spelt: Words) -> int:
        if spelt not in self._numbers:
            row = self._database.first(_WORD, wanted=_text(spelt))
            self._numbers[spelt] = row.id if row else self._database.insert(words, text=_text(spelt))
        return self._numbers[spelt]


def _text(spelt: Words) -> str:
    return json.dumps(spelt, separators=(",", ":"))
