"""Building the parts that links read and write."""

from dataclasses import dataclass
from pathlib import Path

from partrev.base.root import on_disk, spelt_from_here
from partrev.geometry.results import Body, Build
from partrev.parts import formats
from partrev.parts.build import build_bodies
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour, Reading


@dataclass(frozen=True)
class LinkBuilder:
    """Builds the files of a tree, with the shape cache of the repository or folder at `root`."""

    root: Path

    def build(self, path: str, data: bytes, neighbour: Neighbour, reading: Reading | None) -> tuple[Build, list[Body]]:
        """Build a file from these bytes, or from a `reading` that stands in for them."""

        def read() -> Reading:
            return reading or formats.read(data, path, neighbour)

        return build_bodies(PartSource(self.shown(path), neighbour, lambda: data, read))

    def shown(self, path: str) -> str:
        """Give a path of the tree as the user would type it here."""
        return spelt_from_here(on_disk(self.root, path))
