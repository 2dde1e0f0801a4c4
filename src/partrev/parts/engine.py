"""A CAD program that its user has named, to do in a copy of the files what partrev cannot do itself."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from partrev.base.errors import PartrevError


class EngineError(PartrevError):
    """The program is absent, hangs or fails. Nothing is known to be wrong with the file."""


class Resaved(NamedTuple):
    """A file as the program has recomputed and saved it."""

    data: bytes
    by: str  # the program, with its version
    failed: Mapping[str, str]  # by feature, the program's own message
    skipped: Mapping[str, str]  # by feature, the add-on that the program lacks for it


class Page(NamedTuple):
    """One page of a drawing, as a file."""

    name: str
    label: str
    data: bytes


class TitleBlock(NamedTuple):
    """What a release writes into the title block of each page."""

    number: str
    letter: str
    date: str


class Engine(ABC):
    """Files are given by their paths, which count from one folder. Every method may raise EngineError."""

    @abstractmethod
    def recompute(self, files: Mapping[str, bytes]) -> dict[str, Resaved]:
        """Recompute all of the program's own files among these, and leave their joints unsolved."""

    @abstractmethod
    def measure(self, files: Mapping[str, bytes], path: str) -> dict[str, float]:
        """Bring one file up to date, and give the value of each dimension of its drawings, by name."""

    @abstractmethod
    def draw(
        self, files: Mapping[str, bytes], path: str, ending: str, pages: Sequence[str], title_block: TitleBlock | None
    ) -> list[Page]:
        """Bring one file up to date, and draw the pages of these names as ".pdf", ".svg" or ".dxf"."""
