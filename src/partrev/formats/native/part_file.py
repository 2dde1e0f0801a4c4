"""A native part's file: its tables, edits to them, and writing it back with its comments and layout."""

import posixpath
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.root import find_root
from partrev.base.text import Text
from partrev.base.toml.parsing import parse
from partrev.formats.native.editor import rewrite
from partrev.formats.native.model.library import definition_in
from partrev.formats.native.model.settings import Setting, with_variable
from partrev.formats.native.reader import TableReader
from partrev.parts.formats import format_of
from partrev.parts.opening import files_beside
from partrev.repo.outputs import Output, note_output, replace_file, writable
from partrev.repo.part_arguments import open_part, require_on_disk
from partrev.storage.records import content_hash

Tables = Mapping[str, Any]


class PartFile:
    """A part's file. Every save starts from the text as it was opened, so an undone edit leaves no trace."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        require_native(path)
        self.path = path
        self._on_disk = data
        self._is_opened = data is not None  # else all that it saves is a script's output
        self._text = Text("[variables]\n") if data is None else Text.decode(data, str(path))
        self.tables: Tables = parse(self._text.text, str(path))

    @classmethod
    def open(cls, path: Path) -> "PartFile":
        """Open a native part that is on disk."""
        require_on_disk(path)
        require_native(path)
        return cls(path, open_part(path).data)

    def reader(self, tables: Tables, unsaved: Mapping[str, bytes] = {}) -> TableReader:
        """Read these tables as the part. `unsaved` stands in for files beside it."""
        on_disk, others = files_beside(self.path), {posixpath.normpath(name): data for name, data in unsaved.items()}
        return TableReader(tables, str(self.path), lambda name: others.get(name) or on_disk(name))

    def bytes_of(self, tables: Tables) -> bytes:
        """Give the file as it would be with these tables."""
        return self._text.encode(rewrite(self._text.text, self.tables, tables, str(self.path)))

    def move_to(self, path: Path) -> None:
        """Make later saves go to another path."""
        require_native(path)
        if path.resolve() != self.path.resolve():
            self.path, self._on_disk, self._is_opened = path, None, False

    def write(self, tables: Tables, *, force: bool = False) -> None:
        """Save these tables. Without `force`, it refuses to replace what someone else has written."""
        data = self.bytes_of(tables)
        if self._on_disk is None or force:  # it is no edit of what is there
            Output(writable(self.path), force=force, spare=[content_hash(data)]).write(data)
        else:
            replace_file(self.path, self._on_disk, data)
            target = self.path.resolve()
            if not self._is_opened and (root := find_root(target.parent)):
                note_output(root, target, data)
        self._on_disk = data


def require_native(path: Path) -> None:
    """Refuse a path that is not a native part's."""
    if format_of(path.name) == "freecad":
        hint = f"Edit it in FreeCAD, or change a value: partrev set {path} NAME.FIELD=VALUE"
        raise PartrevError("a FreeCAD document, not a native part", hint, path=path)
    if format_of(path.name) != "native":
        raise PartrevError("not a native part", "The name of one ends in .part.toml.", path=path)


def with_setting(tables: Tables, setting: Setting, types: Mapping[str, Any]) -> Tables:
    """Give a copy of a part's tables with one field or variable set."""
    if not setting.feature:
        return with_variable(tables, setting)
    features = list(tables["feature"])
    at = [str(table.get("name")) for table in features].index(setting.feature)
    if setting.path == ("kind",):
        features[at] = {**features[at], "kind": setting.value}
    else:
        typed = definition_in(features[at], at + 1, types).with_setting(setting).typed
        features[at] = {"name": setting.feature, "kind": features[at]["kind"], **typed}
    return {**tables, "feature": features}
