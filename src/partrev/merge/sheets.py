"""Where each version's cells lie in the merged spreadsheet."""

from bisect import bisect_right
from collections.abc import Callable, Mapping

from partrev.diff.cells import pair_cells
from partrev.model.conflicts import SIDES, Side, other
from partrev.model.expressions.cells import address, position
from partrev.model.feature import Feature

Places = dict[Side, dict[str, str]]


def cell_places(held: Mapping[Side, Feature], *, our_layout: bool = False) -> Places:
    """Give, for each version, the address that each of its cells has in the merge.

    The side that moved cells gives the layout, which makes room for the rows that the other side inserted. Any other
    new row that finds its place taken goes below all the rest.
    """
    cells = {version: [key for key in sheet.parameters if position(key)] for version, sheet in held.items()}
    places = {version: {cell: cell for cell in cells[version]} for version in held}
    if len(held) < 3:
        return places
    pairs = {side: _pairs(held["base"], held[side], cells["base"]) for side in SIDES}
    moved = [side for side in SIDES if any(old != new for old, new in pairs[side].items())]
    host: Side = moved[0] if moved and not our_layout else "ours"
    guest = other(host)
    used = {*cells[host]}
    spare: dict[tuple[Side, int], int] = {}
    bottom = max((_at(cell)[0] for each in cells.values() for cell in each), default=0)
    if moved:
        bottom *= 2
    bottom = min(bottom, sum(max((_at(cell)[0] for cell in cells[side]), default=0) for side in SIDES))

    def below(version: Side, cell: str) -> str:
        row, column = _at(cell)
        return address(spare.setdefault((version, row), bottom + len(spare) + 1), column)

    shifted = _shift(pairs[host])
    for cell in cells["base"]:
        if cell in pairs[host]:
            places["base"][cell] = pairs[host][cell]
        else:
            places["base"][cell] = below("base", cell) if shifted(cell) in used else shifted(cell)
    places[guest] = {new: places["base"][old] for old, new in pairs[guest].items()}
    shifted, old_places = _shift(places[guest]), set(places["base"].values())
    added = [cell for cell in cells[guest] if cell not in places[guest]]

    def is_taken(cell: str) -> bool:
        """Otherwise both sides filled one cell, which is for the user to settle."""
        there = held[host].parameters.get(shifted(cell))
        aliases = {there.alias, held[guest].parameters[cell].alias} if there else set()
        return shifted(cell) in old_places or len(aliases - {""}) == 2

    def is_twin(cell: str) -> bool:
        mine, there = held[guest].parameters[cell], held[host].parameters.get(shifted(cell))
        is_heading = isinstance(mine.value, str) and mine == there
        return there is not None and shifted(cell) not in old_places and (is_heading or mine.alias == there.alias != "")

    inserted = {} if our_layout else _inserted(pairs[guest], places[guest], added)
    twins = {_at(cell)[0] for cell in added if is_twin(cell)}
    inserted = {row: above for row, above in inserted.items() if row not in twins}
    crowded = {_at(cell)[0] for cell in added if is_taken(cell)}
    rest = [cell for cell in added if _at(cell)[0] not in inserted]
    places[guest] |= {cell: below(guest, cell) if _at(cell)[0] in crowded else shifted(cell) for cell in rest}
    if inserted:
        gaps = sorted(inserted.values())
        for each in places.values():
            each |= {c: address(_at(to)[0] + bisect_right(gaps, _at(to)[0]), _at(to)[1]) for c, to in each.items()}
        rows = {row: inserted[row] + count for count, row in enumerate(sorted(inserted, key=inserted.__getitem__))}
        places[guest] |= {c: address(rows[_at(c)[0]], _at(shifted(c))[1]) for c in added if _at(c)[0] in rows}
    return places


def _inserted(pairs: Mapping[str, str], places: Mapping[str, str], added: list[str]) -> dict[int, int]:
    """The new rows that pushed others down, each with the row of the layout that it goes above."""
    steps = {0: 0} | {_at(new)[0]: _at(new)[0] - _at(old)[0] for old, new in pairs.items()}
    rows, known = {_at(cell)[0]: _at(place)[0] for cell, place in places.items()}, sorted(steps)
    return {
        row: rows[known[at]]
        for row in sorted({_at(cell)[0] for cell in added} - steps.keys())
        if (at := bisect_right(known, row)) < len(known) and steps[known[at]] > steps[known[at - 1]]
    }


def _pairs(old: Feature, new: Feature, cells: list[str]) -> dict[str, str]:
    if old.parameters.keys() == new.parameters.keys() and old.parameters == new.parameters:
        return {cell: cell for cell in cells}
    found = pair_cells(old, new)
    pairs = {cell: found[cell] for cell in cells if cell in found}
    if all(was == now for was, now in pairs.items()):
        pairs |= {cell: cell for cell in cells if cell in new.parameters}
    return pairs


def _shift(pairs: Mapping[str, str]) -> Callable[[str], str]:
    """A cell without a partner moves as far as the nearest row above it, and the nearest column before it."""
    steps = [{_at(old)[axis]: _at(new)[axis] - _at(old)[axis] for old, new in pairs.items()} for axis in (0, 1)]
    known = [sorted(each) for each in steps]

    def shifted(cell: str) -> str:
        row, column = (
            max(1, at + (steps[axis][known[axis][n - 1]] if (n := bisect_right(known[axis], at)) else 0))
            for axis, at in enumerate(_at(cell))
        )
        return address(row, column)

    return shifted


def _at(cell: str) -> tuple[int, int]:
    return position(cell) or (0, 0)
