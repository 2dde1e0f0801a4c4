"""A changed sketch or profile in 2D: old over new, with the dimensions that changed."""

from dataclasses import dataclass

import numpy as np

from partrev.diff.constraints import DIMENSIONS
from partrev.diff.words import Words
from partrev.geometry.facets import Array
from partrev.model.differences import Change, FeatureDiff
from partrev.model.feature import Feature, Model, Value
from partrev.reports.scene.curves import Curve, curves_of, solved_curves
from partrev.reports.scene.records import Scene
from partrev.reports.scene.rows import lines_of

WIDTH, HEIGHT, _MARGIN = 420, 300, 56
_LANES = (26, 10, HEIGHT - 10, HEIGHT - 26)  # for the dimensions' values, clear of the curves
MOST = 24
_MOST_DIMENSIONS = 8


@dataclass(frozen=True)
class Dimension:
    """A changed dimension: the SVG path of its lines, and the place and words of its value."""

    path: str
    x: float
    y: float
    text: str


@dataclass(frozen=True)
class SketchDrawing:
    """One changed sketch or profile, ready for the template."""

    at: int  # the feature's position in the diff
    feature: FeatureDiff
    curves: list[tuple[str, str]]  # the style's classes, and the path
    dimensions: list[Dimension]
    lines: list[str]


def drawings_of(scene: Scene) -> list[SketchDrawing]:
    """Draw each changed sketch: the author's own edits first, and those that only came or went last."""
    if len(scene.sides) < 2 or scene.diff.state in ("added", "removed"):
        return []
    old, new = (side.model or Model() for side in scene.sides)
    words = Words(new.properties.get("unit", "mm"))
    drawings: list[SketchDrawing] = []
    for at, feature in enumerate(scene.diff.features):
        if feature.side or any(change.aspect == "parameter" for change in feature.changes):
            before = None if feature.side == "added" else old.by_name.get(feature.old_name or feature.name)
            after = None if feature.side == "removed" else new.by_name.get(feature.name)
            drawings += filter(None, [_drawing(at, feature, before, after, words)])
    return sorted(drawings, key=lambda drawing: (bool(drawing.feature.side), drawing.feature.derived))


def _drawing(
    at: int, diff: FeatureDiff, old: Feature | None, new: Feature | None, words: Words
) -> SketchDrawing | None:
    before, after = curves_of(old), curves_of(new)
    was, now = ({curve.key for curve in curves} for curves in (before, after))
    measured = [(change, rule) for change in diff.changes if new and (rule := _rule(change, new))]
    if old and new and measured and was == now:
        before, after = solved_curves(old), solved_curves(new)
        was, now = ({curve.key for curve in curves} for curves in (before, after))
    drawn = [curve.points for curve in (*before, *after) if len(curve.points)]
    if not drawn or (was == now and not measured):
        return None
    low, high = np.concatenate(drawn).min(axis=0), np.concatenate(drawn).max(axis=0)
    scale = min((np.array([WIDTH, HEIGHT]) - 2 * _MARGIN) / np.maximum(high - low, 1e-6))

    def place(points: Array) -> Array:
        placed: Array = (points - (low + high) / 2) * (scale, -scale) + (WIDTH / 2, HEIGHT / 2)
        return placed

    styled = [("same", curve) for curve in after if curve.key in was]
    styled += [("new", curve) for curve in after if curve.key not in was]
    styled += [("old", curve) for curve in before if curve.key not in now]
    styled = [(f"{style} construction" if curve.construction else style, curve) for style, curve in styled]
    curves = [(style, _path(place(curve.points))) for style, curve in styled if len(curve.points)]
    dimensions: list[Dimension] = []
    for change, rule in measured[:_MOST_DIMENSIONS]:
        if len(ends := _ends(rule, after)):
            text = words.change(change.old, change.new, change.unit) if change.old is not None else ""
            text = text or f"new: {words.number(change.new, change.unit)}"
            dimensions.append(_dimension(rule["kind"], place(ends), text, dimensions))
    return SketchDrawing(at, diff, curves, dimensions, lines_of(diff))


