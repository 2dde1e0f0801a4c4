"""An edit to a native file's tables, written into its text and reported value by value."""

from collections.abc import Callable, Mapping
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.base.toml.parsing import parse
from partrev.formats.native.editor import rewrite
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.library import check_keys
from partrev.model.fields import shown
from partrev.parts import formats
from partrev.parts.edited import Edited
from partrev.parts.reading import Neighbour

Tables = Mapping[str, Any]


def with_edit(data: bytes, path: str, neighbour: Neighbour, edit: Callable[[Tables], Tables]) -> Edited:
    """Write the edited tables into the file's text. Raises PartrevError unless the whole file still reads."""
    text = Text.decode(data, path)
    old = parse(text.text, path)
    try:
        check_keys(old.get("variables", {}), None)
        new = edit(old)
    except PartrevError as error:
        raise inside(path, error) from None
    written = rewrite(text.text, old, new, path)
    formats.read(text.encode(written), path, neighbour)
    return Edited(text.encode(written), changed_values(old, parse(written, path)))


def changed_values(before: Tables, tables: Tables) -> list[str]:
    """Give "name: old → new" for each variable and field that differs."""
    arrays = ("feature", "instance", "link")
    pairs = (pair for key in arrays for pair in zip(before.get(key, ()), tables.get(key, ()), strict=True))
    changed = [("", before.get("variables", {}), tables.get("variables", {}))]
    changed += [(f"{old['name']}.", old, new) for old, new in pairs if old is not new]
    return [
        f"{prefix}{key}: {_value(old, key)} → {_value(new, key)}"
        for prefix, old, new in changed
        for key in {**old, **new}
        if old.get(key) != new.get(key)
    ]


def _value(table: Tables, key: str) -> str:
    return shown(table[key]) if key in table else "not set"
