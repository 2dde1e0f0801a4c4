"""The trees that a merge takes, and which file of each is which of the others."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from partrev.repo.contents import TreeFile
from partrev.repo.deriving import Files
from partrev.repo.draft import TreeFiles
from partrev.repo.models import finder
from partrev.storage.records import content_hash, record_hash


class FileInTree(NamedTuple):
    """One version of a file, among its neighbours."""

    path: str
    data: bytes
    files: Files


class Blobs:
    """The store's bytes, and those that the merge has made."""

    def __init__(self, stored: Callable[[str], bytes]) -> None:
        self._stored = stored
        self.made: dict[str, bytes] = {}

    def get(self, digest: str) -> bytes:
        """Give the bytes with this hash."""
        return self.made[digest] if digest in self.made else self._stored(digest)

    def put(self, data: bytes) -> str:
        """Keep new bytes in memory, and give their hash."""
        self.made[digest := content_hash(data)] = data
        return digest


@dataclass(frozen=True)
class Dispute:
    """Two common ancestors conflict over a file, so the base does not say what it held."""

    # Their base, and each of them. None where no more is known than that they conflict.
    versions: tuple[FileInTree | None, FileInTree, FileInTree] | None = None
    path: bool = False  # over its path, or over whether it exists
    content: bool = True


@dataclass(frozen=True)
class MergeTree:
    """The files of the base, of one side or of the result."""

    files: TreeFiles
    blobs: Blobs
    disputes: Mapping[str, Dispute] = field(default_factory=dict)  # by part; only a made-up base has any

    @cached_property
    def by_path(self) -> dict[str, TreeFile]:
        return {file.path: file for file in self.files.values()}

    @cached_property
    def _find(self) -> Callable[[str], TreeFile | None]:
        return finder(self.files.values(), self.blobs.get)

    def read(self, path: str) -> bytes | None:
        """Give the bytes at a path, or None."""
        file = self._find(path)
        return self.blobs.get(file.file) if file else None

    def source(self, file: TreeFile) -> FileInTree:
        """Give one of its files, with the others as its neighbours."""
        return FileInTree(file.path, self.blobs.get(file.file), self.read)


class PairedFiles(NamedTuple):
    """One file in the base and on each side; None where that tree lacks it."""

    part: str  # its id in the result
    base: TreeFile | None
    ours: TreeFile | None
    theirs: TreeFile | None
    dispute: Dispute | None


def paired_files(base: MergeTree, ours: MergeTree, theirs: MergeTree) -> Iterator[PairedFiles]:
    """Pair the files of three trees: by id, and so through renames; else by path, as where both added one file."""
    mine, yours = _paired(base.files, ours.files), _paired(base.files, theirs.files)
    new_mine, new_yours = _without(ours.files, mine.values()), _without(theirs.files, yours.values())
    both = _paired(new_mine, new_yours)
    found = [(part, mine.get(part), yours.get(part)) for part in base.files]
    listed: list[tuple[str | None, str | None, str | None]] = [*found, *((None, p, both.get(p)) for p in new_mine)]
    listed += [(None, None, part) for part in _without(new_yours, both.values())]
    for b, o, t in listed:
        if part := o or t:
            part = record_hash("part", part)[:16] if o is None and part in ours.files else part
            files = base.files.get(b or ""), ours.files.get(o or ""), theirs.files.get(t or "")
            yield PairedFiles(part, *files, base.disputes.get(b or ""))


def _paired(old: TreeFiles, new: TreeFiles) -> dict[str, str]:
    strangers = {file.path: part for part, file in new.items() if part not in old}
    partners = ((part, part if part in new else strangers.get(file.path)) for part, file in old.items())
    return {part: partner for part, partner in partners if partner}


def _without(files: TreeFiles, parts: Collection[str]) -> TreeFiles:
    taken = set(parts)
    return {part: file for part, file in files.items() if part not in taken}
