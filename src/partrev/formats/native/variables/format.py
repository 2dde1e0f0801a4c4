"""The plug-in for a file of variables."""

from collections.abc import Callable, Sequence

from partrev.formats.native.dialect import DIALECT
from partrev.model.feature import Model
from partrev.parts.edited import Edited
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading
from partrev.parts.references import Summary


class SharedVariablesFormat(Format):
    """Variables that native files share, `*.vars.toml`."""

    name = "variables"
    title = "a file of variables"
    dialect = DIALECT
    takes_settings_in = "file"
    rules = "partrev.formats.native.variables.rules"
    holds = "values"
    has_features = True

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.variables.reader import read

        return read(data, path, neighbour)

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        from partrev.formats.native.settings import assembly_with_settings

        return assembly_with_settings(data, path, neighbour, settings)

    def references(self, path: str, load: Callable[[], bytes], model: Callable[[], Model]) -> Summary:
        from partrev.formats.native.references import summary_of

        return summary_of(load(), path, model)


FORMAT = SharedVariablesFormat()
