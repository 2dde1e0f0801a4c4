"""A range such as B1:B4 goes by place, so moving cells can change what it takes in."""

import re
from collections.abc import Mapping

from partrev.merge.values import Path
from partrev.merge.versions import KeyedFormula, Versions
from partrev.model.conflicts import OR_ACCEPT, SIDES, Conflict, Decisions
from partrev.model.expressions.cells import position
from partrev.model.feature import Feature

_RANGE = re.compile(r"([\w$]+):([\w$]+)")


def check_ranges(
    sheet: Feature, formulas: Mapping[Path, KeyedFormula], versions: Versions, decisions: Decisions
) -> None:
    """Ask about each range that would take in other cells in the merge than on the side that they come from."""
    places, held = versions.cells(sheet.name), versions.roster.versions[sheet.name]
    if all(cell == place for each in places.values() for cell, place in each.items()):
        return
    old = set(places.get("base", {}).values())
    for (cell, *_), formula in formulas.items():
        if not _RANGE.search(formula.text):
            continue
        merged, strays = _covered(sheet, cell), set()
        for side in places.keys() & SIDES:
            own = next((own for own, place in places[side].items() if place == cell), "")
            if own in held[side].expressions:
                inside = _covered(held[side], own)
                strays |= {
                    place
                    for each, place in places[side].items()
                    if place in sheet.parameters and (side == formula.version or place not in old)
                    if (each in inside) != (place in merged)
                }
        if strays:
            text = (
                f"{sheet.title}: with the rows of both sides, {cell} = {sheet.expressions[cell]} "
                f"would wrongly {'take in' if strays <= merged else 'leave out'} {', '.join(sorted(strays)[:3])}"
            )
            conflict = Conflict(
                f"{sheet.name}.{cell}:range", "range", sheet.name, cell, None, None, None, text, "", OR_ACCEPT
            )
            decisions.ask_of_file(conflict)


def _covered(sheet: Feature, cell: str) -> set[str]:
    aliases = {item.alias: key for key, item in sheet.parameters.items()}
    found = set()
    for words in _RANGE.findall(sheet.expressions.get(cell, "")):
        first, last = (position(aliases.get(word, word)) for word in words)
        if first and last:
            (top, bottom), (left, right) = map(sorted, zip(first, last, strict=True))
            spots = ((key, position(key)) for key in sheet.parameters)
            found |= {key for key, at in spots if at and top <= at[0] <= bottom and left <= at[1] <= right}
    return found
