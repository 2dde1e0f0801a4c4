"""Cells that are joined into one. FreeCAD keeps only the first, and drops or fails to load what the others hold."""

from collections.abc import Iterator

from partrev.formats.freecad.archive import Element
from partrev.model.expressions.cells import address, position


def swallowed_cells(sheet: Element | None) -> Iterator[tuple[str, str]]:
    """Each cell that is in use though it lies under another's span, with that other. `sheet` is the object's XML."""
    cells = [] if sheet is None else sheet.findall("Properties/Property/Cells/Cell")
    places = {cell: at for cell in cells if (at := position(cell.get("address", "")))}
    sizes = {cell: (int(cell.get("rowSpan", "1")), int(cell.get("colSpan", "1"))) for cell in places}
    joined = [cell for cell, size in sizes.items() if max(size) > 1]
    for first in joined:
        for cell in places:
            if cell is not first and (cell.get("content") or cell.get("alias") or cell in joined):
                axes = zip(places[first], sizes[first], places[cell], sizes[cell], strict=True)
                if all(start < at + length and at < start + span for start, span, at, length in axes):
                    yield address(*places[cell]), address(*places[first])
