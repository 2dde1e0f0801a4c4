"""Settings for a what-if. Other files read a native file's text, so that is where its settings go."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.parts.file_tree import FileTree
from partrev.parts.formats import format_of


def written_with(tree: FileTree, settings: Mapping[str, Sequence[str]]) -> dict[str, bytes]:
    """The bytes of the native files among them."""
    written = {}
    for path, made in settings.items():
        form = format_of(path)
        if form in (None, "step"):
            raise PartrevError(
                "it has no fields to set", "Use --set on a part, an assembly or a file of values.", path=path
            )
        if form == "openscad":
            from partrev.formats.openscad import settings as scad

            written[path] = scad.with_settings(tree.read(path), path, partial(_beside, tree, path), made)[0]
        if form in ("native", "assembly", "variables"):
            from partrev.formats.native.assembly.edits import with_settings

            edit = _part_with_settings if form == "native" else with_settings
            written[path] = edit(tree.read(path), path, partial(_beside, tree, path), made)
    return written


def _part_with_settings(data: bytes, path: str, neighbour: Callable[[str], bytes | None], made: Sequence[str]) -> bytes:
    from partrev.base.text import Text
    from partrev.base.toml.editor import rewrite
    from partrev.base.toml.parsing import parse
    from partrev.formats.native.model.formulas import inside
    from partrev.formats.native.model.library import feature_tables
    from partrev.formats.native.model.settings import read_setting
    from partrev.formats.native.part_file import with_setting
    from partrev.formats.native.reader import TableReader

    text = Text.decode(data, path)
    old = parse(text.text, path)
    tables: Mapping[str, Any] = old
    types, names = TableReader(old, path, neighbour).types, dict.fromkeys(t["name"] for t in feature_tables(old))
    try:
        for setting in made:
            tables = with_setting(tables, read_setting(setting, names, tables.get("variables", {})), types)
    except PartrevError as error:
        raise inside(path, error) from None
    TableReader(tables, path, neighbour)
    return text.encode(rewrite(text.text, old, tables, path))


def _beside(tree: FileTree, path: str, name: str) -> bytes | None:
    return tree.get(beside(path, name))
