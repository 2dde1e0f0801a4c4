"""A file that makes a part, and that partrev cannot read. Its STEP export stands in for it."""

from typing import Literal, NamedTuple

STAND_INS = (".step", ".stp", ".stpz")


class Opaque(NamedTuple):
    """What such a file is."""

    sort: str  # as in "partrev cannot read SOLIDWORKS files"
    kind: Literal["part", "assembly", "drawing", "file"]  # a "file" makes a part only if it has an export

    @property
    def why(self) -> str:
        """Why nothing is known of it."""
        return f"partrev cannot read {self.sort}"
