"""Three versions of a plain value, merged component by component."""

import json
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from partrev.diff.tolerance import TOLERANCE, is_number, same
from partrev.model.conflicts import OR_VALUE, SIDES, Conflict
from partrev.model.feature import Value

Path: TypeAlias = tuple[Any, ...]
Decide: TypeAlias = Callable[[Path, Value, Value, Value], Value]
Equal: TypeAlias = Callable[[Value, Value], bool]


class _Missing:
    def __repr__(self) -> str:
        return "MISSING"


MISSING: Any = _Missing()
# Half of one direction and half of another is a direction that nobody chose.
_WHOLE = frozenset({"rotation", "degrees", "axis", "direction", "normal", "dir", "refs", "from"})


def merged_value(
    base: Value, ours: Value, theirs: Value, decide: Decide, path: Path = (), equal: Equal = same
) -> Value:
    """Merge three versions of a value. `decide` is asked for each smallest part that the sides changed differently."""
    if equal(base, theirs) or equal(ours, theirs):
        return ours
    if equal(base, ours):
        return theirs
    versions = (base, ours, theirs)
    if path and str(path[-1]).lower() in _WHOLE:
        return decide(path, *versions)
    if all(isinstance(each, dict) for each in versions) and "degrees" not in base:
        keys = {**ours, **theirs}
        parts = {k: merged_value(*(v.get(k, MISSING) for v in versions), decide, (*path, k), equal) for k in keys}  # type: ignore[call-arg]
        return {key: part for key, part in parts.items() if part is not MISSING}
    if all(isinstance(each, list) for each in versions) and _in_step(base, ours) and _in_step(base, theirs):
        rows = enumerate(zip(*versions, strict=True))
        return [merged_value(b, o, t, decide, (*path, at), equal) for at, (b, o, t) in rows]
    return decide(path, *versions)


def united(base: Value, ours: Value, theirs: Value) -> Value:
    """Merge three collections of "items" in no order. None where both sides may have changed one and the same item."""
    versions: list[list[Value]] = [each["items"] if isinstance(each, dict) else [] for each in (base, ours, theirs)]
    old, *sides = versions

    def lacking(items: list[Value], others: list[Value]) -> list[Value]:
        return [item for item in items if not any(same(item, other) for other in others)]

    added, dropped = [lacking(side, old) for side in sides], lacking(old, sides[1])
    if any(added) and lacking(dropped, sides[0]):
        return None
    items = [*lacking(sides[0], dropped), *lacking(added[1], sides[0])]
    return {"items": items} if items else None


def _in_step(old: list[Value], new: list[Value]) -> bool:
    """Whether positions still mean the same: not so where one corner was put in and another taken out."""
    if len(old) != len(new):
        return False
    changed = [(was, now) for was, now in zip(old, new, strict=True) if was != now and isinstance(was, list | dict)]
    return {repr(was) for was, _ in changed}.isdisjoint(repr(now) for _, now in changed)


def differences(old: Value, new: Value, path: Path = (), tolerance: float = TOLERANCE) -> Iterator[Path]:
    """Give the path of each smallest part in which two values differ."""
    if same(old, new, tolerance):
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from differences(old.get(key, MISSING), new.get(key, MISSING), (*path, key), tolerance)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, (was, now) in enumerate(zip(old, new, strict=True)):
            yield from differences(was, now, (*path, at), tolerance)
    else:
        yield path


def identical(old: Value, new: Value) -> bool:
    """Compare typed values, which have no noise. Python alone would take true for 1."""
    return bool(old == new) and (not isinstance(old, bool | int) or isinstance(old, bool) == isinstance(new, bool))


def value_at(value: Value, path: Path) -> Value:
    """Give the part of a value at a path, or MISSING."""
    for step in path:
        try:
            value = value[step] if isinstance(value, list | dict) else MISSING
        except (LookupError, TypeError):
            return MISSING
    return value


def with_value(whole: Value, path: Path, value: Value) -> Value:
    """Copy a value, with the part at a path replaced. Nothing changes where the path leads nowhere."""
    if not path:
        return value
    if value_at(whole, path[:1]) is MISSING and not (isinstance(whole, dict) and len(path) == 1):
        return whole
    copy = whole.copy()
    copy[path[0]] = with_value(value_at(whole, path[:1]), path[1:], value)
    if copy[path[0]] is MISSING:
        del copy[path[0]]
    return copy


def field_conflict(
    feature: str, title: str, field: str, values: tuple[Value, ...], unit: str = "", *, typed: bool = True
) -> Conflict:
    """Make the conflict over one field from its three values. If `typed`, the user may answer with a fourth."""
    base, ours, theirs = (_shown(value, unit) for value in values)
    if values[0] is not MISSING:
        ours, theirs = ("removed" if v is MISSING else text for v, text in zip(values[1:], (ours, theirs), strict=True))
    text = f"{field} was {base}; ours {ours}, theirs {theirs}"
    if title:
        text = f"{title}: {text}"
    plain = [
        None if value is MISSING else json.loads(json.dumps(value, default=str), parse_constant=str) for value in values
    ]
    name = ".".join(filter(None, (feature, field)))
    return Conflict(
        name, "field", feature, field, plain[0], plain[1], plain[2], text, unit, OR_VALUE if typed else SIDES
    )


def _shown(value: Value, unit: str) -> str:
    if value is MISSING:
        return "not set"
    if value is None:
        return "unknown"
    if is_number(value):
        return f"{value:.10g} {unit}".strip()
    text = value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 60 else text[:59] + "…"
