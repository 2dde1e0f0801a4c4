"""Takes a move that kept its references out of a change, so that what is left is what the author did."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.impact.results import Affected
from partrev.model.differences import FOLLOWS_MOVE
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.moving import moved_tree, repointed_files
from partrev.parts.repointing import Moves
from partrev.repo.contents import Content
from partrev.repo.renames import find_renames


class Moved(NamedTuple):
    """An old tree after some moves, and the files that those alone have changed: new path → old path."""

    tree: FileTree
    files: Mapping[str, str] = {}

    def listed(self, *, rebuilt: bool) -> list[Affected]:
        """Give those files as a report lists them."""
        found = []
        for path, was in sorted(self.files.items()):
            if (kind := formats.of(path).holds) != "file":
                reason = f"was moved from {was}" if was != path else FOLLOWS_MOVE
                part = Affected(path, (), reason, kind, old_path=was if was != path else "")
                found.append(replace(part, verdict="same") if rebuilt else part)
        return found


def as_if_moved(old: FileTree, new: FileTree) -> Moved:
    """Give the old tree after the moves that the new one shows, as `mv` would have made them.

    It is the old tree itself where no reference had to be respelt, or one that had to was not.
    """
    gone, added = (
        {path: Content(one.files[path], "file") for path in one.files.keys() - other.files.keys()}
        for one, other in ((old, new), (new, old))
    )
    if not (gone and added):
        return Moved(old)
    holders = {content.file: path for path, content in gone.items()}
    renames = find_renames(gone, lambda file: old.read(holders[file]), added, new.read)
    moves = Moves({was: now for now, was in renames.items()})
    try:
        written = repointed_files(Graph(old), moves) if renames else {}
    except PartrevError:  # the file that cannot be read is named by the rest of the report
        return Moved(old)
    places = {moves.place(path): path for path in written}
    if not written or any(new.files.get(now) == old.files[was] for now, was in places.items()):
        return Moved(old)
    moved = moved_tree(old, moves, written)
    # Another vault has its own kind of id for the same bytes.
    same = {now: new.files[now] for now, was in places.items() if new.get(now) == written[was]}
    tree = replace(moved, files={**moved.files, **same})
    return Moved(tree, {now: was for now, was in (renames | places).items() if tree.files[now] == new.files.get(now)})
