"""What a format gives back when it has written settings into a file."""

from collections.abc import Sequence
from typing import NamedTuple


class Edited(NamedTuple):
    """A file's new bytes, a line for each value that changed, and what the user should know of the edit."""

    data: bytes
    changes: Sequence[str] = ()
    warnings: Sequence[str] = ()
