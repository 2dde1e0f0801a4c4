"""An opened file: its bytes, its model and its neighbours."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from partrev.parts.reading import Neighbour, Reading


@dataclass(frozen=True)
class PartSource:
    """One version of one file. Its bytes are fetched, and read as a part, only when asked for."""

    path: str  # without @REV
    neighbour: Neighbour = field(repr=False)  # the files beside it, on disk or in the same revision
    _load: Callable[[], bytes] = field(repr=False)
    _read: Callable[[], Reading] = field(repr=False)
    revision: str | None = None  # the id; None for a file on disk
    has_events: bool = field(default=False, kw_only=True)  # its model is folded from history where that has it
    # For the name of a neighbour, a path to it from this file's folder that passes no symbolic link.
    real: Callable[[str], str] = field(default=str, repr=False)
    real_name: str = ""  # where `path` is a symbolic link, the name of the file that it leads to
    # Where it came from a tree: opens a neighbour, by its name and the path that it shall be shown under.
    open_in_tree: Callable[[str, str], "PartSource | None"] | None = field(default=None, repr=False)
    # Gives the `FileTree` of the project that it is in, with its path there; or None, if it is in none.
    locate: Callable[[], tuple[Any, str] | None] | None = field(default=None, repr=False, kw_only=True)

    @cached_property
    def data(self) -> bytes:
        """The file's bytes."""
        return self._load()

    @cached_property
    def reading(self) -> Reading:
        """The file as a part. Raises BadFileError where it is none."""
        return self._read()
