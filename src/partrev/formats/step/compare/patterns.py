"""Rings, rows and grids of equal features. Their author changed a count or a pitch, not each hole by itself."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from partrev.diff.solids.phrases import Phrases
from partrev.diff.tolerance import is_number
from partrev.formats.step.compare.body import BodyDiff
from partrev.geometry.faces.vectors import across, cross, dot, mean, norm, sub, unit
from partrev.model.feature import Feature
from partrev.model.frame import Vector

_KINDS = ("hole", "pocket", "passage", "boss")
_EVEN = 1e-3  # mm


@dataclass(frozen=True)
class Spacing:
    """How many features a ring, row or grid has in each direction, and how far apart."""

    counts: tuple[int, ...]
    sizes: tuple[float, ...]  # a ring's diameter, or the pitch along each direction


def pattern_notes(diff: BodyDiff) -> Iterator[str]:
    """Say how the count or the pitch of each ring, row and grid changed."""
    if diff.fit.same:
        return
    old, new = _alike(diff.old.features.values()), _alike(diff.new.features.values())
    homes = {feature.name: key for key, features in old.items() for feature in features}
    for key, features in new.items():
        came = Counter(homes[was] for f in features if (was := diff.back.get(f.name)) in homes)
        if not (earlier := old.get(key if key in old else max(came, key=came.__getitem__, default=None))):
            continue
        before = [diff.fit.motion.place(feature.frame.position) for feature in earlier]
        after = [feature.frame.position for feature in features]
        for shape, layout_of in (("grid", _grid), ("ring", _ring)):
            if (a := layout_of(before)) and (b := layout_of(after)) and len(a.counts) == len(b.counts):
                if changes := list(_changes(a, b, shape, diff.phrases)):
                    word = "row" if shape == "grid" and len(b.counts) == 1 else shape
                    subject = diff.entries.subject(features[0], features[0].kind.capitalize())
                    place = "".join(f" in {title}" for title in diff.within)
                    yield f"the {word} of {len(features)} × {subject}{place}: {', '.join(changes)}"
                break


def _alike(features: Iterable[Feature]) -> dict[Hashable, list[Feature]]:
    groups = defaultdict(list)
    for feature in features:
        if feature.kind in _KINDS:
            sizes = ((name, p.value) for name, p in feature.parameters.items() if is_number(p.value))
            groups[feature.type, frozenset((name, round(size + 1e-4, 3)) for name, size in sizes)].append(feature)
    # Two like pockets are seldom a row, and the middle of an odd one shifts with its outline.
    return {key: group for key, group in groups.items() if len(group) > (1 if group[0].kind == "hole" else 2)}


def _changes(old: Spacing, new: Spacing, shape: str, phrases: Phrases) -> Iterator[str]:
    if old.counts != new.counts:
        yield "count " + " → ".join(" × ".join(map(str, each.counts)) for each in (old, new))
    if math.dist(old.sizes, new.sizes) > _EVEN:
        was, now = phrases.extent(old.sizes).rpartition(" ")[0], phrases.extent(new.sizes)
        yield f"pitch circle Ø{was} → Ø{now}" if shape == "ring" else f"pitch {was} → {now}"


def _ring(points: Sequence[Vector]) -> Spacing | None:
    """The spacing of points that go evenly all the way round a circle; else None."""
    centre, count = mean(points), len(points)
    arms = [sub(point, centre) for point in points]
    radius, x = norm(arms[0]), unit(arms[0])
    axis = unit(max((cross(x, arm) for arm in arms), key=norm))
    if count < 3 or any(abs(norm(arm) - radius) > _EVEN or abs(dot(arm, axis)) > _EVEN for arm in arms):
        return None
    turns = sorted(math.atan2(dot(cross(x, arm), axis), dot(x, arm)) for arm in arms)
    even = all(abs(b - a - math.tau / count) * radius < _EVEN for a, b in pairwise(turns))
    return Spacing((count,), (2 * radius,)) if even else None


def _grid(points: Sequence[Vector]) -> Spacing | None:
    """The spacing of a full grid with square corners, or of a single row; else None. The way nearer to X is first."""
    arms = sorted((sub(point, points[0]) for point in points), key=norm)
    ways = [unit(arms[1])]
    ways += [unit(aside) for arm in arms if norm(aside := across(arm, ways[0])) > _EVEN][:1]
    if len(ways) == 2 and any(abs(dot(arm, cross(*ways))) > _EVEN for arm in arms):
        return None
    counts, pitches = [], []
    for way in sorted(ways, key=lambda way: [-round(abs(n), 6) for n in way]):
        levels = sorted(dot(arm, way) for arm in arms)
        gaps = [b - a for a, b in pairwise(levels) if b - a > _EVEN]
        if not gaps or max(gaps) - min(gaps) > _EVEN:
            return None
        counts.append(len(gaps) + 1)
        pitches.append(gaps[0])
    return Spacing(tuple(counts), tuple(pitches)) if math.prod(counts) == len(points) else None
