"""The release history of each file of a revision, and which release each file still stands at."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path

from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.repo.releases import ReleaseEvent, ReleaseHistory, pinned_files, records, subject_of
from partrev.repo.trees import revision_tree
from partrev.storage.store import Store


class Register:
    """The ledger's releases, read once, for the files of one revision. `until` leaves out all after one event."""

    def __init__(self, store: Store, revision: str | None, until: ReleaseEvent | None = None) -> None:
        self.known, self.tree = records(store, until), store.history.tree(revision)
        self.versions = {version.path: version for version in self.tree.values()}
        self._store = store

    @cached_property
    def holders(self) -> dict[str, tuple[str, str]]:
        """The id and the path of the part that has each number, by that number in lower case."""
        numbered = ((part, record) for part, record in self.known.items() if record.number)
        return {record.number.casefold(): (part, record.events[-1].path) for part, record in numbered}

    def pinned_files(self, event: ReleaseEvent) -> dict[str, str]:
        """Give, by part, the hash that each of an event's pins has here. The store must still be open."""
        return pinned_files(self._store, self.tree, [event])

    def subject(self, path: str) -> str:
        """Give the part whose letters a path has. Empty for a file that the revision lacks."""
        part = self.versions[path].part if path in self.versions else ""
        return part and (subject_of(self.known, self.tree, path, part) or part)

    def record(self, path: str) -> ReleaseHistory:
        """Give a file's release history, which may be empty."""
        return self.known.get(self.subject(path)) or ReleaseHistory()

    def numbers(self) -> Iterator[str]:
        """Yield every number that a part has, or has ever had."""
        yield from self.holders
        yield from (event.number for record in self.known.values() for event in record.events if event.number)

    def path_now(self, part: str, path: str) -> str:
        """Give the path that a file has here, from its id and the path that it once had."""
        return self.tree[part].path if part in self.tree else path

    def in_force(self, root: Path, graph: Graph, paths: Iterable[str]) -> dict[str, ReleaseEvent]:
        """Give the release that each of these files stands at in the graph's tree, where there is one.

        A file keeps its letter while its bytes are the same, and no change to a file that it pins reaches it.
        """
        tree, found = graph.tree, {}
        doubted: dict[str, list[str]] = defaultdict(list)  # by the revision that was released
        for path in paths:
            record, file = self.record(path), tree.files.get(path, "")
            pins = {pin.part: pin for each in record.releases.values() if each.file == file for pin in each.pins}
            now = {part: tree.find(self.path_now(part, pin.path)) or "" for part, pin in pins.items()}
            files = {part: tree.files.get(path, "") for part, path in now.items()}
            release = record.release_of(file, files)
            if release is None or release.letter in record.obsolete:
                continue
            if changed := {now[pin.part] for pin in release.changed_pins(files)}:
                if not changed.issubset(graph.uses(path)):  # its drawing, say, or its tolerances
                    continue
                doubted[release.revision].append(path)
            found[path] = release
        reached = {path for then, among in doubted.items() for path in _reached(revision_tree(root, then), tree, among)}
        return {path: release for path, release in found.items() if path not in reached}


def _reached(then: FileTree, now: FileTree, paths: list[str]) -> set[str]:
    from partrev.impact.assess import impact_between

    return {part.path for part in impact_between(then, now, rebuild=False, only=paths).parts}.intersection(paths)
