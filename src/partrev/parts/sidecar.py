"""A part's sidecar: the file beside it, of the same name, that holds its manufacturing annotations."""

from collections.abc import Iterable
from pathlib import PurePath

from partrev.model.feature import Model
from partrev.parts import formats
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import is_buildable


def is_sidecar(path: str) -> bool:
    """Tell whether a file holds a part's annotations, by its name."""
    return path.lower().endswith(formats.SIDECAR_ENDING)


def sidecar_of(part: str) -> str:
    """Give the path of a part's sidecar. That of `plate.FCStd` and of `plate.step` is `plate.mfg.toml`."""
    return formats.without_ending(part) + formats.SIDECAR_ENDING


def parts_annotated_by(sidecar: str, paths: Iterable[str]) -> list[str]:
    """Pick the parts among these paths whose sidecar this is."""
    return [path for path in paths if sidecar_of(path) == sidecar and is_buildable(path)]


def read_sidecar(source: PartSource, instead: PartSource | None = None) -> tuple[str, Model] | None:
    """Read a part's sidecar, or a file of any name instead. Gives its path and its model; None where there is none."""
    read = formats.of(formats.SIDECAR_ENDING).read
    if instead is not None:
        return instead.path, read(instead.data, instead.path, instead.neighbour).model
    path = sidecar_of(source.path)
    data = source.neighbour(PurePath(path).name)
    return None if data is None else (path, read(data, path, source.neighbour).model)
