"""The files in the working copy, and a cache that spares `status` from reading them or opening the store."""

import hashlib
import json
import os
import stat
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.base.paths import is_under
from partrev.base.root import FOLDER, from_disk, is_git, on_disk
from partrev.base.system import IS_WINDOWS, changed_at, signature_of
from partrev.repo import ignore
from partrev.repo.contents import Content, contents_of
from partrev.repo.layout import cache_file, file_reader, open_store, peek_head, require_working_copy
from partrev.storage.chunks import MAX_LARGE
from partrev.storage.errors import MAX_FILE, TooLargeError
from partrev.storage.heads import Head
from partrev.storage.records import content_hash


def content_on_disk(root: Path, path: str) -> Content | None:
    """Hash a file afresh, ignored or not. None for nothing, or a folder; a pipe or a device has an empty hash."""
    place = on_disk(root, path)
    with _reading(path):
        if place.is_symlink():
            return Content(content_hash(os.fsencode(os.readlink(place))), "link")
        if not place.is_file():
            return Content("", "file") if place.exists() and not place.is_dir() else None
        return Content(_hash_of_file(place), "file")


def _hash_of_file(place: Path) -> str:
    """One that is too large to commit equals no committed file, so it is not read: its size and times stand for it."""
    with open(place, "rb") as file:
        status = os.fstat(file.fileno())
        if status.st_size > MAX_LARGE:
            return content_hash(f"too large: {signature_of(status)}".encode())
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_on_disk(root: Path, path: str) -> tuple[bytes, str] | None:
    """Give a file's bytes and its mode. None where there is no file."""
    place = on_disk(root, path)
    with _reading(path):
        if place.is_symlink():
            return os.fsencode(os.readlink(place)), "link"
        if not place.is_file():
            return None
        _refuse_if_large(path, place.stat().st_size)
        return place.read_bytes(), "file"


def _refuse_if_large(path: str, size: int) -> None:
    if size > MAX_FILE:
        raise TooLargeError(path)


def changed_meanwhile(path: str) -> PartrevError:
    """Give the error for a file that was saved while it was being read."""
    hint = "Wait until the program that is saving it has finished, then try again. The repository is as it was."
    return PartrevError("it changed while partrev was reading it", hint, path=path)


