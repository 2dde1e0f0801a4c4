"""The structure of a product: what an assembly holds, level by level or in all, and how two of them differ."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.parts import formats
from partrev.parts.exports import stem_of
from partrev.parts.members import MAX_DEPTH, Members
from partrev.parts.properties import Properties
from partrev.parts.stand_ins import stand_ins_in
from partrev.parts.tree_documents import TreeDocuments

MAX_ROWS = 200_000  # of an indented bill


@dataclass(frozen=True)
class Item:
    """A part or an assembly, and how many of it the level above holds."""

    path: str
    name: str  # of the body or assembly within a file that holds several; empty for a file as a whole
    label: str
    quantity: int = 1
    items: tuple[Item, ...] = ()
    mirrored: bool = False
    problem: str = ""  # why nothing is known of it
    stand_in: str = ""  # of a file that partrev cannot read, the export that tells of it

    @property
    def key(self) -> tuple[str, str, bool]:
        """What makes two items the same part."""
        return self.path, self.name, self.mirrored

    @property
    def title(self) -> str:
        return f"{self.label} (mirrored)" if self.mirrored else self.label

    def rows(self) -> list[tuple[int, Item]]:
        """List the indented bill: each item after the assembly that holds it, with its level."""
        rows: list[tuple[int, Item]] = []
        waiting = [(0, self)]
        while waiting:
            level, item = waiting.pop()
            rows.append((level, item))
            waiting += [(level + 1, inner) for inner in reversed(item.items)]
            if len(rows) > MAX_ROWS:
                raise PartrevError(f"its bill has more than {MAX_ROWS:,} rows", "Use --flat.", path=self.path)
        return rows

    def flat(self) -> list[Item]:
        """List each part once, with its quantity in the whole."""
        known: dict[int, list[Item]] = {}

        def parts(item: Item) -> list[Item]:
            """In one of it, not mirrored."""
            if id(item.items) not in known:
                known[id(item.items)] = _merged([part for inner in item.items for part in whole(inner)])
            return known[id(item.items)]

        def whole(item: Item) -> list[Item]:
            return _times(parts(item), item.quantity, item.mirrored) if item.items else [item]

        return sorted(whole(self), key=lambda item: item.key)

    def to_json(self) -> dict[str, Any]:
        return {word: value for word, value in vars(self).items() if word not in ("items", "stand_in")}


class BomChange(NamedTuple):
    """A part's quantity in two bills."""

    item: Item
    old: int
    new: int

    def to_json(self) -> dict[str, Any]:
        return {k: v for k, v in self.item.to_json().items() if k != "quantity"} | {"old": self.old, "new": self.new}


def compare_boms(old: Item, new: Item) -> list[BomChange]:
    """List the parts whose quantity in the whole differs."""
    was, now = ({item.key: item for item in side.flat()} for side in (old, new))
    counts = [Counter({key: item.quantity for key, item in side.items()}) for side in (was, now)]
    changes = (BomChange(item, counts[0][key], counts[1][key]) for key, item in sorted((was | now).items()))
    return [change for change in changes if change.old != change.new]


