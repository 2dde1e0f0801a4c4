"""The revisions that led to one, or those of them that changed a file."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.base.paths import is_under, nfc
from partrev.parts import formats
from partrev.repo.contents import FileChange
from partrev.storage.ancestry import ancestors
from partrev.storage.heads import BRANCH, REMOTE
from partrev.storage.history import History
from partrev.storage.records import Revision, Version
from partrev.storage.store import Store

if TYPE_CHECKING:
    from partrev.repo.models import Models


@dataclass(frozen=True, slots=True)
class LogEntry:
    """A revision, with the files that it changed."""

    id: str
    parents: tuple[str, ...]
    author: str
    time: datetime
    message: str
    events: int | None  # in the files of `changes`; None in a git clone, where they are made only when asked for
    changes: tuple[FileChange, ...]
    branches: tuple[str, ...] = ()  # those that point at it, with remotes' as origin/main
    is_cut: bool = False  # a shallow clone lacks its parents, so its changes are not known
    uncounted: int = 0  # files, such as STEP files, whose events nothing has needed yet


def log(
    store: Store, start: str | None, path: str = "", limit: int | None = None, *, all_branches: bool = False
) -> list[LogEntry]:
    """List the revisions from `start` back, newest first. With a path, only that file's or folder's part in each."""
    history = store.history
    branches = [*history.refs(BRANCH).items(), *history.refs(REMOTE).items()]
    tips = [start, *(tip for _, tip in branches if all_branches)]
    if not (starts := [tip for tip in dict.fromkeys(tips) if tip]):
        return []
    if path:
        touched = defaultdict(list)
        under = {version for tip in starts for version in _versions_under(history, tip, path)}
        for version in sorted(under, key=lambda version: -version.number):
            touched[version.revision].append(version)
        if not touched:
            raise PartrevError("no committed file has had this path", "`partrev status` lists new files.", path=path)
        found = ((history.revision(revision), versions) for revision, versions in touched.items())
    else:
        shown = history.revisions(list(islice(ancestors(store, starts), limit))[::-1])
        found = ((revision, history.versions(revision.id)) for revision in reversed(shown))
    count = _event_counter(store)
    names = defaultdict(list)
    for name, revision in branches:
        names[revision].append(name)
    entries = (_entry(store, count, revision, versions) for revision, versions in islice(found, limit))
    return [replace(entry, branches=tuple(names.get(entry.id, ()))) for entry in entries]


def versions_of_part(store: Store, start: str, path: str) -> list[Version]:
    """List the versions of one file that led to a revision, through renames and merges, oldest first."""
    history = store.history
    found = sorted(_versions_under(history, start, path), key=lambda version: version.number)
    if not any(nfc(version.path) == nfc(path) for version in found):
        raise PartrevError("no committed file has had this path", "Name one part.", path=path or ".")
    return [version for version in found if version.file]


def lines_between(history: History, shown: Collection[str]) -> dict[str, list[str]]:
    """Map each of these revisions to the nearest of them that it comes from: the edges of a graph of only these."""
    nearest: dict[str, list[str]] = {}
    for revision in history.revisions():
        through = ([parent] if parent in shown else nearest[parent] for parent in revision.parents)
        nearest[revision.id] = list(dict.fromkeys(each for found in through for each in found))
    return {revision: nearest[revision] for revision in shown}


def _versions_under(history: History, start: str, path: str) -> set[Version]:
    """As in git, the story of a path includes every file that has had it."""
    waiting = history.versions_under(path, start, merged=True)
    if not path.isascii():  # its accents may be spelt another way
        waiting += [version for version in history.tree(start).values() if is_under(version.path, [path])]
    found: set[Version] = set()
    while waiting:
        if (version := waiting.pop()) not in found:
            found.add(version)
            waiting += earlier_versions(history, version)
    return found


def earlier_versions(history: History, version: Version) -> list[Version]:
    """List the file's version in each parent of its revision that has it."""
    found = [history.previous(version)]
    for parent in history.revision(version.revision).parents[1:]:
        same = history.version_in(parent, version.part)
        found.append(same or next((v for v in history.tree(parent).values() if v.path == version.path), None))
    return [earlier for earlier in dict.fromkeys(found) if earlier]


def _event_counter(store: Store) -> Callable[[Version], int | None]:
    """Give a function that counts a version's events. None where they are left until they are needed."""

    @cache
    def models() -> "Models":
        from partrev.repo.models import Models  # with pydantic, a fifth of a log's time; needed only for a new reader

        return Models(store)

    def count(version: Version) -> int | None:
        if version.file is None or version.mode != "file" or not formats.format_of(version.path):
            return 0
        if found := store.event_sets.get(version, formats.READER_VERSION):
            return found.count
        return None if models().can_wait(version) else models().event_set(version).count

    return count


def _entry(
    store: Store, count: Callable[[Version], int | None], revision: Revision, versions: list[Version]
) -> LogEntry:
    history, is_cut = store.history, revision.id in store.history.cut
    changes = sorted((_change(history, version) for version in versions if not is_cut), key=lambda change: change.path)
    counts = [count(version) for version in versions if history.keeps_events]
    events = sum(filter(None, counts)) if history.keeps_events else None
    time = datetime.fromisoformat(revision.time)
    return LogEntry(
        revision.id,
        revision.parents,
        revision.author,
        time,
        revision.message,
        events,
        tuple(changes),
        (),
        is_cut,
        counts.count(None),
    )


def _change(history: History, version: Version) -> FileChange:
    earlier = history.previous(version)
    if version.file is None or earlier is None:
        return FileChange(version.path, "added" if version.file else "removed")
    if earlier.path != version.path:
        return FileChange(version.path, "renamed", earlier.path)
    return FileChange(version.path, "modified")
