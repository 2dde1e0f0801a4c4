"""Settings made in the text of an assembly or a file of variables, which keeps its comments and layout."""

from collections.abc import Iterable, Mapping
from typing import Any

from partrev import formats
from partrev.formats.assembly.reader import definitions
from partrev.formats.native.editor import rewrite
from partrev.formats.native.text import Text, parse
from partrev.model.errors import PartrevError
from partrev.model.native.assembly import LINK
from partrev.model.native.formulas import inside
from partrev.model.native.library import check_keys
from partrev.model.native.settings import Setting, read_setting

Tables = Mapping[str, Any]


def with_settings(data: bytes, path: str, neighbour: formats.Neighbour, settings: Iterable[str]) -> bytes:
    """Raises PartrevError unless the whole file still reads."""
    text = Text.decode(data, path)
    tables = old = parse(text.text, path)
    try:
        check_keys(old.get("variables", {}), None)
        names = dict.fromkeys(definition.name for definition in definitions(old))
        for setting in settings:
            tables = _with_setting(tables, read_setting(setting, names, tables.get("variables", {})))
    except PartrevError as error:
        raise inside(path, error) from None
    written = text.encode(rewrite(text.text, old, tables, path))
    formats.read(written, path, neighbour)
    return written


def _with_setting(tables: Tables, setting: Setting) -> Tables:
    if not setting.feature:
        variables = {**tables.get("variables", {}), str(setting.path[0]): setting.value}
        return {**tables, "variables": {name: typed for name, typed in variables.items() if typed is not None}}
    new = next(each for each in definitions(tables) if each.name == setting.feature).with_setting(setting)

    def changed(table: Tables) -> Tables:
        rule = {"rule": new.type if setting.path == ("rule",) else table["rule"]} if new.kind == LINK else {}
        return {"name": new.name, **rule, **new.typed}

    return {**tables, new.kind: [changed(each) if each["name"] == new.name else each for each in tables[new.kind]]}
