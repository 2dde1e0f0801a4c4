"""The plug-in for an OpenSCAD file."""

from collections.abc import Sequence

from partrev.formats.openscad.dialect import DIALECT
from partrev.parts.edited import Edited
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading


class OpenSCADFormat(Format):
    """OpenSCAD's `.scad` programs and `.csg` trees."""

    name = "openscad"
    title = "an OpenSCAD file"
    dialect = DIALECT
    takes_settings_in = "file"
    rules = "partrev.formats.openscad.builders.rules"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.openscad.reader import read

        return read(data, path, neighbour)

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        from partrev.formats.openscad.settings import with_settings

        return with_settings(data, path, neighbour, settings, verify=verify)


FORMAT = OpenSCADFormat()
