"""What was recognised in a part, as lines of text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from partrev.base import words
from partrev.base.words import columns, counted, decimal, listed
from partrev.model.frame import Vector
from partrev.recognition.features import NamedFeature, unit_of

if TYPE_CHECKING:
    from partrev.recognition.construction.network import Stage
    from partrev.recognition.patterns import Pattern
    from partrev.recognition.results import Recognition
    from partrev.recognition.symmetry import Axis, Plane

_MOST = 12  # of a list that only repeats itself, such as a gear's mirror planes
_BLANKS = {
    "block": "a block",
    "turned": "a turned shape",
    "layers": "extrusions",
    "carved": "a carved block",
    "residual": "a residual body",
}


def recognition_lines(found: Recognition, *, faces: bool = False) -> Iterator[str]:
    """Describe the features, symmetry, patterns and construction. `faces` adds the numbers of faces."""
    names, residual = found.names, found.residual
    total = counted(len(found.graph.faces), "face")
    yield f"{found.path}: {total}, {len(residual):,} of them in no feature"
    features = columns(
        [
            (name, feature_text(feature) + (f"; faces {_numbers(found, feature.faces)}" if faces else ""))
            for name, feature in zip(names, found.features, strict=True)
        ]
    )
    yield from _section("Features", [*features, *([f"residual faces {_numbers(found, residual)}"] if faces else [])])
    yield from _section("Symmetry", list(_symmetry(found)))
    yield from _section("Patterns", [_pattern(pattern, names) for pattern in found.patterns])
    if found.construction.routes:
        yield from _section("Construction (proposed; `partrev recover` replays it)", list(_routes(found, names)))


def feature_text(feature: NamedFeature) -> str:
    """Describe a feature in one line: its type, sizes and place."""
    sizes = ", ".join(_size(name, size) for name, size in feature.dimensions.items())
    way = f", axis {_way(feature.axis)}" if any(feature.axis) else ""
    through = " (through)" if feature.through and feature.family == "hole" and "through" not in feature.type else ""
    return f"{feature.title}{through}: {sizes}; at {words.point(feature.origin)}{way}"


def _section(title: str, lines: Sequence[str]) -> Iterator[str]:
    yield ""
    yield title if lines else f"{title}: none"
    yield from (f"  {line}" for line in lines)


def _symmetry(found: Recognition) -> Iterator[str]:
    whole, local = found.symmetry, found.local_symmetry
    if whole.spherical:
        yield f"spherical about {words.point(whole.axes[0].point)}"
        return
    for noun, lines in (("axes", [*map(_axis, whole.axes)]), ("planes", [*map(_plane, whole.planes)])):
        yield from lines[:_MOST]
        if lines[_MOST:]:
            yield f"and {len(lines) - _MOST:,} more {noun}"
    for axis in local.axes[:3]:
        yield f"local, on {counted(len(axis.faces), 'face')}: {_axis(axis)}"
    for plane in local.planes[:3]:
        yield f"local, on {counted(len(plane.faces), 'face')}: {_plane(plane)}"


def _plane(plane: Plane) -> str:
    return f"mirror plane through {words.point(plane.point)}, normal {_way(plane.normal)}"


def _axis(axis: Axis) -> str:
    kind = "axis of revolution" if axis.order is None else f"{axis.order}-fold axis"
    return f"{kind} through {words.point(axis.point)}, along {_way(axis.direction)}"


def _pattern(pattern: Pattern, names: Sequence[str]) -> str:
    what = listed([names[at] for at in pattern.features]) or counted(len(pattern.faces), "face")
    others = "".join(f"; or {_motion(other)}" for other in pattern.also)
    return f"{_motion(pattern)}{others}: {what}{', inside one profile' if pattern.in_profile else ''}"


def _motion(pattern: Pattern) -> str:
    pitches, ways = [*map(decimal, pattern.pitches)], [*map(_way, pattern.directions)]
    if pattern.kind == "circular":
        return f"circular, {pattern.count} × {pitches[0]}° about {ways[0]} through {words.point(pattern.origin)}"
    if pattern.kind == "uneven":
        return f"uneven, {pattern.count} along {ways[0]} with gaps of {listed(pitches, 8)} mm"
    counts = " × ".join(map(str, pattern.counts))
    return f"{pattern.kind}, {counts} at {' × '.join(pitches)} mm along {' and '.join(ways)}"


def _routes(found: Recognition, names: Sequence[str]) -> Iterator[str]:
    told: dict[int, str] = {}
    for number, (blank, stages) in enumerate(found.construction.routes, 1):
        yield f"route {number}, from {_BLANKS[blank]}"
        for place, at in enumerate(stages, 1):
            if at in told:
                yield f"  then as {told[at]}"
                break
            told[at] = f"route {number} from its stage {place}"
            first, *rest = _stage(found.construction.stages[at], names)
            yield f"  {place}. {first}"
            yield from (f"     {line}" for line in rest)


def _stage(stage: Stage, names: Sequence[str]) -> Iterator[str]:
    first = stage.steps[0]
    if first.kind == "residual":
        yield f"a body that stays unexplained, with {counted(len(first.faces), 'face')}"
    elif not first.op:
        sizes = " × ".join(map(decimal, first.fields.values()))
        yield f"{first.kind} {sizes} mm on {counted(len(first.edges), 'edge')}"
    else:
        kinds = Counter(step.kind for step in stage.steps if step.feature is None)
        what = [kind if count == 1 else f"{count} × {kind}" for kind, count in kinds.items()]
        what += [names[step.feature] for step in stage.steps if step.feature is not None]
        yield f"{first.op} {listed(what, 8)}{', in any order' if len(stage.steps) > 1 else ''}"
    mirrors = [each for each in stage.equivalents if each.operator == "mirror"]
    for each in [each for each in stage.equivalents if each.operator != "mirror"][:_MOST] + mirrors[:1]:
        of, gives = (listed([names[at] for at in side], 3) for side in (each.of, each.gives))
        yield f"or {gives} by {each.operator} of {of}"


def _numbers(found: Recognition, faces: Iterable[int]) -> str:
    return " ".join(map(str, dict.fromkeys(found.graph.members(faces))))


def _size(name: str, size: float) -> str:
    if unit_of(name) == "deg":
        return f"{name.replace('_', ' ')} {decimal(size)}°"
    if name.endswith("diameter"):
        return f"{name.removesuffix('diameter').replace('_', ' ')}Ø{decimal(size)} mm"
    return f"{name.replace('_', ' ')} {decimal(size)} mm"


def _way(way: Vector) -> str:
    at = max(range(3), key=lambda each: abs(way[each]))
    return f"{'+' if way[at] > 0 else '-'}{'XYZ'[at]}" if abs(way[at]) > 1 - 1e-10 else words.point(way)
