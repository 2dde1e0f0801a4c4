"""What a change does to each dimension of a drawing."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.formats.freecad.drawings.figures import DIMENSIONS, Figure, measured, saved_figures
from partrev.formats.freecad.drawings.views import Followed, page_of, shown_by
from partrev.formats.freecad.drawings.words import dimension_text, placed_text, value_text, view_of
from partrev.geometry.worker.calls import call
from partrev.model.feature import Feature, Model
from partrev.parts.dimensions import DimensionChange, DimensionState, DrawingVersion

_TYPED_NUMBER = re.compile(r"\d+(?:[.,](\d+))?")


class _Values(NamedTuple):
    """What a dimension measures before and after the change. With no new value, `why` says what happened."""

    old: float | None = None
    new: float | None = None
    why: str = ""
    is_lost: bool = False


def dimension_changes(old: DrawingVersion, new: DrawingVersion, names: Sequence[str]) -> list[DimensionChange]:
    """Follow the dimensions of these names, and give those that do not stay as they are."""
    kept = (name for name in names if name in old.model.by_name and name in new.model.by_name)
    values = dict(_values(old, new, [name for name in kept if new.model[name].type in DIMENSIONS]))
    doubts = []
    try:
        if values and (before := old.measured()) and (after := new.measured()):
            values = {name: _as_shown(new.model[name], each, before, after) for name, each in values.items()}
    except PartrevError as error:  # our own answers stand
        text = f"whether a dimension jumps to another edge is not checked: {error.message}"
        doubts.append(DimensionChange("", "", "not checked", None, None, text))
    return [*doubts, *(change for name, each in values.items() for change in _judged(new.model, name, each))]


def _values(old: DrawingVersion, new: DrawingVersion, names: Sequence[str]) -> Iterator[tuple[str, _Values]]:
    """Leaves out the dimensions of views that show the same as before."""
    by_view: dict[str, dict[str, list[Figure] | None]] = defaultdict(dict)
    for name in names:
        was, now = old.model[name], new.model[name]
        before, after = saved_figures(was, old.shapes), saved_figures(now, new.shapes)
        if before and after and (before != after or was.inputs != now.inputs):  # FreeCAD has measured it again
            yield name, _measured(old.model, new.model, name, Followed(after, before))
        elif view := view_of(new.model, now):
            by_view[view.name][name] = before
    for view_name, dimensions in by_view.items():
        try:
            followed = _followed(old, new, view_name, {name: each for name, each in dimensions.items() if each})
        except PartrevError as error:
            yield from ((name, _Values(why=error.message)) for name in dimensions)
            continue
        for name in () if followed is None else dimensions:
            yield name, _measured(old.model, new.model, name, (followed or {}).get(name, Followed(None)))


def _followed(
    old: DrawingVersion, new: DrawingVersion, view: str, figures: dict[str, list[Figure]]
) -> dict[str, Followed] | None:
    """None where the view shows the same solids in the same way."""
    shown = [shown_by(each.model, each.model[view]) if view in each.model.by_name else None for each in (old, new)]
    if not (shown[0] and shown[1]):
        raise PartrevError("partrev does not follow this kind of view")
    before, after = old.bodies(shown[0][0]), new.bodies(shown[1][0])
    if before == after and shown[0][1] == shown[1][1]:
        return None
    projections = shown[0][1], shown[1][1]
    function = "partrev.formats.freecad.builders.projecting:follow"
    followed = call(function, before, after, projections, list(figures.values()), timeout=new.timeout)
    return dict(zip(figures, followed, strict=True))


def _measured(old: Model, new: Model, name: str, followed: Followed) -> _Values:
    if followed.is_lost:
        return _Values(why="loses the edge that it measures", is_lost=True)
    if followed.new is None:
        return _Values(why="partrev does not find what it measures in the part")
    pairs = ((old, followed.old), (new, followed.new))
    was, now = (measured(model[name], view_of(model, model[name]), figures) for model, figures in pairs)
    return _Values(why="partrev cannot work out this kind of dimension") if None in (was, now) else _Values(was, now)


def _as_shown(dimension: Feature, ours: _Values, before: Mapping[str, float], after: Mapping[str, float]) -> _Values:
    """Hold our values against FreeCAD's, which takes an edge by its number in the view, and gives 0 for none."""
    was, now = before.get(dimension.name), after.get(dimension.name)
    if not was or ours.is_lost:
        return ours
    if not now:
        return _Values(was, why="loses the edge that it measures", is_lost=True)
    if ours.old is not None and ours.new is not None and _is_near(ours.old, was) and not _is_near(ours.new, now):
        shown, meant = value_text(dimension, now), value_text(dimension, ours.new)
        return _Values(was, why=f"jumps to another edge: FreeCAD will show {shown} for {meant}", is_lost=True)
    return _Values(was, now)


def _is_near(first: float, second: float) -> bool:
    return math.isclose(first, second, abs_tol=1e-4)


def _judged(model: Model, name: str, values: _Values) -> Iterator[DimensionChange]:
    dimension, (was, now, why, is_lost) = model[name], values
    if is_lost:
        yield _change(model, name, "lost", why, was)
    elif was is None or now is None:
        yield _change(model, name, "not checked", f"is not checked: {why}")
    elif _is_near(was, now):
        return
    elif not dimension.value("Arbitrary"):
        yield _change(model, name, "changes", f"becomes {value_text(dimension, now)}", was, now)
    elif not _fits(str(dimension.value("FormatSpec")), now):
        values_text = f"{value_text(dimension, was)} becomes {value_text(dimension, now)}"
        yield _change(model, name, "misfit", f"was typed over, and no longer fits: {values_text}", was, now)


def _fits(text: str, value: float) -> bool:
    """Whether a typed text has the value among its numbers. "2 x" counts things, and is none of them."""
    numbers = _TYPED_NUMBER.finditer(re.sub(r"^\s*\d+\s*[x×X]", "", text))
    return any(
        abs(float(each[0].replace(",", ".")) - abs(value)) <= 0.5 * 0.1 ** max(len(each[1] or ""), 2)
        for each in numbers
    )


def _change(
    model: Model, name: str, state: DimensionState, text: str, old: float | None = None, new: float | None = None
) -> DimensionChange:
    dimension, page = model[name], page_of(model, model[name])
    what = placed_text(model, dimension, dimension_text(dimension, old))
    return DimensionChange(name, page.title if page else "", state, old, new, f"{what} ({dimension.title}) {text}")
