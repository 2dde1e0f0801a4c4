"""Keeps one file's references leading to the same files, when it or they move."""

import posixpath
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from partrev.base.paths import beside, folded, folders_of
from partrev.base.text import Text

# In quotes, as TOML, STEP and OpenSCAD spell a path, or in the angle brackets of OpenSCAD's `use`.
_QUOTED = re.compile(r""""[^"\n]*"|'[^'\n]*'|<[^<>"\n]*>""")


@dataclass(frozen=True)
class Moves:
    """Where files and folders go: old path → new path, both from the root."""

    paths: Mapping[str, str]

    def place(self, path: str) -> str:
        """Give the new path of anything, whether it moves or not."""
        for start in (path, *sorted(folders_of(path), reverse=True)):
            if new := self.paths.get(start) or self._in_any_case.get(folded(start)):
                return new + path[len(start) :]
        return path

    def respelt(self, written: str, path: str) -> str:
        """Give what the file at the old `path` must say in place of `written`."""
        target, new_path = self.place(beside(path, written)), self.place(path)
        if re.match(r"[/\\]|[A-Za-z]:", written) or beside(new_path, written) == target:
            return written
        depth = "/_" * (target.count("../") + 1)  # room for a path that leaves the root
        return posixpath.relpath(f"{depth}/{target}", posixpath.dirname(f"{depth}/{new_path}"))

    @cached_property
    def _in_any_case(self) -> dict[str, str]:
        return {folded(old): new for old, new in self.paths.items()}


def repointed_text(data: bytes, path: str, moves: Moves, named: Collection[str] | None = None) -> bytes:
    """Respell the paths in a text, and keep all else. Only those that lead where one of `named` does, or else all."""
    wanted = None if named is None else {beside(path, each) for each in named}

    def respelt(found: re.Match[str]) -> str:
        written = found[0][1:-1].replace("\\\\", "/")
        if not written or (wanted is not None and beside(path, written) not in wanted):
            return found[0]
        return found[0] if (new := moves.respelt(written, path)) == written else found[0][0] + new + found[0][-1]

    if wanted is not None and all(moves.respelt(each, path) == each for each in named or ()):
        return data
    text = Text.decode(data, path)
    return text.encode(_QUOTED.sub(respelt, text.text))
