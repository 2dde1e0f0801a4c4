"""A file at one moment of its history, as an address names it: by any path that it had, and a revision or a letter."""

from dataclasses import dataclass

from partrev.base.text import typed
from partrev.lifecycle.register import Register
from partrev.repo.releases import ReleaseEvent
from partrev.repo.revspec import locate, release_named, split_operation
from partrev.storage.history import History
from partrev.storage.records import Version
from partrev.storage.store import Store


@dataclass(frozen=True)
class Moment:
    """One version of a file. Its path and revision name it for good; a letter names it only beside `path_now`."""

    version: Version
    revision: str
    path_now: str  # in HEAD; its path then, if it is not there
    release: ReleaseEvent | None  # the one that was named, or else one that holds just these bytes and pins
    obsolete: bool
    lettered: bool  # it was named by its letter

    @property
    def path(self) -> str:
        """The path that it had then."""
        return self.version.path


def moment_of(store: Store, path: str, text: str) -> Moment | None:
    """Find the file that a path and a revision, or a letter of that file, name. None if it is not there."""
    history, (text, operation) = store.history, split_operation(text.strip() or "HEAD")
    now = history.tree(history.head().revision)
    # An address cannot carry the bytes of a name that is not UTF-8.
    path = next((each.path for each in now.values() if typed(each.path) == path), path)
    version, revision = locate(store, path, text)
    if (version := version or _once_called(history, path, revision)) is None:
        return None
    register = Register(store, revision)
    record, named = register.record(version.path), release_named(store, path, text)
    releases = [] if operation is not None else [each for each in record.releases.values() if each.file == version.file]
    same = [each for each in reversed(releases) if not each.changed_pins(register.pinned_files(each))]
    release = named or min(same, key=lambda each: each.revision != revision, default=None)
    obsolete = release is not None and release.letter in record.obsolete
    return Moment(version, revision, now.get(version.part, version).path, release, obsolete, named is not None)


def _once_called(history: History, path: str, revision: str) -> Version | None:
    """The file of a revision that had this path before it was renamed."""
    tree = history.tree(revision)
    earlier = sorted(history.versions_under(path, revision, merged=True), key=lambda version: -version.number)
    return next((tree[each.part] for each in earlier if typed(each.path) == path and each.part in tree), None)
