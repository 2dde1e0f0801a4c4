"""What each file says of others, kept by its content, so that each version of a file is read once."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from partrev.base.cache import Cache, Entry, digest
from partrev.base.errors import PartrevError
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.format import Format
from partrev.parts.references import SUMMARY_VERSION, Summary

_MANY, _SHARES = 50, 16
_SPARE = 5000  # summaries of files that the tree at hand lacks, beyond as many as it has


class Index:
    """The summaries of a tree's files, from the cache where it has them."""

    def __init__(self, tree: FileTree) -> None:
        self._tree = replace(tree, read=lru_cache(4)(tree.read))  # part after part asks for the same shared files
        # Events are only their sender's word for a file, so what they say never stands in for its bytes.
        self._origin = " by events" if tree.has_events else ""
        self._cache, self._key = Cache(tree.cache), digest("references", formats.READER_VERSION, SUMMARY_VERSION)
        entry = self._cache.get(self._key)
        self._known: dict[str, Any] = entry.header if entry else {}
        self._learnt = False

    def summaries(self, paths: Iterable[str]) -> dict[str, Summary]:
        """Summarise those of the files that have a format, or that a part might include as a library."""
        names = {path: name for path in paths if (name := self._name(path))}
        ahead = self._side_by_side([path for path, name in names.items() if not self._recall(name)])
        found = {}
        for path, name in names.items():
            if known := self._recall(name):
                found[path] = Summary.from_json(known)
            else:
                found[path] = summary = ahead.get(path) or summarise(self._tree, path)
                if not summary.problem:  # which may be another file's fault, or a git LFS object's that is not here yet
                    self._known[name + self._origin], self._learnt = summary, True
        return found

    def save(self) -> None:
        """Keep the new summaries in the cache, and drop old ones beyond its room."""
        if not self._learnt:
            return
        known, room = self._known, 2 * len(self._tree.files) + _SPARE
        if len(known) > room:
            used = {self._name(path) + origin for path in self._tree.files for origin in ("", self._origin)}
            known = dict(sorted(known.items(), key=lambda item: item[0] in used)[-room:])
        self._cache.put(self._key, Entry(known))

    def _recall(self, name: str) -> Any:
        return self._known.get(name) or self._known.get(name + self._origin)

    def _side_by_side(self, paths: list[str]) -> dict[str, Summary]:
        """Summarise many zipped documents on every core: unpacking them and parsing their XML let other threads run."""
        zipped = [] if self._tree.has_events else [path for path in paths if formats.of(path).is_zip]
        if len(zipped) < _MANY:
            return {}
        from partrev.parts.pool.threads import in_parallel

        def share(some: list[str]) -> dict[str, Summary]:
            return {path: summarise(self._tree, path) for path in some}

        shares = [zipped[at::_SHARES] for at in range(_SHARES)]
        return {path: summary for each in in_parallel(share, shares, _SHARES) for path, summary in each.items()}

    def _name(self, path: str) -> str:
        reader = _reader_of(path)
        return f"{formats.format_of(path) or 'library'} {self._tree.files[path]}" if reader else ""


def summarise(tree: FileTree, path: str) -> Summary:
    """Ask a file's format which other files it uses."""
    try:
        return (_reader_of(path) or Format()).references(tree.part(path))
    except PartrevError as error:
        return Summary(problem=error.cause_in(path))


def _reader_of(path: str) -> Format | None:
    """The file's own format, or else the one that may take it for a library."""
    if formats.format_of(path):
        return formats.of(path)
    return next((each for each in formats.every() if path.lower().endswith(each.library_endings)), None)
