"""The plug-in for a file of variables."""

from partrev.formats.native.dialect import DIALECT
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading


class SharedVariablesFormat(Format):
    """Variables that native files share, `*.vars.toml`."""

    name = "variables"
    title = "a file of variables"
    dialect = DIALECT
    rules = "partrev.formats.native.variables.rules"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.variables.reader import read

        return read(data, path, neighbour)


FORMAT = SharedVariablesFormat()
