"""Links' features in a `*.part.toml` file."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.base.toml.editor import appended
from partrev.base.toml.parsing import parse
from partrev.formats.native.editor import rewrite
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.library import feature_tables
from partrev.formats.native.reader import TableReader
from partrev.links.marks import is_mark, mark_of, named, read_mark
from partrev.model.links.cuts import close
from partrev.parts.link_target import Blank, LinkFeature, LinkTarget
from partrev.parts.reading import Neighbour, Reading

Table = Mapping[str, Any]
_OWN = ("name", "link", "label")  # the fields that are no part of a cut
_CUTS = ("hole", "slot", "step", "pocket")


class NativeTarget(LinkTarget):
    """A native part as the target of links. Each cut is a feature with a `link` field."""

    def __init__(self, path: str, data: bytes, neighbour: Neighbour) -> None:
        super().__init__(path, data, neighbour)
        self._text = Text.decode(data, path)
        self.tables = parse(self._text.text, path)
        try:
            self._features = feature_tables(self.tables)
        except PartrevError as error:
            raise inside(path, error) from None
        self.own = [table for table in self._features if not _is_marked(table)]
        self.held = [self._made(table) for table in self._features if _is_marked(table)]

    @staticmethod
    def may_hold_features(load: Callable[[], bytes]) -> bool:
        return b"link" in load().replace(b"\0", b"")  # in UTF-16 too

    def bare(self) -> Reading:
        """Read the part without the links' features, or only up to them if later features build on them."""
        return self._without_links or self._reading(self._features[: self._first])

    def holding(
        self, wanted: Sequence[LinkFeature], left: Collection[str], blank: Blank
    ) -> tuple[bytes, dict[str, LinkFeature]]:
        old = {table["name"]: table for table in self._features if _is_marked(table) and table["name"] not in left}
        others = [table for table in self._features if not _is_marked(table) or table["name"] in left]
        new = {made.name: self._table(made, old) for made in named(wanted, {str(t.get("name")) for t in others})}
        changed = {name: self._made(table) for name, table in (old | new).items() if old.get(name) is not new.get(name)}
        later = [table for table in self._features[self._first :] if not _is_marked(table)]
        if later and (all(map(_only_cuts, later)) or not self._without_links):  # each keeps its place
            kept = (new.get(table["name"]) if table.get("name") in old else table for table in self._features)
            features = [*filter(None, kept), *(table for name, table in new.items() if name not in old)]
        else:  # after all that could fill them again
            features = [*others, *new.values()]
            changed |= {name: self._made(table) for name, table in new.items() if later}
        if not changed:
            return self.data, {}
        return self._text.encode(self._text_with(features)), changed

    def _text_with(self, features: Sequence[Table]) -> str:
        """Write the features. Long outlines slow the editor, so those at the end are written afresh."""
        text, same = self._text.text, 0
        while same < len(features) and not _is_marked(features[same]):
            same += 1
        if all(map(_is_marked, features[same:])):
            head = rewrite(text, self.tables, {**self.tables, "feature": list(features[:same])}, self.path)
            if text.count("#") - head.count("#") == len(self.held):
                head = head if head == text else head.rstrip() + ("\r\n" if "\r\n" in head else "\n")
                return appended(head, "\n".join(map(table_text, features[same:]))) if features[same:] else head
        return rewrite(text, self.tables, {**self.tables, "feature": list(features)}, self.path)

    def _table(self, made: LinkFeature, old: Mapping[str, Table]) -> Table:
        """Give the table for a cut: the one that the file has, if that will do."""
        was, mark = old.get(made.name, {}), mark_of(made, self.path)
        if was and was["link"] == mark and close(self._made(was).cut, made.cut):
            return was
        label = {"label": was["label"]} if "label" in was else {}
        return {"name": made.name, "kind": made.cut["kind"], **label, "link": mark, **made.cut}

    def _made(self, table: Table) -> LinkFeature:
        cut = {key: value for key, value in table.items() if key not in _OWN}
        return LinkFeature(*read_mark(table["link"], self.path), cut, table["name"])

    @cached_property
    def _first(self) -> int:
        return next((at for at, table in enumerate(self._features) if _is_marked(table)), len(self._features))

    @cached_property
    def _without_links(self) -> Reading | None:
        try:
            return self._reading(self.own)
        except PartrevError:
            self._reading(self._features)  # a fault of its own is an error
            return None

    def _reading(self, features: Sequence[Table]) -> Reading:
        return Reading(TableReader({**self.tables, "feature": list(features)}, self.path, self.neighbour).model())


def table_text(table: Table, header: str = "[[feature]]") -> str:
    """Write a feature's table, with a line for each corner of an outline."""
    lines = [header]
    for key, value in table.items():
        if key == "profile" and isinstance(value, list):
            lines += ["profile = [", *(f"    {_spelt(corner)}," for corner in value), "]"]
        else:
            lines.append(f"{key} = {_spelt(value)}")
    return "\n".join(lines) + "\n"


def _spelt(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_spelt(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_spelt, value))}]"
    return json.dumps(value, ensure_ascii=False).removesuffix(".0").replace("\x7f", "\\u007f")


def _is_marked(table: Table) -> bool:
    return isinstance(table.get("name"), str) and is_mark(table.get("link"))


def _only_cuts(table: Table) -> bool:
    return table.get("op") == "cut" or table.get("kind") in _CUTS
