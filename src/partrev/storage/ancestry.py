"""Walks over the graph of revisions, a page of rows at a time, so that a server is asked seldom."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator

import sqlalchemy as sa

from partrev.storage.errors import DamageError
from partrev.storage.schema import parents, revisions, versions
from partrev.storage.store import Store

_PAGE = 500
_LOW, _TOP = sa.bindparam("low", type_=sa.Integer), sa.bindparam("top", type_=sa.Integer)
_ROWS = sa.select(revisions.c.id, revisions.c.hash).where(revisions.c.id <= _TOP).order_by(revisions.c.id.desc())
_PARENTS = sa.select(parents.c.revision, parents.c.parent).where(parents.c.revision.between(_LOW, _TOP))
_PREVIOUS = sa.select(versions.c.revision, versions.c.previous).where(
    versions.c.revision.between(_LOW, _TOP), versions.c.previous.is_not(None)
)


def needed(store: Store, tips: Iterable[str], held: Callable[[list[str]], Collection[str]] = lambda _: ()) -> list[str]:
    """The tips and all that they rest on, oldest first. `held` picks the revisions that the caller has already."""
    wanted = {store.history.number(tip) for tip in tips}
    found = []
    for page, links in _pages(store, wanted, sa.union(_PARENTS, _PREVIOUS)):
        known = held(list(page.values()))
        for number, revision in page.items():
            if number in wanted:
                wanted.remove(number)
                if revision not in known:
                    found.append(revision)
                    wanted.update(links[number])
    return found[::-1]


def since(store: Store, tip: str, others: Iterable[str]) -> list[str]:
    """The tip and its ancestors, less the others and theirs; oldest first."""
    wanted, unwanted = {store.history.number(tip)}, {store.history.number(other) for other in others}
    open_ends, found = wanted | unwanted, []
    for page, links in _pages(store, open_ends, _PARENTS):
        for number, revision in page.items():
            if number in open_ends:
                open_ends.remove(number)
                open_ends.update(links[number])
                if number in unwanted:
                    unwanted.update(links[number])
                else:
                    found.append(revision)
        if open_ends <= unwanted:
            break
    return found[::-1]


def leads_to(store: Store, ancestor: str, revision: str) -> bool:
    return ancestor in store.history and not since(store, ancestor, [revision])


def _pages(
    store: Store, open_ends: set[int], links_query: object
) -> Iterator[tuple[dict[int, str], dict[int, list[int]]]]:
    """Newest first, until the caller has emptied `open_ends`: revisions by number, and what each refers to."""
    while open_ends:
        top = max(open_ends)
        page: dict[int, str] = dict(map(tuple, store.database.rows(_ROWS.limit(_PAGE), top=top)))
        low, links = min(page, default=top), defaultdict(list)
        for number, earlier in store.database.rows(links_query, low=low, top=top):
            links[number].append(earlier)
        yield page, links
        if max(open_ends, default=low - 1) >= low:
            raise DamageError("a revision rests on one that is missing", path=store.database.file)
