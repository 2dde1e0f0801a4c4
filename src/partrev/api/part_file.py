"""A native part's file: its tables, edits to them, and writing it back with its comments and layout."""

import posixpath
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from partrev.api.parts import PartSource, files_beside, open_part, split_revision
from partrev.formats import format_of
from partrev.formats.native.editor import rewrite
from partrev.formats.native.reader import TableReader
from partrev.formats.native.text import parse
from partrev.model.errors import PartrevError
from partrev.model.native.fields import shown
from partrev.model.native.formulas import inside
from partrev.model.native.library import check_keys, definition_in, feature_tables
from partrev.model.native.settings import Setting, read_setting
from partrev.model.text import Text
from partrev.repo.layout import write_whole

Tables = Mapping[str, Any]


class PartFile:
    """Every save starts from the text as it was opened, so that an undone edit leaves no trace."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        require_native(path)
        self.path = path
        self._on_disk = data
        self._text = Text("[variables]\n") if data is None else Text.decode(data, str(path))
        self.tables: Tables = parse(self._text.text, str(path))

    @classmethod
    def open(cls, path: Path) -> "PartFile":
        _require_on_disk(path)
        require_native(path)
        return cls(path, open_part(path).data)

    def reader(self, tables: Tables, unsaved: Mapping[str, bytes] = {}) -> TableReader:
        """`unsaved` stands in for files beside the part."""
        on_disk, others = files_beside(self.path), {posixpath.normpath(name): data for name, data in unsaved.items()}
        return TableReader(tables, str(self.path), lambda name: others.get(name) or on_disk(name))

    def bytes_of(self, tables: Tables) -> bytes:
        return self._text.encode(rewrite(self._text.text, self.tables, tables, str(self.path)))

    def move_to(self, path: Path) -> None:
        require_native(path)
        if path.resolve() != self.path.resolve():
            self.path, self._on_disk = path, None

    def write(self, tables: Tables) -> None:
        data = self.bytes_of(tables)
        _replace(self.path, self._on_disk, data)
        self._on_disk = data


def _replace(path: Path, old: bytes | None, new: bytes) -> None:
    target = path.resolve()  # through a symbolic link, not over it
    if old is not None and target.is_file():
        if target.read_bytes() != old:
            raise PartrevError(f"{path}: it changed on disk meanwhile", "Open it again, and repeat the edit.")
        if new == old:
            return
    if target.is_file() and not target.stat().st_mode & 0o222:
        raise PartrevError(f"{path}: the file is read-only", "Make it writable, or edit a copy.")
    write_whole(target, new)


def _require_on_disk(path: Path) -> None:
    if split_revision(path)[1] is not None:
        raise PartrevError(f"{path}: a revision never changes", f"Use `partrev restore {path}` to get a file.")


def require_native(path: Path) -> None:
    if format_of(path.name) == "freecad":
        hint = f"Edit it in FreeCAD, or change a value: partrev set {path} NAME.FIELD=VALUE"
        raise PartrevError(f"{path}: a FreeCAD document, not a native part", hint)
    if format_of(path.name) != "native":
        raise PartrevError(f"{path}: not a native part", "The name of one ends in .part.toml.")


def with_setting(tables: Tables, setting: Setting, types: Mapping[str, Any]) -> Tables:
    if not setting.feature:
        variables = {**tables.get("variables", {}), str(setting.path[0]): setting.value}
        return {**tables, "variables": {name: typed for name, typed in variables.items() if typed is not None}}
    features = list(tables["feature"])
    at = [str(table.get("name")) for table in features].index(setting.feature)
    if setting.path == ("kind",):
        features[at] = {**features[at], "kind": setting.value}
    else:
        typed = definition_in(features[at], at + 1, types).with_setting(setting).typed
        features[at] = {"name": setting.feature, "kind": features[at]["kind"], **typed}
    return {**tables, "feature": features}


def set_in_file(
    path: Path, settings: Sequence[str], *, verify: bool = True, warn: Callable[[str], None] = lambda _: None
) -> list[str]:
    """Gives a line for each value that changed. With `verify`, a FreeCAD document is written only if it rebuilds."""
    _require_on_disk(path)
    if format_of(path.name) == "openscad":
        return _set_in_scad(open_part(path), settings, warn, verify=verify)
    if format_of(path.name) not in ("freecad", "assembly", "variables"):
        return _set_in_native(path, settings)
    part = open_part(path)
    warnings: list[str] = []
    if format_of(path.name) == "freecad":
        from partrev.api.merging.settings import with_settings as in_document

        data, lines = in_document(part, settings, warnings.append, verify=verify)
    else:
        from partrev.formats.assembly.edits import with_settings

        data = with_settings(part.data, part.path, part.neighbour, settings)
        lines = _changes(*(parse(Text.decode(each, part.path).text, part.path) for each in (part.data, data)))
    _replace(path, part.data, data)
    for warning in warnings:
        warn(warning)
    return lines


def _set_in_scad(part: PartSource, settings: Sequence[str], warn: Callable[[str], None], *, verify: bool) -> list[str]:
    from partrev.formats.openscad.consent import NotCompiledError
    from partrev.formats.openscad.settings import with_settings

    data, lines = with_settings(part.data, part.path, part.neighbour, settings)
    try:
        _ = verify and PartSource.of(part.path, lambda: data, part.neighbour).reading
    except NotCompiledError as error:
        warn(error.message)
    _replace(Path(part.path), part.data, data)
    return lines


def _set_in_native(path: Path, settings: Sequence[str]) -> list[str]:
    """The file may be a bad one, so long as the settings mend it."""
    if format_of(path.name) != "native":
        hint = "`set` takes .FCStd, .part.toml, .asm.toml, .vars.toml and .scad files."
        hint += " `partrev recover` makes a native part of a solid." * (format_of(path.name) == "step")
        raise PartrevError(f"{path}: it has no values that `set` can change", hint)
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