class Bills:
    """Makes the bills of one tree's files, and reads each assembly only once."""

    def __init__(self, version: TreeDocuments) -> None:
        self._version = version
        self._known: dict[tuple[str, str], list[Item]] = {}
        self._open: list[tuple[str, str]] = []
        self._members: dict[str, Members | None] = {}

    def of(self, path: str) -> Item:
        """Give a file as an item, with all that it holds."""
        return self._items(path, "")[0]

    def readable(self, path: str) -> Item:
        """Give a file as an item, or refuse one that does not read."""
        item = self.of(path)
        if item.problem and item.path == path:
            raise PartrevError(item.problem, "Mend the file, or name another version as PATH@REV.", path=path)
        return item

    def names_of(self, path: str) -> list[str]:
        """Name the objects that stand for a file as a whole: its one part or assembly, and the one within that."""
        names, item = [], self.of(path)
        while True:
            names += [item.name] if item.name else []
            inner = item.items[0] if len(item.items) == 1 else None
            if not (inner and inner.name and (inner.path, inner.quantity, inner.mirrored) == (path, 1, False)):
                return names
            item = inner

    def properties_of(self, path: str, name: str = "") -> Properties:
        """Give the properties that a file itself has for one of its objects, or for the whole."""
        if not name and formats.opaque(path) and (export := self.of(path).stand_in):
            return self.properties_of(export)
        found = Properties()
        with suppress(PartrevError):  # its bill or its build says why it does not read
            if source := self._version.source(path):
                for each in [name] if name else [*self.names_of(path), ""]:
                    found = found.over(formats.of(path).properties(source, each))
        return found

    def members_of(self, path: str) -> Members | None:
        """Give the members of a file. None for one of a format that has none."""
        if path not in self._members and (source := self._version.source(path)):
            document = self._version.open(path) if formats.of(path).has_members else None
            found = self._version.members(path, document.model) if document else formats.of(path).occurrences(source)
            self._members[path] = found
        return self._members.get(path)

    def _items(self, written: str, name: str) -> list[Item]:
        """What one feature, or a whole file, stands for."""
        path = self._version.tree.find(written) or written
        if (path, name) in self._open or len(self._open) > MAX_DEPTH:
            why = "it holds itself" if (path, name) in self._open else f"it is nested over {MAX_DEPTH} deep"
            return [Item(path, name, name or stem_of(path), problem=why)]
        if (path, name) not in self._known:
            self._open.append((path, name))
            self._known[path, name] = self._read(path, name)
            self._open.pop()
        return self._known[path, name]

    def _read(self, path: str, name: str) -> list[Item]:
        item = Item(path, name, name or stem_of(path))
        if path not in self._version.tree.files:
            if self._version.tree.real(path) is None:
                return [replace(item, problem="a symbolic link leads out of the project, or in a circle")]
            elsewhere = self._version.tree.moved_to(path)
            problem = f"it seems to have moved to {elsewhere}" if elsewhere else "the file is missing"
            return [replace(item, problem=problem)]
        if not name and (opaque := formats.opaque(path)):
            if export := stand_ins_in(self._version.tree).get(path):
                return [replace(item, items=self.of(export).items, stand_in=export)]
            if opaque.kind in ("assembly", "drawing"):
                return [replace(item, problem=f"{opaque.why}, and it has no STEP export")]
        try:
            members = self.members_of(path)
        except PartrevError as error:
            return [replace(item, problem=error.cause_in(path))]
        if members is None:
            return [item]
        model = members.model
        if name and name not in model.by_name:
            return [replace(item, problem="the file has no such object")]
        feature = model.by_name.get(name)
        if feature and (copies := members.copies(feature)):
            if copies.problem:
                return [Item(path, feature.name, feature.title, problem=copies.problem)]
            source = beside(path, copies.file) if copies.file else path
            return _times(self._items(source, copies.name), copies.quantity, copies.mirrored)
        if feature and not members.is_assembly(feature):
            part = members.listed_as(feature)
            return [Item(path, part.name, part.title)] if part else []
        held = members.within(feature)
        inner = _merged([each for member in held for each in self._items(path, member.name)])
        if not feature and len(inner) == 1 and inner[0].path == path and inner[0].name and inner[0].quantity == 1:
            return inner
        return [replace(item, label=feature.title if feature else item.label, items=tuple(inner))]


def _times(items: list[Item], count: int, mirrored: bool = False) -> list[Item]:
    return [replace(item, quantity=item.quantity * count, mirrored=item.mirrored != mirrored) for item in items]


def _merged(items: list[Item]) -> list[Item]:
    merged: dict[object, Item] = {}
    for item in items:
        earlier = merged.get(item.key)
        merged[item.key] = replace(item, quantity=item.quantity + earlier.quantity) if earlier else item
    return list(merged.values())
