"""Takes a move that kept its references out of a change, so that what is left is what the author did."""

from dataclasses import replace

from partrev.base.errors import PartrevError
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.moving import moved_tree, repointed_files
from partrev.parts.repointing import Moves
from partrev.repo.renames import find_renames
from partrev.repo.working import Content


def as_if_moved(old: FileTree, new: FileTree) -> FileTree:
    """Give the old tree after the moves that the new one shows, as `mv` would have made them.

    It is the old tree itself where no reference had to be respelt, or one that had to was not.
    """
    gone, added = (
        {path: Content(one.files[path], "file") for path in one.files.keys() - other.files.keys()}
        for one, other in ((old, new), (new, old))
    )
    if not (gone and added):
        return old
    holders = {content.file: path for path, content in gone.items()}
    renames = find_renames(gone, lambda file: old.read(holders[file]), added, new.read)
    moves = Moves({was: now for now, was in renames.items()})
    try:
        written = repointed_files(Graph(old), moves) if renames else {}
    except PartrevError:  # the file that cannot be read is named by the rest of the report
        return old
    places = {moves.place(path): path for path in written}
    if not written or any(new.files.get(now) == old.files[was] for now, was in places.items()):
        return old
    moved = moved_tree(old, moves, written)
    # Another vault has its own kind of id for the same bytes.
    same = {now: new.files[now] for now, was in places.items() if new.get(now) == written[was]}
    return replace(moved, files={**moved.files, **same})
