"""The rows of the history page: each revision with its place in the graph, its branches and its release letters."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from partrev.base.errors import PartrevError
from partrev.repo.log import LogEntry, lines_between, log
from partrev.storage.heads import BRANCH, REMOTE
from partrev.storage.store import Store
from partrev.web.lanes import GraphRow, rows_of
from partrev.web.releases import ReleaseRow


@dataclass(frozen=True)
class HistoryRow:
    """One revision of the history page."""

    entry: LogEntry
    graph: GraphRow
    branches: list[str]  # that hold it
    newest_of: list[str]  # the branches on which it is the last of those that are listed
    releases: list[ReleaseRow]


def history_of(store: Store, path: str, part: str | None, releases: list[ReleaseRow], limit: int) -> list[HistoryRow]:
    """List the revisions of every branch, newest first: all, or those under a path. A `part` is followed by its id."""
    tips = {**store.history.refs(BRANCH), **store.history.refs(REMOTE)}
    held: dict[str, set[str]] = defaultdict(set)  # the branches of each revision
    newest: dict[str, list[str]] = defaultdict(list)
    if path:
        found: dict[str, LogEntry] = {}
        at_tip = cache(lambda tip: _log_of(store, tip, path, part, limit))
        for name, tip in tips.items():
            for entry in at_tip(tip):
                found.setdefault(entry.id, entry)
                held[entry.id].add(name)
            for entry in at_tip(tip)[:1]:
                newest[entry.id].append(name)
        if not found:
            raise PartrevError("no committed file has had this path", "Pick it from the list of parts.", path=path)
        entries = sorted(found.values(), key=lambda entry: -store.history.number(entry.id))[:limit]
        parents = lines_between(store.history, {entry.id for entry in entries})
    else:
        entries = log(store, store.history.head().revision, limit=limit, all_branches=True)
        parents = {entry.id: list(entry.parents) for entry in entries}
        for entry in entries:
            newest[entry.id] = list(entry.branches)
            held[entry.id].update(entry.branches)
            for parent in entry.parents:
                held[parent] |= held[entry.id]
    letters = _letters(store, releases, by_version=bool(path))
    graph = rows_of((entry.id, parents[entry.id]) for entry in entries)
    return [
        HistoryRow(entry, row, [name for name in tips if name in held[entry.id]], newest[entry.id], letters[entry.id])
        for entry, row in zip(entries, graph, strict=True)
    ]


def _log_of(store: Store, tip: str, path: str, part: str | None, limit: int) -> list[LogEntry]:
    """A branch may have the part under another name, or not at all."""
    version = store.history.version_in(tip, part) if part else None
    with suppress(PartrevError):
        return log(store, tip, version.path if version else path, limit)
    return []


def _letters(store: Store, releases: list[ReleaseRow], *, by_version: bool) -> dict[str, list[ReleaseRow]]:
    """Give the releases by their revision, or by the one that had last changed the released file."""
    found, tree = defaultdict(list), cache(store.history.tree)
    for row in sorted(releases, key=lambda row: datetime.fromisoformat(row.event.time)):
        revision = row.event.revision
        if by_version:
            revision = next((v.revision for v in tree(revision).values() if v.path == row.event.path), revision)
        found[revision].append(row)
    return found
