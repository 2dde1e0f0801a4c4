"""How two bills differ, part by part."""

from typing import Any, NamedTuple

from partrev.lifecycle.bill import Bill, BillRow
from partrev.parts.properties import Properties


class RowChange(NamedTuple):
    """One part in two bills. A side is None where that bill lacks it."""

    old: BillRow | None
    new: BillRow | None
    what: tuple[str, ...]  # each difference, in words

    @property
    def row(self) -> BillRow:
        """The part as it last stands."""
        row = self.new or self.old
        assert row
        return row

    @property
    def quantities(self) -> tuple[int, int]:
        """How many of it each bill has."""
        return self.old.item.quantity if self.old else 0, self.new.item.quantity if self.new else 0

    def to_json(self) -> dict[str, Any]:
        return {"old": self.old and self.old.to_json(), "new": self.new and self.new.to_json(), "what": self.what}


def compare_bills(old: Bill, new: Bill) -> list[RowChange]:
    """List the parts that differ in their quantity, letter, properties or file. A moved file is known by its number."""
    was, now = ({row.item.key: row for row in bill.parts} for bill in (old, new))
    gone = {row.properties.number: key for key, row in was.items() if key not in now and row.properties.number}
    for key, row in now.items():
        if key not in was and row.properties.number in gone:
            was[key] = was.pop(gone.pop(row.properties.number))
    pairs = ((was.get(key), now.get(key)) for key in sorted(was.keys() | now.keys()))
    return [RowChange(a, b, what) for a, b in pairs if (what := _differences(a, b))]


def _differences(old: BillRow | None, new: BillRow | None) -> tuple[str, ...]:
    if old is None or new is None:
        return ("added",) if old is None else ("removed",)
    words = [name.replace("_", " ") for name in Properties._fields]
    pairs = [("quantity", old.item.quantity, new.item.quantity), ("revision", old.letter, new.letter)]
    pairs += [*zip(words, old.properties, new.properties, strict=True), ("file", old.item.path, new.item.path)]
    found = [f"{word} {a or 'none'} → {b or 'none'}" for word, a, b in pairs if a != b]
    return tuple(found + (["its file has changed"] if old.file != new.file and old.letter == new.letter else []))
