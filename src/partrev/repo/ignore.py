"""Which files stay out of history: `.partrevignore`, with gitignore's meaning, and the CAD programs' backups."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.paths import folders_of, nfc
from partrev.base.text import read_text
from partrev.parts.formats import is_backup

if TYPE_CHECKING:
    from gitmatch import Pattern

NAME = ".partrevignore"

_NEVER = re.compile(r"\.(partrev|git|svn|hg)|\.partrev-\w+\.tmp", re.IGNORECASE)


def is_reserved(name: str) -> bool:
    """Tell whether a name is that of our own data or another version control system's, which is never tracked."""
    return name.startswith(".") and bool(_NEVER.fullmatch(name))


class IgnoreRules:
    """The patterns in force in one folder, each with the folder of its file. The first that matches decides."""

    def __init__(self, patterns: tuple[tuple[str, Pattern[str]], ...] = ()) -> None:
        self._patterns = patterns

    def with_file(self, file: Path, prefix: str) -> IgnoreRules:
        """Give the rules for the folder `prefix`, whose own file of patterns comes first."""
        from gitmatch import InvalidPatternError, pattern2regex

        patterns = []
        for line in reversed(nfc(read_text(file)).split("\n")):
            with suppress(InvalidPatternError, re.error):  # as in git, such a pattern matches nothing
                if regex := pattern2regex(line):
                    patterns.append((nfc(prefix), regex.compile()))
        return IgnoreRules((*patterns, *self._patterns))

    def ignores(self, path: str, *, folder: bool) -> bool:
        """Tell whether a file or folder stays out of history."""
        path = nfc(path)
        for prefix, pattern in self._patterns:
            if pattern.match(path.removeprefix(prefix), folder):
                return not pattern.negative
        return not folder and is_backup(path)

    def excludes(self, path: str) -> bool:
        """Tell whether a file stays out of history, by its own name or by a folder's."""
        folders = (self.ignores(folder, folder=True) for folder in folders_of(path))
        return any(map(is_reserved, path.split("/"))) or any(folders) or self.ignores(path, folder=False)


def rules_at(top: Path) -> IgnoreRules:
    """Give the rules of the top folder."""
    return IgnoreRules().with_file(top / NAME, "") if (top / NAME).is_file() else IgnoreRules()