def _path(points: Array) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points)


def _rule(change: Change, sketch: Feature) -> Value:
    """The dimension that the change is to, if any."""
    if not isinstance(change.new, int | float) or change.old == change.new:
        return None
    rules = enumerate(sketch.value("Constraints", []) if sketch.kind == "sketch" else ())
    named = (rule for at, rule in rules if change.field == (rule["name"] or f"Constraints[{at}]"))
    return next((rule for rule in named if rule["kind"] in DIMENSIONS), None)


def _ends(rule: Value, curves: list[Curve]) -> Array:
    """The two points that a dimension spans, or one to point at, or none."""
    refs = [(element, point) for element, point in rule["refs"] if element > -2000]
    known = [(curves[e], point) for e, point in refs if 0 <= e < len(curves) and len(curves[e].points)]
    if not known:
        return np.zeros((0, 2))
    first, whole = known[0][0], len(refs) == 1 and not refs[0][1]
    if rule["kind"] in ("Radius", "Diameter") and first.centre is not None:
        rim = first.points[len(first.points) // 8]
        return np.array([first.centre if rule["kind"] == "Radius" else 2 * first.centre - rim, rim])
    spots = [_spot(curve, point) for curve, point in known]
    if not rule["kind"].startswith("Distance") or (whole and len(first.points) > 2):
        return np.array(spots[:1])
    if whole:
        return np.array(first.points)
    if len(refs) == 1 or (-1, 1) in refs:  # from the sketch's origin
        spots.append(np.zeros(2))
    lines = [curve.points for curve, point in known if not point and len(curve.points) == 2]
    lines += [np.array([(0.0, 0.0), (e == -1, e == -2)]) for e, point in refs if e in (-1, -2) and not point]
    if lines and refs[0][1]:  # from a point, square to a line
        start, way = lines[0][0], lines[0][1] - lines[0][0]
        spots[1:] = [start + way * ((spots[0] - start) @ way) / max(way @ way, 1e-30)]
    return np.array(spots[:2])


def _spot(curve: Curve, point: int) -> Array:
    """A constraint's numbers for a curve's points: 1 its start, 2 its end, 3 its centre, 0 all of it."""
    if point == 3 and curve.centre is not None:
        return curve.centre
    middle = (curve.points[(len(curve.points) - 1) // 2] + curve.points[len(curve.points) // 2]) / 2
    spot: Array = {1: curve.points[0], 2: curve.points[-1]}.get(point, middle)
    return spot


def _dimension(kind: str, ends: Array, text: str, earlier: list[Dimension]) -> Dimension:
    a, b = ends[0], ends[-1]
    along = {"DistanceX": np.array([1.0, 0]), "DistanceY": np.array([0, 1.0])}.get(kind, b - a)
    length = float(np.hypot(*along))
    out = np.array([along[1], -along[0]]) / length if length > 1e-9 else np.array([0, -1.0])
    out *= 1 if out @ ((a + b) / 2 - (WIDTH / 2, HEIGHT / 2)) >= 0 else -1
    level = max(a @ out, b @ out) + (14 if kind.startswith("Distance") else 0)
    c, d = (end + out * (level - end @ out) for end in (a, b))
    middle, half = (c + d) / 2, len(text) * 4.2 + 4
    x = min(max(middle[0], half), WIDTH - half)

    def crowd(y: float) -> int:
        return sum(other.y == y and abs(other.x - x) < half + len(other.text) * 4.2 for other in earlier)

    y = min(_LANES if middle[1] < HEIGHT / 2 else _LANES[::-1], key=crowd)
    leader = np.array([middle, (middle[0], y + (7 if y < middle[1] else -7))])
    return Dimension(_path(np.array([a, c, d, b])) + _path(leader), round(x, 1), y, text)
