"""The plug-in for a STEP, IGES or BREP file."""

from partrev.formats.step.dialect import DIALECT
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading


class StepFormat(Format):
    """STEP, IGES and BREP files, which hold shapes without a history."""

    name = "step"
    title = "a STEP, IGES or BREP file"
    dialect = DIALECT
    unsettable_hint = "`partrev recover` makes a native part of a solid."
    rules = "partrev.geometry.imported"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.step.reader import read

        return read(data, path, neighbour)


FORMAT = StepFormat()
