"""The plug-in for a native part."""

from partrev.formats.native.dialect import DIALECT
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading


class NativePartFormat(Format):
    """Native parts, `*.part.toml`."""

    name = "native"
    title = "a native part"
    dialect = DIALECT
    rules = "partrev.formats.native.builders.rules"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.reader import read

        return read(data, path, neighbour)


FORMAT = NativePartFormat()