class WorkingCopy:
    """One look at the files on disk: `scan` lists them, and each is hashed at most once."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._cache_file = cache_file(root, "stat-cache")
        self._listing: dict[str, os.stat_result] = {}
        self._contents: dict[str, Content] = {}
        self._links: dict[str, Content] = {}  # committed ones, for which a plain file of the same text may stand
        self._learnt = False
        # By path: what each file held when it had this signature.
        self._known: dict[str, Content] = {}
        self._signatures: dict[str, str] = {}
        self._head: str | None = None
        self._tracked: dict[str, Content] = {}
        with suppress(OSError, ValueError, KeyError, TypeError, zlib.error):
            cache = json.loads(zlib.decompress(self._cache_file.read_bytes()))
            known = dict(zip(cache["paths"], map(Content, cache["hashes"], cache["modes"]), strict=True))
            tracked = known | {path: Content(*content) for path, content in cache["unlike"].items()}
            for path in cache["untracked"]:
                del tracked[path]
            self._signatures = dict(zip(cache["paths"], cache["signatures"], strict=True))
            self._known, self._head, self._tracked = known, cache["head"], tracked

    def tracked_at(self, head: str | None) -> dict[str, Content] | None:
        """Give the committed files, if the cache was saved at this revision."""
        return dict(self._tracked) if head == self._head else None

    def committed(self) -> tuple[Head, dict[str, Content]]:
        """Give HEAD and its files. The store is opened only if the cache does not have them."""
        head = peek_head(self.root)
        if head and (tracked := self.tracked_at(head.revision)) is not None:
            return head, tracked
        with open_store(self.root) as store:
            head = store.history.head()
            return head, contents_of(store.history.tree(head.revision))

    def save(self, head: str | None, tracked: Mapping[str, Content]) -> None:
        """Write the cache if anything was learnt. It is in columns, which load in a third of the time."""
        if self._learnt or head != self._head:
            known = {path: content for path, content in self._known.items() if path in self._listing}
            cache = {
                "head": head,
                "paths": list(known),
                "signatures": [self._signatures[path] for path in known],
                "hashes": [content.file for content in known.values()],
                "modes": [content.mode for content in known.values()],
                "unlike": {path: content for path, content in tracked.items() if known.get(path) != content},
                "untracked": list(known.keys() - tracked.keys()),
            }
            data = json.dumps(cache, separators=(",", ":")).encode()
            with suppress(PartrevError):  # a read-only repository is only slower
                write_whole(self._cache_file, zlib.compress(data, 1), durable=False)

    def scan(self, tracked: Mapping[str, Content]) -> Collection[str]:
        """List the paths of the files that are there. As in git, a tracked file is never ignored."""
        if IS_WINDOWS:
            self._links = {path: content for path, content in tracked.items() if content.mode == "link"}
        self._walk("", tracked)
        return self._listing.keys()

    def _walk(self, start: str, tracked: Collection[str]) -> None:
        """Add the files under a folder, given with its last "/", to the listing."""
        holding: set[str] = set()
        for path in {path.rpartition("/")[0] for path in tracked}:
            while path and path not in holding:
                holding.add(path)
                path = path.rpartition("/")[0]
        # With no rules, all in a folder is ignored.
        folders: list[tuple[str, ignore.IgnoreRules | None]] = [(start, ignore.IgnoreRules())]
        while folders:
            prefix, rules = folders.pop()
            entries = self._entries(prefix)
            if prefix and FOLDER in entries:  # another repository
                rules = None
            if rules and ignore.NAME in entries:
                rules = rules.with_file(on_disk(self.root, prefix + ignore.NAME), prefix)
            for name, entry in entries.items():
                path = prefix + name
                if name[0] == "." and ignore.is_reserved(name):
                    continue
                if entry.is_dir(follow_symlinks=False):
                    if rules and not rules.ignores(path, folder=True):
                        folders.append((f"{path}/", rules))
                    elif path in holding:
                        folders.append((f"{path}/", None))
                elif path in tracked or (rules and not rules.ignores(path, folder=False)):
                    try:  # not `suppress`, which would take as long as the rest
                        if entry.is_file(follow_symlinks=False) or entry.is_symlink():
                            self._listing[path] = entry.stat(follow_symlinks=False)
                    except FileNotFoundError:
                        pass

    def content(self, path: str) -> Content:
        """Give what a file that the scan found holds, as it was when first asked for."""
        if (content := self._contents.get(path)) is None:
            status = self._listing[path]
            if self._signatures.get(path) == (signature := signature_of(status)):
                content = self._known[path]
            else:
                # A file written within the present tick of the disk's clock could change again unseen.
                settled = changed_at(status) < self._now
                content = Content(self._hash(path), "link" if stat.S_ISLNK(status.st_mode) else "file")
                if settled:
                    self._known[path], self._signatures[path], self._learnt = content, signature, True
            if path in self._links and self._links[path].file == content.file:
                content = self._links[path]
            self._contents[path] = content
        return content

    def contents(self) -> dict[str, Content]:
        """Give what each file that the scan found holds."""
        return {path: self.content(path) for path in self._listing}

    def read(self, path: str) -> bytes:
        """Give the bytes that `content` stands for. Raises if the file has changed since."""
        _refuse_if_large(path, self._listing[path].st_size)
        content = self.content(path)
        with _reading(path):
            data = (
                self._target(path)
                if stat.S_ISLNK(self._listing[path].st_mode)
                else on_disk(self.root, path).read_bytes()
            )
        if content_hash(data) != content.file:
            raise changed_meanwhile(path)
        return data

    def size(self, path: str) -> int:
        """Give the size of a file that the scan found on disk."""
        return self._listing[path].st_size

    @contextmanager
    def opened(self, path: str) -> Iterator[BinaryIO]:
        """Open a file that is too large to read at once. One that is too large to commit is refused."""
        if self.size(path) > MAX_LARGE:
            cause = f"larger than the limit of {MAX_LARGE >> 30} GiB"
            raise PartrevError(cause, f"Name it in {ignore.NAME}, or split it.", path=path)
        with _reading(path), open(on_disk(self.root, path), "rb") as stream:
            yield stream

    def confirm(self, path: str) -> None:
        """Refuse a file that is no longer as the scan found it."""
        with _reading(path):
            same = signature_of(os.lstat(on_disk(self.root, path))) == signature_of(self._listing[path])
        if not same or self._hash(path) != self.content(path).file:
            raise changed_meanwhile(path)

    @cached_property
    def _now(self) -> int:
        try:
            os.utime(self._cache_file.parent)
            return os.stat(self._cache_file.parent).st_mtime_ns
        except OSError:
            return 0

    def _entries(self, prefix: str) -> dict[str, os.DirEntry[str]]:
        with _reading(prefix or "."), os.scandir(on_disk(self.root, prefix)) as entries:
            return {from_disk(entry.name): entry for entry in entries}

    def _hash(self, path: str) -> str:
        with _reading(path):
            if stat.S_ISLNK(self._listing[path].st_mode):
                return content_hash(self._target(path))
            return _hash_of_file(on_disk(self.root, path))

    def _target(self, path: str) -> bytes:
        return os.fsencode(os.readlink(on_disk(self.root, path)))


class GitWorkingCopy(WorkingCopy):
    """A git clone's work tree, of which git says which files differ from HEAD, and which are ignored.

    Any other file counts as its committed bytes. On disk it may have other line ends, be only a pointer of Git LFS, or
    be left out of a sparse checkout.
    """

    def __init__(self, root: Path) -> None:
        from partrev.repo.git.program import Git

        self._git, self._committed = Git(root), file_reader(root)
        self._unchanged: dict[str, Content] = {}
        super().__init__(root)

    def scan(self, tracked: Mapping[str, Content]) -> Collection[str]:
        options = ("--porcelain", "-z", "--untracked-files=all", "--no-renames", "--ignore-submodules=none")
        rules, self._unchanged = ignore.rules_at(self.root), dict(tracked)
        for path in (
            line[3:].removesuffix("/") for line in self._git.fields("--no-optional-locks", "status", *options)
        ):
            self._unchanged.pop(path, None)
            with _reading(path), suppress(FileNotFoundError, NotADirectoryError):
                status = os.lstat(place := on_disk(self.root, path))
                if not stat.S_ISDIR(status.st_mode):
                    if path in tracked or not rules.excludes(path):
                        self._listing[path] = status
                elif os.path.lexists(place / ".git"):  # a submodule with changes, or another repository
                    self._unchanged = {p: each for p, each in self._unchanged.items() if not is_under(p, [path])}
                    self._walk(f"{path}/", tracked)
        return self._unchanged.keys() | self._listing.keys()

    def content(self, path: str) -> Content:
        return self._unchanged.get(path) or super().content(path)

    def contents(self) -> dict[str, Content]:
        return self._unchanged | super().contents()

    def read(self, path: str) -> bytes:
        return self._committed(self._unchanged[path].file) if path in self._unchanged else super().read(path)


def working_copy(root: Path) -> WorkingCopy:
    """Begin a look at the files of a repository."""
    require_working_copy(root)
    return GitWorkingCopy(root) if is_git(root) else WorkingCopy(root)


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise changed_meanwhile(path) from error
    except OSError as error:
        hint = f"Check its permissions, or name it in {ignore.NAME}."
        raise PartrevError(f"could not read it ({error.strerror})", hint, path=path) from error
