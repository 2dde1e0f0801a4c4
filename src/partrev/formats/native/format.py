"""The plug-in for a native part."""

from collections.abc import Sequence

from partrev.formats.native.dialect import DIALECT
from partrev.parts.edited import Edited
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading


class NativePartFormat(Format):
    """Native parts, `*.part.toml`."""

    name = "native"
    title = "a native part"
    dialect = DIALECT
    takes_settings_in = "file"
    rules = "partrev.formats.native.builders.rules"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.native.reader import read

        return read(data, path, neighbour)

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        from partrev.formats.native.settings import part_with_settings

        return part_with_settings(data, path, neighbour, settings)


FORMAT = NativePartFormat()
