"""A file as named fragments, so that the states between two of its saves share all that did not change."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour

Fragments: TypeAlias = Mapping[str, bytes]


class Dump(NamedTuple):
    """One thing that changed, as the CAD program wrote it."""

    kind: str
    owner: str
    name: str
    data: bytes


@dataclass(frozen=True)
class Record:
    """One entry in a journal: what the user did, and what that changed."""

    kind: str  # "transaction", "pending", "cancel", "undo", "redo", "edit", "recompute", "shapes" or "save"
    name: str
    time: str
    dumps: Sequence[Dump] = ()
    fields: Mapping[str, Any] = field(default_factory=dict)  # all that its line holds

    @property
    def is_whole(self) -> bool:
        """Whether it holds all of the document, and so needs no file to apply to."""
        return "program" in self.fields

    @property
    def is_settled(self) -> bool:
        """Whether it left nothing to recompute."""
        return not self.fields.get("unsettled")

    @property
    def only_recomputes(self) -> bool:
        """Whether it carries earlier edits through, and makes none."""
        return self.kind == "recompute" or (self.kind == "transaction" and bool(self.fields.get("recomputes")))


class Fragmenter(ABC):
    """Takes one file's states apart and puts them together. History stores fragments, so their names never change."""

    def __init__(self, path: str) -> None:
        self.path = path

    @abstractmethod
    def split(self, data: bytes) -> Fragments:
        """Take a file apart."""

    @abstractmethod
    def applied(self, state: Fragments, record: Record) -> Fragments:
        """Give the state after a record of the journal."""

    @abstractmethod
    def is_behind(self, state: Fragments) -> bool:
        """Tell whether a state has edits that were not recomputed."""

    @abstractmethod
    def joined(self, state: Fragments, earlier: Iterable[Fragments], neighbour: Neighbour) -> bytes:
        """Make a file of a state. One that is behind is rebuilt from the `earlier` states, given last first."""

    @abstractmethod
    def opened(self, state: Fragments, neighbour: Neighbour) -> PartSource:
        """Open a state as a part. What it shares with the states opened before is not read again."""

    @abstractmethod
    def saved_at(self, state: Fragments) -> str:
        """Give the CAD program's stamp of its last save, which an edit by partrev leaves as it is."""
