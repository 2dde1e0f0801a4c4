"""Reading several files in the kernel at once."""

from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from partrev.base.errors import PartrevError
from partrev.formats.step.reader import surveyed
from partrev.formats.step.text import examine
from partrev.geometry.worker import resident
from partrev.parts.part_source import PartSource
from partrev.parts.pool import in_parallel

_BYTES_A_READER = 3_000_000  # less is read sooner than the kernel loads again


def read_ahead(sources: Sequence[PartSource]) -> None:
    """Have the kernel read these files into the cache. Their errors come again when they are asked for."""
    size = sum(len(source.data) for source in sources)
    worth = len(sources) if resident.is_wanted() else 1 + size // _BYTES_A_READER
    in_parallel(_survey, sources, worth, meanwhile=lambda: import_module("partrev.formats.step.compare.models"))


def _survey(source: PartSource) -> None:
    with suppress(PartrevError):
        surveyed(examine(source.data, source.path), source.path)
