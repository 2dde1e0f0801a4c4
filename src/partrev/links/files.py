"""A tree of files as links read it, and answers that are kept for as long as the files they read stay the same."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any

from partrev.base.cache import Cache, Entry, code_version, digest, engine_version
from partrev.base.paths import beside
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.reading import Neighbour


class TracedFiles:
    """The files of a tree, with a record of which were read. `outside` reads the paths that leave the tree."""

    def __init__(self, tree: FileTree, outside: Neighbour = lambda _: None) -> None:
        self.cache = Cache(tree.cache)
        self.read: dict[str, str] = {}  # each path that was asked for, with the id of what it held
        self._tree, self._outside = tree, outside
        self._written: Mapping[str, bytes | None] = {}
        self._ids: dict[str, str] = {}

    def with_files(self, written: Mapping[str, bytes | None]) -> TracedFiles:
        """Give the same files with these written. None deletes one."""
        other = self.traced()
        other._written = {**self._written, **written}
        other._ids = {path: file for path, file in self._ids.copy().items() if file and self.find(path) not in written}
        return other

    def traced(self) -> TracedFiles:
        """Give the same files, with an empty record of what was read."""
        other = copy(self)
        other.read = {}
        return other

    def find(self, path: str) -> str:
        """Give a path as the tree spells it."""
        return path if path in self._written else self._tree.find(path) or path

    def get(self, path: str) -> bytes | None:
        """Read a file, and record that. None where there is none."""
        self.id(path)
        return self._bytes(self.find(path))

    def id(self, path: str) -> str:
        """Give a file's SHA-256, and record that it was read. Empty where there is no such file."""
        if path not in self._ids:
            found = self.find(path)
            known = "" if found in self._written else self._tree.files.get(found, "")
            if len(known) != 64:  # no SHA-256, so it would not match the id of a file that is yet to be written
                data = self._bytes(found)
                known = "" if data is None else hashlib.sha256(data).hexdigest()
            self._ids[path] = known
        self.read[path] = self._ids[path]
        return self._ids[path]

    def holds(self, read: Mapping[str, str]) -> bool:
        """Tell whether each file of a record is still as it was."""
        return all(self.id(path) == file for path, file in read.items())

    def neighbour(self, path: str) -> Neighbour:
        """Give a reader of the files beside this one."""
        return lambda name: self.get(beside(path, name))

    def recall(self, *question: Any) -> Any:
        """Give the kept answer to a question, or None unless every file that it came from is as it was then."""
        entry = self.cache.get(digest(_version(), question))
        probe = self.traced()
        if entry is None or not probe.holds(entry.header["read"]):
            return None
        self.read |= probe.read
        return entry.header["answer"]

    def keep(self, answer: Any, *question: Any) -> None:
        """Keep an answer in the cache. It must be plain JSON, and come from no file but those read here."""
        self.cache.put(digest(_version(), question), Entry({"read": self.read, "answer": answer}))

    def remembered(self, work: Callable[[TracedFiles], Any], *question: Any) -> Any:
        """Give the kept answer to a question, or else do the work and keep its answer."""
        if (answer := self.recall(*question)) is None:
            own = self.traced()
            try:
                answer = work(own)
            finally:
                self.read |= own.read
            own.keep(answer, *question)
        return answer

    def _bytes(self, path: str) -> bytes | None:
        if path in self._written:
            return self._written[path]
        return self._tree.read(path) if path in self._tree.files else self._outside(path)


@cache
def _version() -> str:
    return digest("links", engine_version(), formats.READER_VERSION, code_version(Path(__file__).parent))
