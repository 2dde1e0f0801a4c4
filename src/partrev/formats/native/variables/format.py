"""The plug-in for a file of variables."""

from collections.abc import Sequence

from partrev.formats.native.dialect import DIALECT
from partrev.formats.native.toml_format import TomlFormat
from partrev.parts.edited import Edited
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour, Reading
from partrev.parts.references import Summary


class SharedVariablesFormat(TomlFormat):
    """Variables that native files share, `*.vars.toml`."""

    name = "variables"
    title = "a file of variables"
    dialect = DIALECT
    takes_settings_in = "file"
    rules = "partrev.formats.native.variables.rules"
    holds = "values"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.variables.reader import read

        return read(data, path, neighbour)

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        from partrev.formats.native.model.settings import read_setting, with_variable
        from partrev.formats.native.table_edits import Tables, with_edit

        def edit(tables: Tables) -> Tables:
            for setting in settings:
                tables = with_variable(tables, read_setting(setting, (), tables.get("variables", {})))
            return tables

        return with_edit(data, path, neighbour, edit)

    def references(self, source: "PartSource") -> Summary:
        from partrev.formats.native.references import summary_of

        return summary_of(source)


FORMAT = SharedVariablesFormat()
