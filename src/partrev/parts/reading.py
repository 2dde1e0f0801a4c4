"""What a format's reader gives."""

from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from partrev.base.errors import BadFileError, ReaderError
from partrev.model.feature import Model

if TYPE_CHECKING:
    from partrev.model.differences import Change

_Value = TypeVar("_Value")

# Gives the bytes of a file beside the one being read, by relative path, or None where there is none.
Neighbour = Callable[[str], bytes | None]


class NoShapeError(BadFileError, ReaderError):
    """The file holds no shape that can be read. It is committed all the same, as a blob."""


@dataclass(frozen=True)
class Reading:
    """The model in a file, with what its CAD program saved of its last recompute."""

    model: Model
    # BREP bytes that the CAD program saved, unpacked on demand: by feature name, or "name.Property" for a second shape.
    shapes: Mapping[str, bytes] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    touched: Set[str] = frozenset()  # features that were saved without a recompute, or after a failed one
    failed: Mapping[str, str] = field(default_factory=dict)  # those that had failed, with the program's own message


@dataclass(frozen=True)
class Alignment:
    """Two models without the differences that their CAD program made by itself, and what they leave out."""

    old: Model
    new: Model
    not_compared: tuple[str, ...] = ()
    compared: bool = True  # False where the files differ in something that may be an edit, and was not compared
    notes: tuple[str, ...] = ()  # differences that are no change to the part
    edits: "tuple[Change, ...]" = ()  # to the document, in what neither model holds


class LazyMapping(Mapping[str, _Value]):
    """A mapping that is loaded when it is first looked into."""

    def __init__(self, load: Callable[[], Mapping[str, _Value]]) -> None:
        self._load = cache(load)

    def __getitem__(self, name: str) -> _Value:
        return self._load()[name]

    def __contains__(self, name: object) -> bool:
        return name in self._load()

    def __iter__(self) -> Iterator[str]:
        return iter(self._load())

    def __len__(self) -> int:
        return len(self._load())
