"""A B-spline as unknowns: its poles, weights and end points. Its knots stay as they are."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

from partrev.geometry.solver.curves import Formula, PointSlots, SketchCurve, Slots, Values
from partrev.geometry.solver.dual import Number, Point, plain
from partrev.model.feature import Value


class Spline(SketchCurve):
    """A rational B-spline, open or periodic."""

    def __init__(self, element: Value, slots: Slots) -> None:
        super().__init__(element, slots)
        self.degree: int = element["degree"]
        self.periodic: bool = element["periodic"]
        self.knots: list[float] = element["knots"]
        counts = element["multiplicities"]
        self.flat = [knot for knot, count in zip(self.knots, counts, strict=True) for _ in range(count)]
        if self.periodic:
            one, period = self.flat[: -counts[-1]], self.knots[-1] - self.knots[0]
            indexes = range(counts[0] - self.degree - 1, len(one) + self.degree + counts[0] + 1)
            self.flat = [one[index % len(one)] + index // len(one) * period for index in indexes]
        self.clamped = [not self.periodic and count > self.degree for count in (counts[0], counts[-1])]
        self.poles = [slots.spot(pole) for pole in element["poles"]]
        self.weights = [slots.add(weight) for weight in element["weights"]]
        self.ends = {1: self.knots[0], 2: self.knots[-1]}
        if not self.periodic:
            self.ends = {1: self.flat[self.degree], 2: self.flat[-self.degree - 1]}
        self.points = {number: slots.spot(self.at(slots, end)) for number, end in self.ends.items()}

    def rules(self) -> Iterator[Formula]:
        for clamped, pole, number in zip(self.clamped, (self.poles[0], self.poles[-1]), (1, 2), strict=True):
            yield from pole.meets(self.points[number]) if clamped else ()

    def weighted(self, x: Values, at: Number) -> tuple[list[Number], list[Number]]:
        """Evaluate (x·w, y·w, w) at a parameter, and its slope, by de Boor's rule."""
        degree, flat = self.degree, self.flat
        if self.periodic:
            period = self.ends[2] - self.ends[1]
            at = at - (plain(at) - self.ends[1]) // period * period
        last = len(flat) - degree - 2
        span = min(max(bisect_right(flat, plain(at)) - 1, degree), last)
        indexes = [index % len(self.poles) for index in range(span - degree, span + 1)]
        rows = [[x[slot] * x[self.weights[i]] for slot in self.poles[i]] + [x[self.weights[i]]] for i in indexes]
        slope = []
        for level in range(degree, 0, -1):
            blended = []
            for index in range(level):
                low, high = flat[span - level + 1 + index], flat[span + 1 + index]
                steps = [(b - a) / (high - low) for a, b in zip(rows[index], rows[index + 1], strict=True)]
                blended.append([a + step * (at - low) for a, step in zip(rows[index], steps, strict=True)])
                slope = [step * degree for step in steps]
            rows = blended
        return rows[0], slope

    def at(self, x: Values, parameter: Number) -> Point:
        (a, b, weight), _ = self.weighted(x, parameter)
        return Point(a / weight, b / weight)

    def tangent(self, x: Values, parameter: Number) -> Point:
        """Give its direction at a parameter, of no particular length."""
        (a, b, weight), (slope_a, slope_b, slope_weight) = self.weighted(x, parameter)
        return Point(weight * slope_a - slope_weight * a, weight * slope_b - slope_weight * b)

    def passes(self, spot: PointSlots, parameter: Formula) -> list[Formula]:
        """Give the formulas that put a point on the spline at a parameter."""

        def miss(x: Values, axis: int) -> Number:
            sums, _ = self.weighted(x, parameter(x))
            return x[spot[axis]] * sums[2] - sums[axis]

        return [lambda x: miss(x, 0), lambda x: miss(x, 1)]

    def normal(self, x: Values, at: Point) -> Point:
        """Give the normal at the end that is nearer the point."""
        end = min(self.ends, key=lambda number: plain((self.points[number](x) - at).length()))
        if all(self.clamped):
            behind, ahead = self.poles[:2] if end == 1 else self.poles[-2:]
            return (ahead(x) - behind(x)).left()
        return self.tangent(x, self.ends[end]).left()

    def nearest(self, x: list[float], point: Point) -> float:
        """Find the parameter nearest a point: the best of some samples in each span, narrowed down by thirds."""
        knots = [knot for knot in self.knots if self.ends[1] <= knot <= self.ends[2]]
        samples = [a + (b - a) * k / 16 for a, b in pairwise(knots) for k in range(16)]
        samples.append(knots[-1])

        def distance(parameter: float) -> float:
            return plain((self.at(x, parameter) - point).length())

        best = min(range(len(samples)), key=lambda index: distance(samples[index]))
        low, high = samples[max(best - 1, 0)], samples[min(best + 1, len(samples) - 1)]
        if self.periodic and best in (0, len(samples) - 1):
            low, high = samples[-2] - samples[-1] + samples[0], samples[1]
        for _ in range(80):
            a, b = low + (high - low) / 3, high - (high - low) / 3
            low, high = (low, b) if distance(a) < distance(b) else (a, high)
        return (low + high) / 2

    def sizes(self, x: list[float]) -> list[float]:
        return [x[weight] for weight in self.weights]

    def written(self, x: list[float]) -> dict[str, Value]:
        return {"poles": [pole.read(x) for pole in self.poles], "weights": [x[weight] for weight in self.weights]}
