"""Opening the part that an argument names: a file on disk, or PATH@REV."""

import os
import re
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.root import find_root
from partrev.parts import formats
from partrev.parts.opening import open_file
from partrev.parts.part_source import PartSource

PartArgument = str | Path | PartSource


def open_part(argument: PartArgument) -> PartSource:
    """Open a file on disk, or PATH@REV. A part that is open already is given back."""
    if isinstance(argument, PartSource):
        return argument
    path, revision = split_revision(argument)
    if revision is None:
        return open_file(Path(path))
    from partrev.repo.sources import open_committed

    return open_committed(path, revision)


def open_optional(argument: PartArgument | None) -> PartSource | None:
    """Open a part as `open_part` does, if one is given."""
    return None if argument is None else open_part(argument)


def split_revision(argument: str | Path) -> tuple[str, str | None]:
    """Split an argument into PATH and REV, which is None for a file on disk.

    A name may hold "@": an argument is not split if such a file exists, or if it ends as a part does.
    In a@b/c, b/c is a branch if the repository knows it or if a is a part's name; otherwise a@b is a folder.
    """
    text = os.fspath(argument)
    path, at, revision = text.rpartition("@")
    if not at or not path or os.path.lexists(text):
        return text, None
    revision = revision.replace(os.sep, "/")  # as a Path, Windows turns the slash in a branch's name round
    in_a_folders_name = "/" in revision and not formats.format_of(path)
    if (in_a_folders_name or formats.format_of(revision)) and not _is_a_ref(path, revision):
        return text, None
    return path, revision


def _is_a_ref(path: str, revision: str) -> bool:
    """Whether the repository of this path has such a branch or tag, with any ~ and ^ after it."""
    from partrev.repo.layout import open_store
    from partrev.repo.refs import named

    root = find_root(Path(path) if os.path.isdir(path) else Path(path).absolute().parent)
    if root is None:
        return False
    with open_store(root) as store:
        return named(store.history.refs(), re.split("[~^]", revision)[0].strip()) is not None


def require_on_disk(path: Path) -> None:
    """Raise PartrevError for PATH@REV, which cannot be edited."""
    if split_revision(path)[1] is not None:
        raise PartrevError("a revision never changes", f"Use `partrev restore {path}` to get a file.", path=path)
