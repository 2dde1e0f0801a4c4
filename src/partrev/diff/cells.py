"""Which cell of a spreadsheet is which, after rows and columns were inserted or removed."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace

from partrev.model.feature import Feature


def pair_cells(old: Feature, new: Feature) -> dict[str, str]:
    """Map each old cell's address to its new one. Aliases and headings show how far the cells around them went."""
    pairs = _unique(old, new, lambda sheet, cell: sheet.parameters[cell].alias)
    taken = set(pairs.values())
    for key in (_heading, _named_content):
        for before, after in _unique(_rest(old, pairs), _rest(new, taken), key).items():
            pairs[before] = after
            taken.add(after)
    rows: dict[int, int] = {}
    columns: dict[int, Counter[int]] = {}
    for before, after in pairs.items():
        (column, row), (new_column, new_row) = _split(before), _split(after)
        rows.setdefault(row, new_row - row)
        columns.setdefault(column, Counter())[new_column - column] += 1
    known, lettered = sorted(rows), sorted(columns)

    def shifted(cell: str, *, with_next: bool = False) -> str:
        """As far as the nearest known row above it went, or the one below it."""
        column, row = _split(cell)
        above = min(bisect_right(known, row) + (1 if with_next else 0), len(known))
        step = rows[known[above - 1]] if above else 0
        left = bisect_right(lettered, column)
        column += columns[lettered[left - 1]].most_common(1)[0][0] if left else 0
        return f"{_letters(column)}{row + step}"

    # A heading that is not unique goes with the rows above it or below it, whichever finds it again.
    for with_next in (False, True):
        for before in [cell for cell in old.parameters if cell not in pairs and _heading(old, cell)]:
            after = shifted(before, with_next=with_next)
            if after in new.parameters and after not in taken and _heading(new, after) == _heading(old, before):
                pairs[before] = after
                taken.add(after)
                rows.setdefault(_split(before)[1], _split(after)[1] - _split(before)[1])
    known = sorted(rows)
    for place in (shifted, lambda cell: cell):
        # A row that nothing marks may be one that was removed, so it must not take the cells of the row below it.
        for before in sorted(old.parameters, key=lambda cell: _split(cell)[1] not in rows):
            after = place(before)
            if (
                before not in pairs
                and after in new.parameters
                and after not in taken
                and _may_be(old, before, new, after)
            ):
                pairs[before] = after
                taken.add(after)
    return pairs


def _may_be(old: Feature, before: str, new: Feature, after: str) -> bool:
    """Under another alias, a cell is the same one only if it holds the same, or has the same heading."""
    a, b = old.parameters[before], new.parameters[after]
    return (
        not (a.alias and b.alias)
        or a.value == b.value is not None
        or heading_of(old, before) == heading_of(new, after) != ""
        or _named_content(old, before) == _named_content(new, after)
    )


def heading_of(sheet: Feature, cell: str) -> str:
    """Give the text to the left of a cell."""
    column, row = _split(cell)
    left = f"{_letters(column - 1)}{row}"
    return _heading(sheet, left) if left in sheet.parameters else ""


def _rest(sheet: Feature, paired: Collection[str]) -> Feature:
    return replace(sheet, parameters={cell: item for cell, item in sheet.parameters.items() if cell not in paired})


def _named_content(sheet: Feature, cell: str) -> str:
    parameter = sheet.parameters[cell]
    content = sheet.expressions.get(cell) if parameter.value is None else parameter.value
    return repr(content) if parameter.alias else ""


def _heading(sheet: Feature, cell: str) -> str:
    parameter = sheet.parameters[cell]
    is_text = isinstance(parameter.value, str) and not parameter.computed and cell not in sheet.expressions
    return parameter.value if is_text else ""


def _unique(old: Feature, new: Feature, key: Callable[[Feature, str], str]) -> dict[str, str]:
    sides = []
    for sheet in (old, new):
        keys = {cell: key(sheet, cell) for cell in sheet.parameters}
        counts = Counter(keys.values())
        sides.append({value: cell for cell, value in keys.items() if value and counts[value] == 1})
    return {cell: sides[1][value] for value, cell in sides[0].items() if value in sides[1]}


def _split(cell: str) -> tuple[int, int]:
    """Column and row, from 1. Zeros for a name that is no address."""
    found = re.fullmatch(r"([A-Z]?)([A-Z])(\d{1,6})", cell)
    if not found:
        return 0, 0
    return 26 * (ord(found[1] or "@") - 64) + ord(found[2]) - 64, int(found[3])


def _letters(column: int) -> str:
    first, last = divmod(column - 1, 26)
    return (chr(64 + first) if first > 0 else "") + chr(65 + last) if column > 0 else ""
