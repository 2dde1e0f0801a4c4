"""Which revisions lead to which: every walk over the graph of revisions.

A walk goes newest first, since a parent's row number is below its child's, and reads a page of rows at a time, so that
a server is asked seldom. `status` walks too, so the queries are plain SQL and need no SQLAlchemy.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from partrev.storage.errors import DamageError

if TYPE_CHECKING:
    from partrev.storage.store import Store

# The marks that a revision hands down to its parents. BOTH is on a common ancestor, and BEHIND on that one's ancestors.
OURS, THEIRS, BOTH, BEHIND = 0b001, 0b010, 0b011, 0b111

_PAGE = 500
_PARENTS = "SELECT revision, parent FROM parents WHERE revision BETWEEN {low} AND {top}"
_PREVIOUS = "SELECT revision, previous FROM versions WHERE revision BETWEEN {low} AND {top} AND previous IS NOT NULL"


class Queryable(Protocol):
    """A database that answers plain SQL."""

    @property
    def file(self) -> Path | str: ...

    def rows(self, statement: str) -> list[Any]: ...


def ancestors(store: Store, tips: Iterable[str]) -> Iterator[str]:
    """Yield the tips and all their ancestors, newest first."""
    return (revision for revision, _ in walk(store.database, _numbers(store, tips), set(), {OURS}))


def since(store: Store, tip: str, others: Iterable[str]) -> list[str]:
    """List the tip and its ancestors, without the others and their ancestors; oldest first."""
    marked = walk(store.database, _numbers(store, [tip]), _numbers(store, others), {OURS})
    return [revision for revision, mark in marked if mark == OURS][::-1]


def leads_to(store: Store, ancestor: str, revision: str) -> bool:
    """Tell whether `ancestor` is `revision` or one of its ancestors."""
    return ancestor in store.history and not since(store, ancestor, [revision])


def merge_bases(store: Store, ours: Iterable[str], theirs: Iterable[str]) -> list[str]:
    """List the common ancestors that lead to no other, in an order that every clone agrees on."""
    marked = walk(store.database, _numbers(store, ours), _numbers(store, theirs), {OURS, THEIRS, BOTH})
    bases = store.history.revisions([revision for revision, mark in marked if mark == BOTH])
    return [base.id for base in sorted(bases, key=lambda base: (base.time, base.id))]


def needed(store: Store, tips: Iterable[str], held: Callable[[list[str]], Collection[str]] = lambda _: ()) -> list[str]:
    """List the tips and all that they rest on, oldest first. `held` picks the revisions that the caller has already."""
    wanted = _numbers(store, tips)
    found = []
    for page, links in _pages(store.database, wanted, f"{_PARENTS} UNION {_PREVIOUS}"):
        known = held(list(page.values()))
        for number, revision in page.items():
            if number in wanted:
                wanted.remove(number)
                if revision not in known:
                    found.append(revision)
                    wanted.update(links[number])
    return found[::-1]


def walk(database: Queryable, ours: set[int], theirs: set[int], wanted: set[int]) -> Iterator[tuple[str, int]]:
    """Yield the revisions at these rows and their ancestors, each with its mark, while a `wanted` mark may come."""
    marks = dict.fromkeys(ours, OURS) | dict.fromkeys(theirs, THEIRS) | dict.fromkeys(ours & theirs, BOTH)
    if wanted.isdisjoint(marks.values()):
        return
    for page, parents in _pages(database, marks, _PARENTS):
        for number, revision in page.items():
            if mark := marks.pop(number, None):
                yield revision, mark
                for parent in parents[number]:
                    marks[parent] = marks.get(parent, 0) | (BEHIND if mark == BOTH else mark)
        if wanted.isdisjoint(marks.values()):
            return


def _numbers(store: Store, revisions: Iterable[str]) -> set[int]:
    return set(map(store.history.number, revisions))


def _pages(
    database: Queryable, waiting: Collection[int], links_query: str
) -> Iterator[tuple[dict[int, str], dict[int, list[int]]]]:
    """Yield revisions by row number, and the rows that each refers to, until the caller has emptied `waiting`."""
    while waiting:
        top, links = max(waiting), defaultdict(list)
        try:
            rows = database.rows(f"SELECT id, hash FROM revisions WHERE id <= {top:d} ORDER BY id DESC LIMIT {_PAGE}")
            page = {number: bytes.hex(digest) for number, digest in rows}
            low = min(page, default=top)
            for number, earlier in database.rows(links_query.format(low=int(low), top=top)):
                links[number].append(int(earlier))
        except (TypeError, ValueError) as error:
            raise DamageError(f"{database.file}: damaged (a value is not of its column's type)") from error
        yield page, links
        if max(waiting, default=low - 1) >= low:
            raise DamageError(f"{database.file}: a revision rests on one that is missing")
