"""The plug-in for a STEP, IGES or BREP file."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.formats.step.dialect import DIALECT
from partrev.model.feature import Model
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading
from partrev.parts.references import Reference, Summary

if TYPE_CHECKING:
    from partrev.parts.layout import Layout, LayoutRequest
    from partrev.parts.part_source import PartSource


class StepFormat(Format):
    """STEP, IGES and BREP files, which hold shapes without a history."""

    name = "step"
    title = "a STEP, IGES or BREP file"
    dialect = DIALECT
    unsettable_hint = "`partrev recover` makes a native part of a solid."
    rules = "partrev.geometry.imported"
    holds = "part"

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.step.reader import read

        return read(data, path, neighbour)

    def placed(self, source: "PartSource", request: "LayoutRequest") -> "Layout":
        from partrev.formats.step.reader import placed_bodies
        from partrev.parts.layout import Gap, Layout, Placed

        bodies, unread = placed_bodies(source.data, source.path)
        return Layout(list(map(Placed, bodies)), list(map(Gap, unread)), floating=True)

    def references(self, path: str, load: Callable[[], bytes], model: Callable[[], Model]) -> Summary:
        from partrev.formats.step.text import examine

        data = load()
        with suppress(PartrevError):  # whoever reads it is told what is wrong
            return Summary(tuple(Reference("include", name) for name in examine(data, path).files))
        return Summary()


FORMAT = StepFormat()
