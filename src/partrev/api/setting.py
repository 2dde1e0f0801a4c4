"""`partrev set`: values changed in a file of any format that has them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.base.toml.parsing import parse
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.library import check_keys, feature_tables
from partrev.formats.native.model.settings import read_setting
from partrev.formats.native.part_file import PartFile, Tables, replace_file, require_on_disk, with_setting
from partrev.model.fields import shown
from partrev.parts.formats import format_of
from partrev.parts.part_source import PartSource
from partrev.repo.part_arguments import open_part


def set_in_file(
    path: Path, settings: Sequence[str], *, verify: bool = True, warn: Callable[[str], None] = lambda _: None
) -> list[str]:
    """Gives a line for each value that changed. With `verify`, a FreeCAD document is written only if it rebuilds."""
    require_on_disk(path)
    if format_of(path.name) == "openscad":
        return _set_in_scad(open_part(path), settings, warn, verify=verify)
    if format_of(path.name) not in ("freecad", "assembly", "variables"):
        return _set_in_native(path, settings)
    part = open_part(path)
    warnings: list[str] = []
    if format_of(path.name) == "freecad":
        from partrev.formats.freecad.settings import with_settings as in_document

        data, lines = in_document(part, settings, warnings.append, verify=verify)
    else:
        from partrev.formats.native.assembly.edits import with_settings

        data = with_settings(part.data, part.path, part.neighbour, settings)
        lines = _changes(*(parse(Text.decode(each, part.path).text, part.path) for each in (part.data, data)))
    replace_file(path, part.data, data)
    for warning in warnings:
        warn(warning)
    return lines


def _set_in_scad(part: PartSource, settings: Sequence[str], warn: Callable[[str], None], *, verify: bool) -> list[str]:
    from partrev.formats.openscad.settings import with_settings
    from partrev.parts.consent import NotCompiledError

    data, lines = with_settings(part.data, part.path, part.neighbour, settings)
    try:
        _ = verify and PartSource.of(part.path, lambda: data, part.neighbour).reading
    except NotCompiledError as error:
        warn(error.message)
    replace_file(Path(part.path), part.data, data)
    return lines


def _set_in_native(path: Path, settings: Sequence[str]) -> list[str]:
    """The file may be a bad one, so long as the settings mend it."""
    if format_of(path.name) != "native":
        hint = "`set` takes .FCStd, .part.toml, .asm.toml, .vars.toml and .scad files."
        hint += " `partrev recover` makes a native part of a solid." * (format_of(path.name) == "step")
        raise PartrevError("it has no values that `set` can change", hint, path=path)
    file = PartFile.open(path)
    before = tables = file.tables
    types = file.reader({**tables, "feature": [], "variables": {}}).types
    try:
        check_keys(tables.get("variables", {}), None)
        names = dict.fromkeys(str(table.get("name")) for table in feature_tables(tables))
        for text in settings:
            tables = with_setting(tables, read_setting(text, names, tables.get("variables", {})), types)
    except PartrevError as error:
        raise inside(str(path), error) from None
    file.reader(tables)
    file.write(tables)
    return _changes(before, tables)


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
