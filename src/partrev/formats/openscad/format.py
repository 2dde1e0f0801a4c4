"""The plug-in for an OpenSCAD file."""

from partrev.formats.openscad.dialect import DIALECT
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading


class OpenSCADFormat(Format):
    """OpenSCAD's `.scad` programs and `.csg` trees."""

    name = "openscad"
    title = "an OpenSCAD file"
    dialect = DIALECT
    rules = "partrev.formats.openscad.builders.rules"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.openscad.reader import read

        return read(data, path, neighbour)


FORMAT = OpenSCADFormat()
