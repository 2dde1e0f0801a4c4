"""Reading a git repository, through git itself."""

import hashlib
import os
import re
import subprocess
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

from partrev.base import zippey
from partrev.base.errors import BadFileError, PartrevError
from partrev.base.programs import output_of
from partrev.base.text import in_encoding
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.opening import files_beside, open_bytes
from partrev.parts.part_source import PartSource
from partrev.repo.working import MAX_FILE

LINK, SUBMODULE = "120000", "160000"

_POINTER = re.compile(rb"version https://(?:git-lfs|hawser)\.github\.com/spec/v1\r?\n(?s:.*?)oid sha256:([0-9a-f]{64})")
_PERSON = re.compile(r"(.*?) ?<(.*)> (-?\d+) ([-+])(\d\d)(\d\d)")


class GitEntry(NamedTuple):
    """A file in one of git's trees."""

    mode: str
    blob: str


@dataclass(frozen=True)
class GitCommit:
    """A commit, with its text decoded."""

    id: str
    parents: tuple[str, ...]
    author: str
    time: datetime
    message: str


@dataclass(frozen=True)
class GitChange:
    """What a commit did to one file."""

    path: str
    entry: GitEntry | None  # None where it was removed
    old_path: str | None = None


class Git:
    """A git repository. Open it with `with`; threads may share it."""

    def __init__(self, folder: str | Path = ".") -> None:
        self.folder = Path(os.path.abspath(folder))
        self._words = ["git", "-C", str(self.folder), "--literal-pathspecs", "--no-replace-objects"]
        self._reader: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()
        self.common = self.folder / self.text("rev-parse", "--git-common-dir")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._reader:
            self._reader.communicate()

    def run(self, *words: str, given: bytes = b"") -> bytes:
        """Run a git command, and give what it prints."""
        return output_of([*self._words, *words], str(self.folder), given)

    def text(self, *words: str, given: bytes = b"") -> str:
        """Run a git command, and give what it prints as text, without the last line end."""
        return os.fsdecode(self.run(*words, given=given)).removesuffix("\n")

    def setting(self, key: str) -> str:
        """Give the value of a setting, or ""."""
        return self.text("config", "--default", "", "--get", key)

    @cached_property
    def top(self) -> Path | None:
        """The top of the work tree; a bare repository has none."""
        inside = self.text("rev-parse", "--is-inside-work-tree") == "true"
        return Path(self.text("rev-parse", "--show-toplevel")) if inside else None

    def commit_id(self, name: str) -> str | None:
        """Give the id of the commit that a name means, or None."""
        try:
            return self.text("rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}")
        except PartrevError:
            return None

    def commit(self, name: str) -> GitCommit:
        """Read the commit with this id."""
        head, _, body = self.object(name).partition(b"\n\n")
        fields = [line.partition(b" ")[::2] for line in head.split(b"\n")]
        encoding = dict(fields).get(b"encoding", b"utf-8").decode(errors="replace")
        parents = tuple(value.decode() for key, value in fields if key == b"parent")
        author, time = _person(in_encoding(dict(fields).get(b"author", b""), encoding))
        return GitCommit(name, parents, author, time, in_encoding(body, encoding).strip())

    def entries(self, tree: str, *, submodules: bool = False) -> dict[str, GitEntry]:
        """List every file of a commit or tree, by path."""
        found = {}
        for line in self._fields("ls-tree", "-r", "-z", "--full-tree", tree):
            facts, _, path = line.partition("\t")
            mode, _, blob = facts.split()
            if submodules or mode != SUBMODULE:
                found[path] = GitEntry(mode, blob)
        return found

    def changes(self, old: str, new: str) -> list[GitChange]:
        """List what changed between two commits, with renames."""
        fields, found = self._fields("diff-tree", "-r", "-z", "-M", "--no-abbrev", old, new), []
        for facts in fields:
            _, mode, _, blob, status = facts.split()
            old_path = next(fields) if status[0] == "R" else None
            found.append(GitChange(next(fields), None if status == "D" else GitEntry(mode, blob), old_path))
        return found

    def commits(self, include: Sequence[str], exclude: Sequence[str] = (), path: str | None = None) -> list[str]:
        """List the ids of commits, parents first. With a path, only those that changed it, merges aside."""
        given = "".join(f"{line}\n" for line in (*include, *(f"^{each}" for each in exclude))).encode()
        only = ("--no-merges", "--full-history", "--", path) if path else ()
        return self.text("rev-list", "--reverse", "--topo-order", "--stdin", *only, given=given).split()

    def object(self, name: str) -> bytes:
        """Read an object, through one `cat-file` process that stays."""
        with self._turn:
            if self._reader is None:
                words = [*self._words, "cat-file", "--batch"]
                self._reader = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            reader = self._reader
            assert reader.stdin and reader.stdout
            reader.stdin.write(f"{name}\n".encode())
            reader.stdin.flush()
            facts = reader.stdout.readline().split()
            if len(facts) != 3:
                raise PartrevError(f"git has no object {name[:12]}", "Fetch it, or run `git fsck`.", path=self.folder)
            if int(facts[2]) > MAX_FILE:
                self._reader = None
                reader.kill()
                reader.communicate()
                raise _too_large(name[:12])
            return reader.stdout.read(int(facts[2]) + 1)[:-1]

    def as_saved(self, stored: bytes, path: str) -> bytes:
        """Give the file that its author saved, where git holds a Git LFS pointer or Zippey's text for it."""
        if pointer := _POINTER.match(stored[:1024]):
            stored = self._large_file(pointer[1].decode(), path)
        return zippey.zipped(stored, path) if zippey.is_zippey(stored) and formats.of(path).is_zip else stored

    def part(self, stored: bytes, path: str) -> PartSource:
        """Open what git stores as the part at `path`. The files beside it are the work tree's."""
        return open_bytes(path, lambda: self.as_saved(stored, path), files_beside(Path(path)))

    def tree(self, name: str | None, cache: Path | None) -> FileTree:
        """Give the files of a commit or a tree. None is the empty tree."""
        entries = self.entries(name) if name else {}
        blobs = {path: entry.blob for path, entry in entries.items() if entry.mode != LINK}
        links = {
            path: self.object(entries[path].blob).decode(errors="surrogateescape")
            for path in entries.keys() - blobs.keys()
        }
        tree = FileTree(blobs, lambda path: self.as_saved(self.object(blobs[path]), path), (name or "")[:12], cache)
        return tree.with_links(links)

    def as_stored(self, saved: bytes, path: str) -> bytes:
        """Give a file as git would store it, through the filters for its path."""
        return self.object(self.text("hash-object", "-w", "--stdin", f"--path={path}", given=saved))

    @cached_property
    def _large_files(self) -> Path:
        return self.common / (self.setting("lfs.storage") or "lfs") / "objects"

    def _large_file(self, digest: str, path: str) -> bytes:
        file = self._large_files / digest[:2] / digest[2:4] / digest
        hint = "Run `git lfs fetch --all`; to a server, `git lfs push --all`."
        if not file.is_file():
            raise MissingLargeFile("Git LFS does not hold its content here", hint, path=path)
        if file.stat().st_size > MAX_FILE:
            raise _too_large(path)
        data = file.read_bytes()
        if hashlib.sha256(data).hexdigest() != digest:
            raise MissingLargeFile("its content in Git LFS is damaged", hint, path=path)
        return data

    def _fields(self, *words: str) -> Iterator[str]:
        return iter(self.run(*words).decode(errors="surrogateescape").split("\0")[:-1])


class MissingLargeFile(PartrevError):
    """Git LFS has only the pointer to a file here, not its content."""


def _too_large(what: str) -> BadFileError:
    return BadFileError(f"{what}: larger than the limit of {MAX_FILE >> 20} MiB", "Split it.")


def _person(line: str) -> tuple[str, datetime]:
    """Parse an author's line, also one from an old history that git would no longer write."""
    found = _PERSON.fullmatch(line)
    if found is None:
        return line.strip() or "unknown", datetime.fromtimestamp(0, UTC)
    name, email, seconds, sign, hours, minutes = found.groups()
    author = f"{name} <{email}>".strip() if email else name or "unknown"
    try:
        offset = timedelta(hours=int(sign + hours), minutes=int(sign + minutes))
        return author, datetime.fromtimestamp(int(seconds), timezone(offset))
    except (ValueError, OverflowError, OSError):
        return author, datetime.fromtimestamp(0, UTC)
