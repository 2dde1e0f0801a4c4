"""What became of the part number, revision, description and material of each product."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

from partrev.base.words import some
from partrev.formats.step.attributes import Attributes
from partrev.model.differences import ATTRIBUTE_FIELDS, Change
from partrev.model.feature import Model

_DENSITY = "kg/m^3"


def attribute_changes(old: Model, new: Model, renamed: Mapping[str, str]) -> tuple[list[Change], list[str]]:
    """Give the changes, and a note on each attribute that only one file has at all, as many exporters leave some out.

    `renamed` maps old names to new, for the products whose shapes show which is which.
    """
    before, after = (list(model.properties.get("products", ())) for model in (old, new))
    pairs, changes, notes = list(_pairs(before, after, renamed)), [], []
    is_assembly = any(feature.kind == "instance" for feature in new.features)
    for field in ATTRIBUTE_FIELDS:
        was, now = ([_shown(field, each[field]) for each in side if field in each] for side in (before, after))
        if was and now:
            changes += [_change(field, a, b, is_assembly) for a, b in pairs if _differs(field, a, b, is_assembly)]
        elif was or now:
            notes.append(f"only the {'new' if now else 'old'} file gives a {field}: {some(sorted({*was, *now}))}")
    return changes, notes


def _pairs(
    before: list[Attributes], after: list[Attributes], renamed: Mapping[str, str]
) -> Iterator[tuple[Attributes, Attributes]]:
    """The surest first. A product that stays without a partner was added or removed, which its shape tells."""
    left, right = dict(enumerate(before)), dict(enumerate(after))
    keys: list[Callable[[Attributes, str], Hashable]] = [
        lambda each, name: repr(sorted(each.items())),
        lambda each, name: each.get("part number"),
        lambda each, name: each["name"],
        lambda each, name: name,
    ]
    for key in keys:
        waiting = defaultdict(list)
        for at, each in right.items():
            waiting[key(each, each["name"])].append(at)
        for at, each in list(left.items()):
            if (found := key(each, renamed.get(each["name"], ""))) and waiting[found]:
                yield left.pop(at), right.pop(waiting[found].pop())
    # Some exporters wrap a lone part in an assembly, of which they say nothing.
    sides = [[each for each in side.values() if len(side) == 1 or len(each) > 1] for side in (left, right)]
    if len(sides[0]) == len(sides[1]) == 1 and max(len(before), len(after)) <= 2:
        yield sides[0][0], sides[1][0]


def _differs(field: str, old: Attributes, new: Attributes, is_assembly: bool) -> bool:
    if (
        field == "part number"
        and is_assembly
        and all(each.get(field, each["name"]) == each["name"] for each in (old, new))
    ):
        return False  # the part is told as renamed
    was, now = old.get(field), new.get(field)
    return abs(was - now) > 1e-4 * was if isinstance(was, float) and isinstance(now, float) else was != now


def _change(field: str, old: Attributes, new: Attributes, is_assembly: bool) -> Change:
    was, now = old.get(field), new.get(field)
    subject = new["name"] if is_assembly and new["name"] else "The part"
    text = f"{subject}: {field} {_shown(field, was)} → {_shown(field, now)}"
    return Change("parameter", field, was, now, text, _DENSITY if field == "density" else "")


def _shown(field: str, value: Any) -> str:
    if value is None:
        return "none"
    return f"{value:g} kg/m³" if isinstance(value, float) else f'"{value}"'
