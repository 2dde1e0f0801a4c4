"""What a document saved of its last recompute, for the builders: its shapes, and the names of their elements."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from functools import lru_cache, partial

from partrev.formats.freecad import mapped_names
from partrev.formats.freecad.archive import Archive, Element
from partrev.formats.freecad.objects import SavedObject
from partrev.model.feature import UNSETTLED_PICKS

STRINGS = ".Strings"  # the table by which the mapped names are shortened
# Each of these follows an object's name and a dot.
ELEMENT_MAP = "ElementMap"  # the mapped names in its shape
MAPPED_PICKS = "MappedPicks"  # of a joint, as JSON: for each reference, the mapped name of each element, or ""
SAVED_GEOMETRY = "SavedGeometry"  # and then a dot and a number: each edge or vertex that a dimension measures
TOUCHED = "Touched"  # there if it was saved without a recompute
_KEPT = 8  # unpacked; joint after joint asks for the same few


class SavedResults(Mapping[str, bytes]):
    """Each shape under its object's name, or "name.Property" for a second one. All are unpacked on demand."""

    def __init__(self, archive: Archive, root: Element, objects: Iterable[SavedObject], touched: Set[str]) -> None:
        self._readers: dict[str, Callable[[], bytes]] = {f"{name}.{TOUCHED}": lambda: b"1" for name in sorted(touched)}
        if mapped_names.TABLE in archive:
            self._readers[STRINGS] = partial(archive.read, mapped_names.TABLE)
        for name, picks in mapped_names.picked_names(root).items():
            self._readers[f"{name}.{UNSETTLED_PICKS}"] = partial(self._unsettled, picks)
        for name, references in mapped_names.of_joints(root).items():
            self._readers[f"{name}.{MAPPED_PICKS}"] = json.dumps(references).encode
        self._read = lru_cache(_KEPT)(lambda name: self._readers[name]())
        for saved in objects:
            for key, member in (saved.shapes | saved.shape_lists).items():
                self._readers[saved.name if key == "Shape" else f"{saved.name}.{key}"] = partial(archive.read, member)
            if saved.element_map in archive:
                self._readers[f"{saved.name}.{ELEMENT_MAP}"] = partial(archive.read, saved.element_map)

    def _unsettled(self, picks: dict[str, str]) -> bytes:
        return " ".join(mapped_names.unsettled(picks, self.get(STRINGS, b""))).encode()

    def __getitem__(self, name: str) -> bytes:
        return self._read(name)

    def __contains__(self, name: object) -> bool:
        return name in self._readers

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)
