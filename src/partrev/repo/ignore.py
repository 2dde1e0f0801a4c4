"""Which files stay out of history: `.partrevignore`, with gitignore's meaning, and FreeCAD's backups."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.repo.layout import plain
from partrev.repo.text import read_text

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

NAME = ".partrevignore"

_NEVER = re.compile(r"\.(partrev|git|svn|hg)|\.partrev-\w+\.tmp", re.IGNORECASE)
# part.20240101-120000.FCBak, part.FCStd1, and part.FCStd.<uuid> while a save is under way.
_BACKUP = re.compile(r"\.(fcbak|fcstd\d+|fcstd\.[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$", re.IGNORECASE)


def is_reserved(name: str) -> bool:
    """Our own data or another version control system's, which no pattern brings in."""
    return name.startswith(".") and bool(_NEVER.fullmatch(name))


class Rules:
    """The patterns in force in one folder, the nearest file's first."""

    def __init__(self, specs: tuple[tuple[str, GitIgnoreSpec], ...] = ()) -> None:
        self._specs = specs

    def with_file(self, file: Path, prefix: str) -> Rules:
        from pathspec import GitIgnoreSpec

        patterns: list[Any] = []
        for line in plain(read_text(file)).split("\n"):
            try:
                patterns += GitIgnoreSpec.from_lines([line], backend="simple").patterns
            except (ValueError, re.error):
                continue  # as in git, a pattern that is not well formed matches nothing
        return Rules(((plain(prefix), GitIgnoreSpec(patterns, backend="simple")), *self._specs))

    def ignores(self, path: str, *, folder: bool) -> bool:
        for prefix, spec in self._specs:
            verdict = spec.check_file(plain(path).removeprefix(prefix) + ("/" if folder else "")).include
            if verdict is not None:
                return verdict
        return not folder and bool(_BACKUP.search(path))
