"""Settings written into a native file, which keeps its comments and layout."""

from collections.abc import Mapping, Sequence
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.base.toml.editor import rewrite
from partrev.base.toml.parsing import parse
from partrev.formats.native.assembly import edits
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.library import check_keys, feature_tables
from partrev.formats.native.model.settings import read_setting
from partrev.formats.native.part_file import with_setting
from partrev.formats.native.reader import TableReader
from partrev.model.fields import shown
from partrev.parts.edited import Edited
from partrev.parts.reading import Neighbour

Tables = Mapping[str, Any]


def part_with_settings(data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str]) -> Edited:
    """Write settings into a part. The file may be a bad one, so long as the settings mend it."""
    text = Text.decode(data, path)
    before = parse(text.text, path)
    tables: Tables = before
    types = TableReader({**tables, "feature": [], "variables": {}}, path, neighbour).types
    try:
        check_keys(tables.get("variables", {}), None)
        names = dict.fromkeys(str(table.get("name")) for table in feature_tables(tables))
        for setting in settings:
            tables = with_setting(tables, read_setting(setting, names, tables.get("variables", {})), types)
    except PartrevError as error:
        raise inside(path, error) from None
    TableReader(tables, path, neighbour)  # raises unless the whole part reads
    return Edited(text.encode(rewrite(text.text, before, tables, path)), _changes(before, tables))


def assembly_with_settings(data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str]) -> Edited:
    """Write settings into an assembly or a file of variables."""
    written = edits.with_settings(data, path, neighbour, settings)
    return Edited(written, _changes(*(parse(Text.decode(each, path).text, path) for each in (data, written))))


def _changes(before: Tables, tables: Tables) -> list[str]:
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
