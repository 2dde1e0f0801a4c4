"""What git stores, as the parts and trees that the drivers and the gate work on. Neither needs the index."""

from pathlib import Path

from partrev.parts.file_tree import FileTree
from partrev.parts.opening import files_beside, open_bytes
from partrev.parts.part_source import PartSource
from partrev.repo.git.program import LINK, Git


def part_of(git: Git, stored: bytes, path: str) -> PartSource:
    """Open what git stores as the part at `path`. The files beside it are the work tree's."""
    return open_bytes(path, lambda: git.as_saved(stored, path), files_beside(Path(path)))


def tree_of(git: Git, name: str | None, cache: Path | None) -> FileTree:
    """Give the files of a commit or a tree. None is the empty tree."""
    entries = git.entries(name) if name else {}
    blobs = {path: entry.blob for path, entry in entries.items() if entry.mode != LINK}
    links = {
        path: git.object(entries[path].blob).decode(errors="surrogateescape") for path in entries.keys() - blobs.keys()
    }
    tree = FileTree(blobs, lambda path: git.as_saved(git.object(blobs[path]), path), (name or "")[:12], cache)
    return tree.with_links(links)
