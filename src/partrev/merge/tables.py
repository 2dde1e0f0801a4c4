"""Three versions of a TOML document's tables, merged. An array of named tables merges by name."""

import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from partrev.base.errors import PartrevError
from partrev.merge.lines import merged_lines
from partrev.merge.order import merged_order, order_conflict, restricted
from partrev.merge.values import MISSING, Path, field_conflict, identical, merged_value
from partrev.model.conflicts import VALUE, VERSIONS, Decisions, Side
from partrev.model.expressions.syntax import did_you_mean, spell
from partrev.model.feature import Value

Table = Mapping[str, Any]
_SETS = ("edges", "faces", "libraries", "keep")  # lists whose order means nothing


class TableMerge:
    """Merges TOML values. Conflicts are named after the `owner`, the named table that holds them."""

    def __init__(self, decisions: Decisions, owner: str = "", alike: Callable[[Path], bool] = lambda _: False) -> None:
        """`alike` says whether the two sides' values at a path come to the same, however they were typed."""
        self._decisions, self._owner, self._alike = decisions, owner, alike

    def merged(self, base: Value, ours: Value, theirs: Value, path: Path = ()) -> Value:
        """Merge three versions of the value at a path."""
        return merged_value(base, ours, theirs, self._decide, path, identical)

    def _decide(self, path: Path, base: Value, ours: Value, theirs: Value) -> Value:
        if self._alike(path):
            return ours
        if base is MISSING and isinstance(ours, dict) and isinstance(theirs, dict):
            return self.merged({}, ours, theirs, path)
        lists: list[Value] = [[] if each is MISSING else each for each in (base, ours, theirs)]
        if all(map(_is_named, lists)):
            return self._by_name(path, dict(zip(VERSIONS, lists, strict=True))) or MISSING
        if path[-1] in _SETS:
            lists = [[each] if isinstance(each, str) else each for each in lists]
            if all(isinstance(each, list) and all(isinstance(item, str) for item in each) for each in lists):
                was, mine, yours = lists
                return [x for x in dict.fromkeys(mine + yours) if x not in was or (x in mine and x in yours)]
        if path[-1] in ("profile", "holes", "path", "sections") and (spliced := _spliced(base, ours, theirs)):
            return spliced
        return self.ask(path, base, ours, theirs)

    def ask(self, path: Path, base: Value, ours: Value, theirs: Value, note: str = "") -> Value:
        """Ask about one value, and give the answer as a value."""
        conflict = field_conflict(self._owner, self._owner, spell(path), (base, ours, theirs))
        answer = self._decisions.ask(replace(conflict, text=conflict.text + note))
        return _typed(answer.removeprefix(VALUE)) if answer.startswith(VALUE) else ours if answer == "ours" else theirs

    def _by_name(self, path: Path, lists: Mapping[Side, list[Table]]) -> list[Table]:
        tables = {version: {table["name"]: table for table in lists[version]} for version in VERSIONS}
        merged = {}
        for name in {**tables["ours"], **tables["theirs"]}:
            base, ours, theirs = (tables[version].get(name, MISSING) for version in VERSIONS)
            if base is MISSING and MISSING not in (ours, theirs) and ours != theirs:  # two things of one name
                table = self.ask((*path, name), base, ours, theirs)
            elif MISSING in (ours, theirs):
                table = self.merged(base, ours, theirs, (*path, name))
            else:
                table = TableMerge(self._decisions, name).merged(base, ours, theirs)
            if table is not MISSING:
                merged[name] = table
        orders = {version: list(tables[version]) for version in VERSIONS}
        order = merged_order(
            orders, merged, dispute=lambda both: self._decisions.side(order_conflict("", both, orders))
        )
        return [merged[name] for name in order]


def restricted_tables(base: Table, theirs: Table, only: Collection[str]) -> Table:
    """Give the base, with their changes to just these named tables and variables."""
    taken, known = dict(base), set()
    for key in {**base, **theirs}:
        old, new = (
            {t["name"]: t for t in each} if _is_named(each) else each
            for each in (base.get(key, []), theirs.get(key, []))
        )
        if isinstance(old, dict) and isinstance(new, dict):
            known |= {*old, *new}
            sources = {
                name: new if name in only else old for name in restricted(list(old), list(new), only.__contains__)
            }
            kept = {name: source[name] for name, source in sources.items()}
            taken[key] = list(kept.values()) if isinstance(base.get(key, theirs.get(key)), list) else kept
    for name in set(only) - known:
        raise PartrevError(f"nothing in it is called {name}", did_you_mean(name, sorted(known), "Names"))
    return taken


def _is_named(value: Value) -> bool:
    if not isinstance(value, list) or not all(isinstance(t, dict) and isinstance(t.get("name"), str) for t in value):
        return False
    return len({table["name"] for table in value}) == len(value)


def _spliced(base: Value, ours: Value, theirs: Value) -> list[Value] | None:
    """The corners of an outline merge as lines of text do. None where both sides changed one stretch."""
    if not all(isinstance(each, list) for each in (base, ours, theirs)):
        return None
    items = {repr(item): item for item in (*base, *ours, *theirs)}
    was, mine, yours = ([repr(item) for item in each] for each in (base, ours, theirs))
    merged = merged_lines(was, mine, yours, lambda *_: [""])
    return None if "" in merged else [items[text] for text in merged]


def _typed(text: str) -> Value:
    """As TOML reads it; anything else, such as 55 mm, is text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
