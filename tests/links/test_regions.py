"""Growing and joining outlines, against the definition: a point is inside if it is near enough to the original."""

import cmath
import random
from math import pi

import pytest

from partrev.model.links.curves import PlaneCurve, area, holds, polygon
from partrev.model.links.regions import grown, shared_area, united


def star(rng):
    """Its corners are sharp or round, and some of its sides bulge."""
    count = rng.randint(4, 10)
    points = [cmath.rect(rng.uniform(8, 20), 2 * pi * (at + rng.uniform(-0.2, 0.2)) / count) for at in range(count)]
    if rng.random() < 0.5:
        return polygon([(point, rng.choice([0, 0.1])) for point in points])
    return [PlaneCurve(points[at - 1], points[at], rng.choice([0, 0.1, -0.1])) for at in range(count)]


def comb(rng):
    """On a grid, so that grown sides touch and coincide."""
    heights = [rng.randint(1, 6) for _ in range(rng.randint(2, 7))]
    top = [complex(2 * (at + end), 2 * height) for at, height in enumerate(heights) for end in (0, 1)]
    points = list(dict.fromkeys([0j, complex(2 * len(heights), 0), *reversed(top)]))
    turn = cmath.rect(1, rng.choice([0, rng.uniform(0, 6)]))
    return [PlaneCurve(points[at - 1], points[at]).moved(turn) for at in range(len(points))]


@pytest.mark.parametrize("seed", range(60))
def test_a_grown_outline_keeps_its_distance_and_holds_all_that_is_nearer(seed):
    rng = random.Random(seed)
    loop, distance = (star, comb)[seed % 2](rng), rng.choice([0.05, 1, 2, rng.uniform(0.1, 9)])
    outline = grown(loop, distance)
    for curve in outline:
        for share in (0, 0.3, 0.8):
            assert min(each.distance(curve.at(share)) for each in loop) == pytest.approx(distance, abs=5e-4)
    for curve in loop:
        assert holds(outline, curve.at(rng.random()) + cmath.rect(0.98 * distance, rng.uniform(0, 2 * pi)))


def test_two_discs_join_and_overlap_by_a_lens():
    a, b = ([PlaneCurve(x - 1, x + 1, pi), PlaneCurve(x + 1, x - 1, pi)] for x in (0j, 1 + 0j))
    lens = 2 * pi / 3 - 3**0.5 / 2
    assert shared_area(a, [b]) == pytest.approx(lens)
    assert [area(loop) for loop in united([a, b])] == pytest.approx([2 * pi - lens])
