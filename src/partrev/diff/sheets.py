"""Changes to a spreadsheet: its values first, then its aliases, its headings and the cells that only moved."""

from collections.abc import Iterator
from dataclasses import replace

from partrev.base.words import counted, listed, shorten
from partrev.diff.cells import heading_of
from partrev.diff.formulas import DrivingFormulas
from partrev.diff.pairing import DiffFinding, Pairing
from partrev.diff.parameters import parameter_findings, value_finding
from partrev.model.differences import Change
from partrev.model.feature import Feature

FEW = 2  # more changed headings than this are one change


def sheet_findings(pairing: Pairing, old: Feature, new: Feature) -> Iterator[DiffFinding]:
    """Compare a pair of spreadsheets, cell by cell."""
    pairs = pairing.cells[new.name]
    back = {after: before for before, after in pairs.items()}
    cells = [(back.get(cell, ""), cell) for cell in new.parameters]
    cells += [(cell, "") for cell in old.parameters if cell not in pairs]
    aliases, headings = [], []
    for before, after in cells:
        a, b = old.parameters.get(before), new.parameters.get(after)
        paths = [{(): cell} if cell in sheet.expressions else {} for sheet, cell in ((old, before), (new, after))]
        if (a == b and not any(paths)) or (a and a.computed) or (b and b.computed):
            continue
        cell, alias = after or before, (b and b.alias) or (a and a.alias)
        if a and b and a.alias != b.alias:
            text = f"{cell} alias {a.alias or 'none'} → {b.alias or 'none'}"
            aliases.append(DiffFinding(Change("label", cell, a.alias, b.alias, text)))
        title = alias or _with_heading(new if after else old, cell)
        formulas = DrivingFormulas(pairing, old, paths[0], new, paths[1])  # type: ignore[arg-type]
        found = value_finding(pairing.words, formulas, cell, alias or cell, title, a, b, by_unit=True)
        if found and not alias and not any(paths) and all(isinstance(side.value, str) for side in (a, b) if side):
            headings.append(found)
        elif found:
            yield found
    yield from parameter_findings(pairing, _without_cells(old), _without_cells(new))
    yield from aliases
    yield from headings if len(headings) <= FEW else [_together([found.change for found in headings])]
    if moved := {before: after for before, after in pairs.items() if before != after}:
        text = f"{counted(len(moved), 'cell')} moved ({listed([f'{a} → {b}' for a, b in moved.items()], 2)})"
        yield DiffFinding(Change("label", "addresses", list(moved), list(moved.values()), text))


def _together(changes: list[Change]) -> DiffFinding:
    old = {change.field: change.old for change in changes if change.old is not None}
    new = {change.field: change.new for change in changes if change.new is not None}
    text = f"text in {len(changes)} cells: {listed([change.text for change in changes], 2)}"
    return DiffFinding(Change("parameter", "text", old, new, text))


def _with_heading(sheet: Feature, cell: str) -> str:
    """A cell without an alias goes by the text to its left."""
    heading = heading_of(sheet, cell)
    if heading and not isinstance(sheet.value(cell), str):
        return f"{cell} ({shorten(heading, 30)})"
    return cell


def _without_cells(sheet: Feature) -> Feature:
    """What is left are the formulas that bind ranges of cells."""
    bindings = {path: text for path, text in sheet.expressions.items() if path not in sheet.parameters}
    return replace(sheet, parameters={}, expressions=bindings)
