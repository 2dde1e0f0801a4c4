"""Settings written into a native part, which keeps its comments and layout."""

from collections.abc import Sequence

from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.base.toml.parsing import parse
from partrev.formats.native.editor import rewrite
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.library import check_keys, feature_tables
from partrev.formats.native.model.settings import read_setting
from partrev.formats.native.part_file import with_setting
from partrev.formats.native.reader import TableReader
from partrev.formats.native.table_edits import Tables, changed_values
from partrev.parts.edited import Edited
from partrev.parts.reading import Neighbour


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
    return Edited(text.encode(rewrite(text.text, before, tables, path)), changed_values(before, tables))
