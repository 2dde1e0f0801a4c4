"""A set of files at one moment: a revision, the working copy, a plain folder, a git commit, an svn transaction."""

from __future__ import annotations

import hashlib
import posixpath
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

from partrev.base.paths import PathIndex, beside, folded
from partrev.parts import formats
from partrev.parts.part_source import PartSource
from partrev.parts.reading import LazyMapping, Reading


def _nothing_recorded(path: str) -> None:
    return None


@dataclass(frozen=True, eq=False)
class FileTree:
    """Files by path, each with a content id. Equal ids mean equal bytes in any tree, so ids are cache keys."""

    files: Mapping[str, str]  # path from the root, with "/" → content id, such as a SHA-256 or git's blob id
    read: Callable[[str], bytes]  # by a path in `files`
    name: str = ""  # as a report calls it
    cache: Path | None = None  # the folder for what is learnt, and for built shapes
    links: Mapping[str, str] = field(default_factory=dict)  # each symbolic link's path → its text
    # In a revision, the model that a part's events fold to. None for a part that must be read from its bytes.
    recorded: Callable[[str], Reading | None] = _nothing_recorded
    revision: str = ""  # the one of a repository whose files these are

    def part(self, path: str, shown: str | None = None) -> PartSource:
        """Open the file at a path in `files`, under the name `shown` if one is given. Nothing is read yet.

        Its model comes from history's events where the tree has them, and its neighbours come from this tree.
        """
        name, load = shown or path, cache(lambda: self.read(path))

        def neighbour(other: str) -> bytes | None:
            return self.get(beside(path, other))

        def read() -> Reading:
            from_bytes = cache(lambda: formats.read(load(), name, neighbour))
            recorded = self.recorded(path)
            return from_bytes() if recorded is None else _with_saved_results(recorded, from_bytes, path)

        def real(other: str) -> str:
            found = self.find(beside(path, other)) if self.links else None
            return posixpath.relpath(f"/{found}", posixpath.dirname(f"/{path}")) if found else other

        def open_neighbour(other: str, shown: str) -> PartSource | None:
            found = self.find(beside(path, other))
            return None if found is None else self.part(found, shown)

        source = PartSource(name, neighbour, load, read, has_events=self.has_events, real=real)
        return replace(source, open_in_tree=open_neighbour, locate=lambda: (self, path))

    @property
    def has_events(self) -> bool:
        """Whether the models of its parts come from history, where that has them."""
        return self.recorded is not _nothing_recorded

    def without_events(self) -> FileTree:
        """Give the same files, with every part read from its bytes."""
        return replace(self, recorded=_nothing_recorded)

    def find(self, path: str) -> str | None:
        """Find the file that a path means, whatever its case and the spelling of its accents.

        Symbolic links are followed, so that a file has one path however it is reached.
        """
        found = path if path in self.files else self._index.find(path)
        return found if found in self.files else None

    def real(self, path: str) -> str | None:
        """Give a path without symbolic links, whether or not a file is there. None where they leave the tree."""
        return self._index.real(path) if self.links else path

    def with_links(self, links: Mapping[str, str]) -> FileTree:
        """Add symbolic links. One that `counts_from_link` is also a file, as it may use others than its target."""
        tree = replace(self, links=links)
        copies = {link: real for link in links if formats.of(link).counts_from_link and (real := tree.find(link))}
        files = {**self.files, **{link: self.files[real] for link, real in copies.items()}}
        return replace(tree, files=files, read=lambda path: self.read(copies.get(path, path))) if copies else tree

    def get(self, path: str) -> bytes | None:
        """Read the file that a path means. None where there is none."""
        found = self.find(path)
        return None if found is None else self.read(found)

    def moved_to(self, missing: str) -> str | None:
        """Find where a missing file went: to the only file of its name, in any folder."""
        alike = self._by_name.get(folded(missing.rpartition("/")[2]), ())
        return alike[0] if len(alike) == 1 else None

    def changed_from(self, old: FileTree) -> list[str]:
        """List the paths that were added, removed or modified since an older tree."""
        return sorted({path for path, _ in self.files.items() ^ old.files.items()})

    def with_files(self, written: Mapping[str, bytes]) -> FileTree:
        """Give the tree with these files written. A symbolic link that is also a file gets what its target gets."""
        targets = {link: real for link in self.links if link in self.files and (real := self.real(link))}
        written = {**{link: written[real] for link, real in targets.items() if real in written}, **written}
        ids = {path: hashlib.sha256(data).hexdigest() for path, data in written.items()}
        return self._edited({**self.files, **ids}, lambda path: written[path] if path in written else self.read(path))

    def taking(self, paths: set[str], other: FileTree) -> FileTree:
        """Give this tree with these paths as the other has them, under the other's name."""
        files = {path: file for path, file in self.files.items() if path not in paths}
        files |= {path: other.files[path] for path in paths if path in other.files}
        return replace(
            self._edited(files, lambda path: (other if path in paths else self).read(path)),
            name=other.name,
            revision=other.revision,
        )

    def _edited(self, files: Mapping[str, str], read: Callable[[str], bytes]) -> FileTree:
        """A model may rest on other files than its own, so none that was recorded still holds."""
        return replace(self.without_events(), files=files, read=read)

    @cached_property
    def _index(self) -> PathIndex:
        return PathIndex({*self.files, *self.links}, self.links.get)

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for path in sorted(self.files):
            groups[folded(path.rpartition("/")[2])].append(path)
        return dict(groups)


def _with_saved_results(recorded: Reading, from_bytes: Callable[[], Reading], path: str) -> Reading:
    """Add what events do not hold. The file is read only when some of that is asked for."""
    reading = replace(recorded, shapes=LazyMapping(lambda: from_bytes().shapes))
    if not formats.of(path).saves_results:
        return reading
    touched = LazyMapping(lambda: dict.fromkeys(from_bytes().touched)).keys()
    return replace(reading, touched=touched, failed=LazyMapping(lambda: from_bytes().failed))
