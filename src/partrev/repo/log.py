"""The revisions that led to one, or those of them that changed a file."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

from partrev.base.errors import PartrevError
from partrev.base.paths import is_under, nfc
from partrev.parts import formats
from partrev.repo.contents import FileChange
from partrev.storage.ancestry import ancestors
from partrev.storage.heads import BRANCH, REMOTE
from partrev.storage.history import History
from partrev.storage.records import Version
from partrev.storage.store import Store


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
    touched: dict[str, list[Version]] = defaultdict(list)
    if path:
        under = {version for tip in starts for version in _versions_under(history, tip, path)}
        for version in sorted(under, key=lambda version: -version.number):
            touched[version.revision].append(version)
        if not touched:
            raise PartrevError("no committed file has had this path", "`partrev status` lists new files.", path=path)
        touched = dict(islice(touched.items(), limit))
    else:
        touched = {revision: [] for revision in islice(ancestors(store, starts), limit)}
        for version in history.versions_of(touched):
            touched[version.revision].append(version)
    names = defaultdict(list)
    for name, revision in branches:
        names[revision].append(name)
    return [replace(entry, branches=tuple(names.get(entry.id, ()))) for entry in _entries(store, touched)]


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


def _entries(store: Store, shown: Mapping[str, Sequence[Version]]) -> Iterator[LogEntry]:
    """Describe revisions by these of their versions, with a few questions for all: a server is slow to ask."""
    history = store.history
    revisions = {revision.id: revision for revision in history.revisions(shown)}
    versions = [version for own in shown.values() for version in own]
    paths_before = history.paths_before(versions)
    counts = _event_counts(store, versions) if history.keeps_events else {}
    for name, own in shown.items():
        revision, is_cut = revisions[name], name in history.cut
        changes = (_change(version, paths_before.get(version.number)) for version in own if not is_cut)
        counted = [counts.get(version.number, 0) for version in own]
        yield LogEntry(
            *(name, revision.parents, revision.author, datetime.fromisoformat(revision.time), revision.message),
            events=sum(filter(None, counted)) if history.keeps_events else None,
            changes=tuple(sorted(changes, key=lambda change: change.path)),
            is_cut=is_cut,
            uncounted=counted.count(None),
        )


def _event_counts(store: Store, versions: Sequence[Version]) -> dict[int, int | None]:
    """Count the events of each part's version, by its number. None where they are left until they are needed."""
    parts = [each for each in versions if each.file and each.mode == "file" and formats.format_of(each.path)]
    counts: dict[int, int | None] = {**store.event_sets.counts([each.number for each in parts], formats.READER_VERSION)}
    if unread := [each for each in parts if each.number not in counts]:
        from partrev.repo.models import Models  # with pydantic, a fifth of a log's time

        models = Models(store)
        counts |= {each.number: None if models.can_wait(each) else models.event_set(each).count for each in unread}
    return counts


def _change(version: Version, path_before: str | None) -> FileChange:
    if version.file is None or path_before is None:
        return FileChange(version.path, "added" if version.file else "removed")
    if path_before != version.path:
        return FileChange(version.path, "renamed", path_before)
    return FileChange(version.path, "modified")
