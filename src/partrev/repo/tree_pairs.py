"""The files that differ between two trees."""

from collections.abc import Collection, Iterator, Sequence

from partrev.base.errors import PartrevError
from partrev.base.paths import is_under
from partrev.storage.history import History
from partrev.storage.records import Tree, Version


def parts_under(history: History, selection: Sequence[str], *trees: Tree) -> set[str]:
    """Give the parts that these paths name in any of the trees or in HEAD, so a present name finds an old file."""
    head = history.head().revision
    versions = [version for tree in (*trees, history.tree(head)) for version in tree.values()]
    parts: set[str] = set()
    for path in selection:
        named = {version.part for version in versions if is_under(version.path, [path])}
        if path and not named and not (head and history.versions_under(path, head)):
            raise PartrevError(
                "no such file or revision in the repository", "Paths count from the folder that you are in.", path=path
            )
        parts |= named
    return parts


def selected(history: History, revision: str, selection: Sequence[str]) -> list[Version]:
    """List the versions that a revision adds under these paths."""
    parts = parts_under(history, selection, history.tree(revision)) if selection else None
    return [version for version in history.versions(revision) if parts is None or version.part in parts]


def differing(old: Tree, new: Tree, parts: Collection[str] | None) -> list[tuple[Version | None, Version | None]]:
    """Pair the versions that differ, in the order of their paths.

    A file is paired with itself wherever it has moved, else with a removed one at its path.
    """
    found = []
    for was, now in _paired(old, new):
        sides = [version for version in (was, now) if version]
        if was != now and (parts is None or any(version.part in parts for version in sides)):
            found.append((sides[-1].path, was, now))
    return [(was, now) for _, was, now in sorted(found, key=lambda entry: entry[0])]


def _paired(old: Tree, new: Tree) -> Iterator[tuple[Version | None, Version | None]]:
    removed = {version.path: version for part, version in old.items() if part not in new}
    for part, version in new.items():
        yield old.get(part) or removed.pop(version.path, None), version
    for version in removed.values():
        yield version, None
