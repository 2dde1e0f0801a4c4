"""A .scad with all the files that it needs, each from the same revision."""

from __future__ import annotations

import os
import posixpath
from contextlib import suppress
from functools import lru_cache

from partrev.base.cache import digest_bytes
from partrev.base.errors import BadFileError
from partrev.base.paths import beside
from partrev.formats.openscad.libraries import installed, places, with_its_libraries
from partrev.formats.openscad.program import CompileError
from partrev.formats.openscad.source import ScadSource, Words
from partrev.formats.openscad.tokens import files_named, text_of
from partrev.parts.reading import Neighbour

MAX_FILES = 1000

source_of = lru_cache(maxsize=128)(ScadSource)  # many parts use one library


class ScadProject:
    """A program and the files that it names, by paths from the folder of the main file."""

    def __init__(self, data: bytes, path: str, neighbour: Neighbour) -> None:
        self.path, self.name, self._neighbour = path, os.path.basename(path), neighbour
        self.sources: dict[str, ScadSource] = {}
        self.data: dict[str, bytes] = {}  # fonts, drawings and tables that it may read as it compiles
        self.digests: dict[str, str] = {}  # of every file that it names, other than a program
        self.found: dict[tuple[str, str], str] = {}  # the path of what a file names
        self.libraries: dict[str, str] = {}  # the installed ones, with the hash of each
        self.missing: list[str] = []
        self.main = self._add(self.name, data)
        waiting = [self.name]
        for user in waiting:
            for name, how in files_named(self.sources[user].text).items():
                waiting += self._find(name, user, how)

    def shared(self) -> list[ScadSource]:
        """The files whose variables are the part's own: those that it includes, at any depth, and last itself."""
        paths = {self.name: None}
        waiting = [self.name]
        for user in waiting:
            found = (self.found.get((user, token.file), "") for token in self.sources[user].included)
            fresh = [path for path in dict.fromkeys(found) if path in self.sources and path not in paths]
            paths.update(dict.fromkeys(fresh))
            waiting += fresh
        return [self.sources[path] for path in (*waiting[1:], self.name)]

    def variables(self) -> dict[str, Words]:
        """Give the top-level variables. The last value given to a name holds everywhere."""
        return self._variables(self.name, set())

    def _variables(self, user: str, seen: set[str]) -> dict[str, Words]:
        source = self.sources[user]
        seen.add(user)
        steps = [(start, {name: source.top.values[name]}) for name, (start, _) in source.spans.items()]
        for token in source.included:
            if (path := self.found.get((user, token.file), "")) in self.sources and path not in seen:
                steps.append((token.start, self._variables(path, seen)))
        return {name: words for _, values in sorted(steps, key=lambda step: step[0]) for name, words in values.items()}

    def _find(self, name: str, user: str, how: str) -> list[str]:
        """Gives the program that it has not met before."""
        if how != "library":
            # OpenSCAD counts the path in an included file from the file that includes it.
            for path in dict.fromkeys((beside(user, name), beside(self.name, name))):
                if (data := self._get(path)) is not None:
                    self.digests[path] = digest_bytes(data)
                    if name.lower().endswith((".dxf", ".json")):
                        self.data[path] = data
            return []
        for path in places(name, user):
            known = path in self.sources
            if not known and (data := self._get(path)) is None:
                continue
            self.found[user, name] = path
            if known or data is None:
                return []
            if name.lower().endswith((".ttf", ".otf")):
                self.data[path], self.digests[path] = data, digest_bytes(data)
                return []
            self._add(path, data)
            return [path]
        if file := installed(name):
            with suppress(OSError):
                self.libraries[name] = digest_bytes(b"".join(with_its_libraries(file)))[:12]
        else:
            self.missing.append(name)
        return []

    def _get(self, path: str) -> bytes | None:
        return None if posixpath.isabs(path) or ":" in path else self._neighbour(path)

    def _add(self, path: str, data: bytes) -> ScadSource:
        if len(self.sources) == MAX_FILES:
            raise CompileError(
                f"it needs more than {MAX_FILES:,} files", "Install its libraries instead.", path=self.path
            )
        try:
            self.sources[path] = source_of(text_of(data, self.path if path == self.name else f"{self.path}: {path}"))
        except BadFileError as error:
            raise CompileError(error.message, error.hint) from None
        return self.sources[path]
