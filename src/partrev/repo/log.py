"""The revisions that led to one, or those of them that changed a file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from partrev.model.errors import PartrevError
from partrev.repo.layout import is_under
from partrev.repo.models import Models, is_part
from partrev.repo.status import FileChange
from partrev.storage.history import History
from partrev.storage.records import Revision, Version
from partrev.storage.store import Store


@dataclass(frozen=True, slots=True)
class LogEntry:
    id: str
    parents: tuple[str, ...]
    author: str
    time: datetime
    message: str
    events: int  # in the files of `changes`
    changes: tuple[FileChange, ...]


def log(store: Store, start: str, path: str = "", limit: int | None = None) -> list[LogEntry]:
    """Newest first. With a path, only that file's or folder's part in each revision."""
    history = store.history
    if path:
        touched = defaultdict(list)
        for version in sorted(_versions_under(history, start, path), key=lambda version: -version.number):
            touched[version.revision].append(version)
        if not touched:
            raise PartrevError(f"{path}: no committed file has had this path", "`partrev status` lists new files.")
        found = ((history.revision(revision), versions) for revision, versions in touched.items())
    else:
        found = ((revision, history.versions(revision.id)) for revision in _ancestors(history, start, limit))
    models = Models(store)
    return [_entry(store, models, revision, versions) for revision, versions in islice(found, limit)]


def _ancestors(history: History, start: str, limit: int | None) -> Iterator[Revision]:
    wanted = {start}
    # Down a plain line, a short log need not load the whole history.
    while limit is not None and len(wanted) == 1:
        yield (revision := history.revision(wanted.pop()))
        wanted.update(revision.parents)
    for revision in reversed(history.revisions() if wanted else []):
        if revision.id in wanted:
            wanted.update(revision.parents)
            yield revision


def _versions_under(history: History, start: str, path: str) -> set[Version]:
    """As in git, the story of a path includes every file that has had it."""
    newest = [version for version in history.tree(start).values() if is_under(version.path, [path])]
    found: set[Version] = set()
    for last in (*newest, *reversed(history.versions_under(path, start))):
        version: Version | None = last
        while version and version not in found:
            found.add(version)
            version = history.previous(version)
    return found


def _entry(store: Store, models: Models, revision: Revision, versions: list[Version]) -> LogEntry:
    changes = sorted((_change(store.history, version) for version in versions), key=lambda change: change.path)
    events = sum(models.event_set(version).count for version in versions if is_part(version))
    time = datetime.fromisoformat(revision.time)
    return LogEntry(revision.id, revision.parents, revision.author, time, revision.message, events, tuple(changes))


def _change(history: History, version: Version) -> FileChange:
    earlier = history.previous(version)
    if version.file is None or earlier is None:
        return FileChange(version.path, "added" if version.file else "removed")
    if earlier.path != version.path:
        return FileChange(version.path, "renamed", earlier.path)
    return FileChange(version.path, "modified")
