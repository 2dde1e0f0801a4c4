"""Names and values in words, as an engineer would say them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from partrev.base.words import counted, decimal, listed, shorten, spaced
from partrev.diff.tolerance import TOLERANCE, is_number, same, same_in, tolerance_of
from partrev.model.dialect import NEUTRAL, Dialect
from partrev.model.dialects import dialect_of
from partrev.model.feature import MEMBERS, Feature, Model, Value
from partrev.model.frame import Frame, turn
from partrev.model.tree import is_placement
from partrev.model.units import quantity

_MM_IN = {"in": 25.4, "ft": 304.8, "cm": 10.0, "m": 1000.0}
# The model has a force in mm*kg/s^2. For each such unit: the one that engineers use, and its size.
_USUAL = {
    quantity(1, unit).unit: (unit.replace("*", "·"), quantity(1, unit).value)
    for unit in ("kg/m^3", "N", "MPa", "N*m", "N/mm", "Hz", "W", "W/m/K", "J/kg/K", "V", "Ohm", "F", "H", "T")
}
_CONTEXT = 20  # characters kept before the piece of a long text that changed
_FIELDS = {
    "of": "operands",
    "on": "placed on",
    "from": "measured from",
    MEMBERS: "members",
}
_INDICES = ("faces", "paths")  # of a polyhedron or a polygon: lists of the numbers of its points
_SIZES = ("radius", "diameter", "length", "width", "height", "size", "depth", "occurrences", "count")
OPERATIONS = {"add": "union", "cut": "cut", "intersect": "intersection", "": "none"}


def in_usual_unit(value: float, unit: str) -> tuple[float, str]:
    """Convert a value in base units to the unit that engineers use for it, such as N or MPa."""
    usual, size = _USUAL.get(unit, (unit, 1))
    return value / size, usual


def tally(words: Iterable[str]) -> str:
    """Count equal words, commonest first: "4 lines, 1 arc"."""
    return listed([counted(number, word) for word, number in Counter(words).most_common()])


def contrast(old: str, new: str) -> tuple[str, str]:
    """Shorten two texts for showing side by side. Long ones begin just before they part."""
    if max(len(old), len(new)) > 70:
        shared = next((n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new)))
        start = max(old.rfind(" ", 0, max(0, shared - _CONTEXT)) + 1, shared - 2 * _CONTEXT)
        old, new = (f"…{text[start:]}" if start else text for text in (old, new))
    return shorten(old), shorten(new)


def _is_table(value: Value) -> bool:
    return isinstance(value, list) and all(isinstance(row, list) for row in value)


def _is_outline(value: Value) -> bool:
    """A list of points, all in the plane or all in space."""
    if not isinstance(value, list) or not all(
        isinstance(point, list) and all(map(is_number, point)) for point in value
    ):
        return False
    return {len(point) for point in value} in ({2}, {3})


@dataclass(frozen=True)
class Words:
    """Writes names and values as a document's own program does, and lengths in its unit."""

    unit: str = "mm"
    dialect: Dialect = NEUTRAL

    @classmethod
    def of(cls, *models: Model) -> "Words":
        """Make the words for a model. Of several, the first that has a unit gives it; the first of all, the dialect."""
        unit = next(filter(None, (model.properties.get("unit") for model in models)), "mm")
        return cls(str(unit), dialect_of(models[0]))

    def field(self, name: str) -> str:
        """Give the words for a parameter or a role."""
        if edge := re.fullmatch(r"edges\[(\d+)\]", name):
            return f"edge {int(edge[1]) + 1}"
        return self.dialect.field_words.get(name) or _FIELDS.get(name) or spaced(name).replace("_", " ").strip()

    def noun(self, feature: Feature) -> str:
        """Say what sort of feature this is."""
        if own := self.dialect.noun(feature):
            return own
        if feature.kind == "boolean" and feature.op:
            return OPERATIONS[feature.op]
        if (feature.type or feature.kind) == "difference":
            return "cut"
        return "imported shape" if feature.kind == "import" else feature.kind

    def number(self, value: float, unit: str = "", digits: int = 4) -> str:
        """Write a number with its unit, to at most `digits` decimals of a millimetre."""
        if unit == "mm" and self.unit in _MM_IN:
            value, unit, digits = value / _MM_IN[self.unit], self.unit, digits + 1
        value, unit = in_usual_unit(value, unit)
        if abs(value) >= 1e12 or (0 < abs(value) < 1e-3 and unit not in ("mm", "deg")):
            text = f"{value:.{digits + 2}g}"
        else:
            text = decimal(value, digits)
            if text == "0":
                text = f"{value:.2g}" if abs(value) > TOLERANCE else "0"
        return text + ("°" if unit == "deg" else f" {unit.replace('^2', '²').replace('^3', '³')}" if unit else "")

    def value(self, value: Value, unit: str = "", field: str = "", digits: int = 4) -> str:
        """Write any value of a parameter, briefly."""
        if value is None or value in ("", [], {}):
            return "none"
        if isinstance(value, bool):
            return "on" if value else "off"
        if is_number(value):
            return self.number(value, unit, digits)
        if isinstance(value, str):
            return self.dialect.choice_words(field, value) or f'"{shorten(value)}"'
        if is_placement(value):
            return self.placement(Frame.from_value(value))
        if isinstance(value, dict):
            if "digest" in value:
                return ", ".join(counted(value[key], key[:-1]) for key in ("faces", "facets", "bytes") if key in value)
            if value.keys() == {"items"}:
                return self.value(value["items"])
            return shorten(", ".join(f"{key} {self.value(item)}" for key, item in value.items()))
        if len(value) > 6 or any(isinstance(item, list | dict) for item in value):
            return counted(len(value), "point" if _is_outline(value) else "item")
        noise = tolerance_of("", value)
        texts = [
            self.value(0 if is_number(item) and abs(item) < noise else item, unit, digits=digits) for item in value
        ]
        if unit and all(map(is_number, value)):
            suffix = self.number(0, unit)[1:]
            return f"({', '.join(text.removesuffix(suffix) for text in texts)}){suffix}"
        return f"({', '.join(texts)})"

    def change(self, old: Value, new: Value, unit: str = "", field: str = "", old_unit: str | None = None) -> str:
        """Write `old → new`, with as many digits as it takes to tell them apart."""
        if is_placement(old) and is_placement(new):
            return self.move(Frame.from_value(old), Frame.from_value(new))
        if isinstance(old, dict) and isinstance(new, dict) and "digest" in old and "digest" in new:
            sizes = dict.fromkeys((self.value(old), self.value(new)))
            return f"changed ({' → '.join(sizes)})"
        if isinstance(old, dict) and isinstance(new, dict):
            keys = [key for key in {**old, **new} if not same_in("", old.get(key), new.get(key))]
            return listed([f"{key} {self.change(old.get(key), new.get(key))}" for key in keys], 3) or "changed"
        if isinstance(old, str) and isinstance(new, str):
            old, new = contrast(old, new)
        if field in _INDICES and _is_table(old) and _is_table(new):
            differing = sum(a != b for a, b in zip(old, new, strict=False))
            return f"{len(old)} → {len(new)}" if len(old) != len(new) else f"changed ({differing} of {len(new)})"
        if _is_outline(old) and _is_outline(new) and len(old) == len(new):
            moves = [
                (n, [q - p for p, q in zip(a, b, strict=True)])
                for n, (a, b) in enumerate(zip(old, new, strict=True), 1)
                if not same(a, b)
            ]
            if moves:
                return listed([f"point {n} moved {self.shift(move)}" for n, move in moves])
        for digits in (4, 6, 9, 13):
            before = self.value(old, unit if old_unit is None else old_unit, field, digits)
            after = self.value(new, unit, field, digits)
            if before != after:
                return f"{before} → {after}"
        if isinstance(old, list) and isinstance(new, list):
            differing = [n for n, (a, b) in enumerate(zip(old, new, strict=False)) if not same_in(unit, a, b)]
            if 0 < len(differing) <= 3:
                return ", ".join(f"item {n + 1}: {self.change(old[n], new[n], unit)}" for n in differing)
            return f"changed at {listed([str(n + 1) for n in differing])} of {len(new)}"
        return f"changed ({after})"

    def placement(self, frame: Frame) -> str:
        """Write a frame as its position and its turn."""
        axis, angle = frame.axis_angle()
        turned = f", turned {self.number(angle, 'deg')} about {self.direction(axis)}" if angle > TOLERANCE else ""
        return self.value(list(frame.position), "mm") + turned

    def move(self, old: Frame, new: Frame) -> str:
        """Say how one frame became another: "moved 2 mm along X and turned 90° about Z"."""
        parts = []
        if not same(list(old.position), list(new.position)):
            parts.append("moved " + self.shift([b - a for a, b in zip(old.position, new.position, strict=True)]))
        if turn(old, new) > 10 * TOLERANCE:
            axis, angle = (new * old.inverse()).axis_angle()
            parts.append(f"turned {self.number(angle, 'deg')} about {self.direction(axis)}")
        return " and ".join(parts) or "moved"

    def shift(self, delta: Sequence[float]) -> str:
        """Write a displacement: "2 mm along X", or "by (1, 2, 0) mm"."""
        noise = max(TOLERANCE, min(5e-5, max(map(abs, delta)) / 100))
        delta = [part if abs(part) > noise else 0.0 for part in delta]
        along = [(axis, part) for axis, part in zip("XYZ", delta, strict=False) if abs(part) > TOLERANCE]
        if len(along) == 1:
            return f"{self.number(along[0][1], 'mm')} along {along[0][0]}"
        return "by " + self.value(list(delta), "mm")

    def direction(self, axis: Sequence[float]) -> str:
        """Write a unit vector, as an axis's name where it is one."""
        for name, part in zip("XYZ", axis, strict=True):
            if abs(part) > 1 - 1e-9:
                return name if part > 0 else f"-{name}"
        return self.value(list(axis), digits=3)

    def summary(self, model: Model, feature: Feature) -> str:
        """Say what a feature is, with the sizes that an engineer would name."""
        if own := self.dialect.summary(model, feature):
            return own
        if feature.kind == "sketch":
            drawn = [e["kind"] for e in feature.value("Geometry", []) if not e["construction"]]
            return f"sketch ({tally(drawn)})" if drawn else "sketch"
        noun = self.noun(feature)
        if extent := self.dialect.extent_words(feature):
            return f"{noun} ({extent})"
        order = (*_SIZES, *self.dialect.size_fields)
        names = sorted(
            (name for name in feature.parameters if name.lower() in order), key=lambda name: order.index(name.lower())
        )
        sizes = [
            f"{self.field(name)} {self.value(parameter.value, parameter.unit)}"
            for name in names
            if (parameter := feature.parameters[name]).value and not parameter.computed
        ]
        return f"{noun} ({', '.join(sizes[:3])})" if sizes else noun
