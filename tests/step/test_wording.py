"""Edits that touch many faces at once, and whether their author would know them."""

import math

import pytest

import partrev
from tests.recognition.solids import prism
from tests.step.making import box, cut, cylinder, fuse, write


@pytest.fixture
def compared(tmp_path):
    return lambda old, new: partrev.compare(write(tmp_path / "a.step", old), write(tmp_path / "b.step", new)).parts[0]


def drilled(places, diameter=4):
    return cut(box((100, 80, 5), (-50, -40, 0)), *(cylinder(diameter, 9, (x, y, -1)) for x, y in places))


def ring(count, diameter):
    turns = (math.tau * n / count for n in range(count))
    return [(diameter / 2 * math.cos(turn), diameter / 2 * math.sin(turn)) for turn in turns]


def grid(columns, rows, pitch):
    return [(pitch * column - 20, 15 * row - 20) for column in range(columns) for row in range(rows)]


@pytest.mark.parametrize(
    ("old", "new", "notes"),
    [
        (ring(4, 40), ring(6, 40), ["the ring of 6 × Hole Ø4 mm: count 4 → 6"]),
        (ring(5, 40), ring(5, 44), ["the ring of 5 × Hole Ø4 mm: pitch circle Ø40 → Ø44 mm"]),
        (grid(5, 1, 10), grid(6, 1, 8), ["the row of 6 × Hole Ø4 mm: count 5 → 6, pitch 10 → 8 mm"]),
        (grid(2, 2, 30), grid(2, 2, 31), ["the grid of 4 × Hole Ø4 mm: pitch 30 × 15 → 31 × 15 mm"]),
        (grid(3, 2, 10), grid(3, 3, 10), ["the grid of 9 × Hole Ø4 mm: count 3 × 2 → 3 × 3"]),
        (grid(3, 2, 10), [(x + 1, y) for x, y in grid(3, 2, 10)], []),
        (ring(5, 40), [*ring(5, 44)[1:], (22.01, 0)], []),
    ],
)
def test_a_series_is_told_by_its_count_and_pitch(compared, old, new, notes):
    assert [note for note in compared(drilled(old), drilled(new)).notes if "product" not in note] == notes


def post(height):
    """A drilled ear with a sloping top stands out from the top of a post."""
    ear = prism([(10, 0, height - 6), (30, 0, height - 6), (30, 0, height - 4), (20, 0, height)], (0, 20, 0))
    arm = fuse(box((20, 20, 6), (0, 0, height - 6)), ear)
    return cut(fuse(box((5, 20, height)), arm), cylinder(3, 50, (12, 10, 0)))


def test_what_rides_on_a_taller_post_follows_it(compared):
    changed = [feature for feature in compared(post(30), post(35)).features if feature.changed]
    [hole] = (feature for feature in changed if feature.kind == "hole")
    assert (hole.derived, hole.headline) == (True, "Hole Ø3 mm: moved 5 mm along Z")
    assert not any("slanted" in feature.text for feature in changed)


def stairs(base):
    """Each tread is 2 mm above the last, and narrow enough to be taken for it."""
    corners = [(0, 0), (9, 0)]
    for step in range(3):
        corners += [(9 - 3 * step, base + 2 * step), (6 - 3 * step, base + 2 * step)]
    return prism([(x, 0, z) for x, z in corners], (0, 60, 0))


def test_a_face_that_lands_where_another_was_is_not_taken_for_it(tmp_path):
    old, new = (write(tmp_path / f"{base}.step", stairs(base)) for base in (20, 22))
    shifts = [face.shift for face in partrev.compare_faces(old, new).faces if face.text.startswith("+Z")]
    assert shifts == [pytest.approx((0, 0, 2))] * 3


def edits(part):
    return sorted(feature.headline for feature in part.features if feature.changed and not feature.derived)


def test_two_like_pockets_are_no_row(compared):
    def pocketed(x):
        return cut(box((100, 80, 5)), box((8, 6, 5), (10, 20, 3)), box((8, 6, 5), (x, 20, 3)))

    part = compared(pocketed(40), pocketed(41))
    assert edits(part) == ["Pocket: moved 1 mm along X"]
    assert not any("row" in note for note in part.notes)


def test_a_redrawn_pocket_counts_its_faces(compared):
    """Four corners of an L-shaped pocket are filled by stairs of 1, 2, 3 and 4 steps, with two faces a step."""

    def pocketed(corners):
        return cut(box((100, 80, 5)), prism([(x, y, 3) for x, y in corners], (0, 0, 5)))

    def filled(corner, way, steps):
        points = [corner + way * complex((n + 1) // 2, steps - n // 2) for n in range(2 * steps + 1)]
        return [(point.real, point.imag) for point in points]

    old = [(20, 20), (60, 20), (60, 40), (40, 40), (40, 60), (20, 60)]
    new = [*filled(20 + 20j, 1, 1), *filled(60 + 20j, 1j, 2), *filled(60 + 40j, -1, 3), (40, 40), (40, 60)]
    new += filled(20 + 60j, -1j, 4)
    assert edits(compared(pocketed(old), pocketed(new))) == ["Pocket: redrawn (faces: 20 added)"]


def test_a_counterbore_that_went_through_is_the_same_hole_and_the_same_bore(compared):
    def bored(*tools):
        return cut(box((100, 80, 12)), *tools)

    old = bored(cylinder(8, 20, (30, 30, 1)), cylinder(3, 20, (30, 30, -1)))
    [line] = edits(compared(old, bored(cylinder(8.1, 20, (30, 30, -1)))))
    assert "counterbored hole → through hole, cylinder Ø8 → Ø8.1 mm" in line
