"""The plug-in for a native assembly."""

from partrev.formats.native.dialect import DIALECT
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading


class NativeAssemblyFormat(Format):
    """Native assemblies, `*.asm.toml`."""

    name = "assembly"
    title = "a native assembly"
    dialect = DIALECT
    rules = "partrev.formats.native.assembly.rules"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.assembly.reader import read

        return read(data, path, neighbour)


FORMAT = NativeAssemblyFormat()
