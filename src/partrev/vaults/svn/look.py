"""Reading a Subversion repository, through svnlook. Each trunk, branch and tag is a line with a tree of its own."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import folders_of
from partrev.base.programs import output_of
from partrev.parts.file_tree import FileTree

_LINE = re.compile(r"(?:^|.*?/)(?:trunk|(?:branches|tags)/[^/]+)/")
_COPY = re.compile(r"^A \+ (.*/)\n    \(from (.*/):r(\d+)\)$", re.MULTILINE)


def line_of(path: str) -> str:
    """Give the trunk, branch or tag that holds a path, with its "/"; "" where there is none."""
    found = _LINE.match(path)
    return found[0] if found else ""


@dataclass(frozen=True)
class Look:
    """One revision, or one transaction that would become the next."""

    repository: Path
    svnlook: str
    revision: int | None = None
    transaction: str = ""

    def at(self, revision: int) -> "Look":
        """Look at another revision."""
        return Look(self.repository, self.svnlook, revision)

    def text(self, command: str, *words: str) -> str:
        """Run a command of svnlook, and give what it prints."""
        return self._run(command, *words).decode(errors="replace").removesuffix("\n")

    @cached_property
    def before(self) -> "Look":
        """The revision before this one; for a transaction, the youngest."""
        return self.at(int(self._general("youngest")) if self.revision is None else self.revision - 1)

    @cached_property
    def uuid(self) -> str:
        return self._general("uuid")

    @property
    def author(self) -> str:
        return self.text("author") or "unknown"

    @property
    def time(self) -> datetime:
        return datetime.strptime(self.text("date")[:25], "%Y-%m-%d %H:%M:%S %z")

    def lines(self) -> Iterator[tuple[str, "Look", str]]:
        """Yield each line that it changes, with where that stood before: for a new branch, its source."""
        listing = self.text("changed", "--copy-info")
        copies = {path: (self.at(int(number)), source) for path, source, number in _COPY.findall(listing)}
        paths = [row[4:] for row in listing.split("\n") if row[:1].strip()]
        for line in dict.fromkeys(map(line_of, paths)):
            yield line, *copies.get(line, (self.before, line))

    def tree(self, line: str, cache: Path | None = None) -> FileTree:
        """Give the files of a line, if it exists. Of a transaction, those that it would leave if committed now."""
        own = self._as_stored(line, cache)
        if self.revision is not None:
            return own
        # A transaction rests on the revision at which it began, and others may have been committed since.
        youngest = self.before._as_stored(line, cache)
        paths = {path for path in own.files.keys() | youngest.files.keys() if self._changes(line + path)}
        return replace(youngest.taking(paths, own), name=own.name)

    def _changes(self, path: str) -> bool:
        return path in self._changed or any(f"{folder}/" in self._changed for folder in folders_of(path))

    @cached_property
    def _changed(self) -> set[str]:
        """The files that it changes, and the folders, each with its "/", that it adds, replaces or deletes."""
        return {row[4:] for row in self.text("changed").split("\n") if not row.startswith("_") or not row.endswith("/")}

    def _as_stored(self, line: str, cache: Path | None) -> FileTree:
        """Give a line's files as svnlook lists them. A node's id changes whenever its bytes do."""
        try:
            rows = self.text("tree", "--full-paths", "--show-ids", f"/{line}").split("\n")
        except PartrevError as error:
            if "E160013" not in error.message:
                raise
            rows = []
        files = {}
        for path, _, node in (row.lstrip("/").rpartition(" <") for row in rows):
            if path and not path.endswith("/") and (line or not line_of(path)):
                files[path.removeprefix(line)] = f"svn {self.uuid} {node}"
        name = f"r{self.revision}" if self.revision is not None else "the commit"
        return FileTree(files, lambda path: self._run("cat", f"/{line}{path}"), name, cache)

    def _general(self, command: str) -> str:
        return self._output([command, str(self.repository)]).decode().strip()

    def _run(self, command: str, *words: str) -> bytes:
        which = ["-t", self.transaction] if self.revision is None else ["-r", str(self.revision)]
        return self._output([command, *which, str(self.repository), *words])

    def _output(self, words: list[str]) -> bytes:
        # A hook gets no environment, and without a locale svnlook garbles names.
        return output_of([self.svnlook, *words], str(self.repository), environment={"LC_ALL": "C.UTF-8"})
