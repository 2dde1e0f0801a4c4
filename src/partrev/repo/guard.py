"""The one decision on whether a user's file may be replaced or removed. Every command that writes goes through it."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from partrev.base.errors import PartrevError
from partrev.base.files import patiently, write_whole, writing_whole
from partrev.base.root import from_disk
from partrev.base.system import signature_of
from partrev.repo.contents import Content
from partrev.repo.working import content_on_disk
from partrev.storage.errors import DamageError
from partrev.storage.records import content_hash

if TYPE_CHECKING:
    from partrev.storage.store import Store

_EMPTY = content_hash(b"")


class UncommittedError(PartrevError):
    """A file holds something that would be lost."""


class Guard:
    """Replaces and removes files, unless that would lose bytes. It looks last of all, just before the rename.

    Bytes may go if `force` is given, if a reachable revision in `store` holds them, or if their hash is in `spare`.
    There a caller names the bytes that it has itself put there, or that its own result is an edit of.
    A refusal says `cause` and `hint`, and names the file from `root`.
    """

    def __init__(
        self, cause: str, hint: str, *, root: Path | None = None, store: "Store | None" = None, force: bool = False
    ) -> None:
        self._cause, self._hint, self._root = cause, hint, root
        self._store, self._force = store, force

    def allows(self, file: Path, spare: Collection[str | None] = ()) -> bool:
        """Tell whether the file may be replaced or removed."""
        if self._force:
            return True
        before = _signature(file)
        digest = hash_of(file)
        is_safe = digest is None or digest in spare or self._in_history(digest)
        is_safe = is_safe or bool(self._store and self._store.has_in_another_form(file))
        return is_safe and _signature(file) == before  # a save may land while a large file is being read

    def check(self, file: Path, spare: Collection[str | None] = ()) -> None:
        """Raise UncommittedError unless the file may be replaced or removed."""
        if not self.allows(file, spare):
            shown = file.relative_to(self._root) if self._root and file.is_relative_to(self._root) else file
            raise UncommittedError(f"{from_disk(shown.as_posix())}: {self._cause}", self._hint)

    def write(self, file: Path, data: bytes, spare: Collection[str | None] = (), *, link: bool = False) -> None:
        """Replace the file whole, if it may be. With `link`, make a symbolic link to `data`."""
        write_whole(file, data, link=link, last_check=lambda: self.check(file, {*spare, content_hash(data)}))

    def restore(self, file: Path, store: "Store", content: Content, spare: Collection[str | None] = ()) -> None:
        """Replace the file as `write` does with what the store holds, however large that is."""
        if content.mode == "link":
            return self.write(file, store.objects.get(content.file), spare, link=True)
        with self.writing(file, {*spare, content.file}) as stream:
            stream.writelines(store.objects.pieces(content.file))

    @contextmanager
    def writing(self, file: Path, spare: Collection[str | None] = ()) -> Iterator[BinaryIO]:
        """Open a stream that replaces the file as `write` does, for a file too large to hold in memory."""
        with writing_whole(file, last_check=lambda: self.check(file, spare)) as stream:
            yield stream

    def remove(self, file: Path, spare: Collection[str | None] = ()) -> None:
        """Remove the file, if it may be."""
        patiently(lambda: file.unlink(missing_ok=True), lambda: self.check(file, spare))

    def _in_history(self, digest: str) -> bool:
        """That the store has the object is not enough: `gc` takes it unless a reachable revision holds it."""
        if self._store is None:
            return False
        if digest == _EMPTY:
            return True
        if digest not in self._store.objects or not (digest in self._in_head or digest in self._reachable):
            return False
        try:
            self._store.objects.check(digest)
        except DamageError:  # the file on disk may be the last sound copy
            return False
        return True

    @cached_property
    def _in_head(self) -> set[str | None]:
        """The usual case, which spares the walk over all of history."""
        assert self._store
        history = self._store.history
        return {version.file for version in history.tree(history.head().revision).values()}

    @cached_property
    def _reachable(self) -> set[str]:
        from partrev.storage.collect import reachable_files

        assert self._store
        return reachable_files(self._store)


# For a file that was read, edited in memory and is written back: only the bytes that were read are spare.
EDITING = Guard("it changed on disk meanwhile", "It was left as it is. Run the command again.")


def hash_of(file: Path) -> str | None:
    """Hash a file's bytes, or a symbolic link's target. None where there is neither."""
    found = content_on_disk(Path(), from_disk(os.fspath(file)))
    return found.file if found else None


def _signature(file: Path) -> str | None:
    try:
        return signature_of(file.lstat())
    except (FileNotFoundError, NotADirectoryError):
        return None
