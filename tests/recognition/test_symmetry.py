import math

import pytest
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_GTransform,
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol, BRepPrimAPI_MakeSphere
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Elips, gp_GTrsf, gp_Pnt, gp_Vec

from partrev.geometry.faces.vectors import across, norm, parallel, sub
from partrev.model.frame import Frame
from tests.recognition.solids import box, cut, fillet, fuse, lathe, motion, moved, polygon, prism, recognised, rod
from tests.step.making import wavy

SEEDS = [0, 1, 2]
OFF = 0.01


def plate(*places, diameter=4):
    return cut(box((100, 60, 5)), *(rod(diameter, 5, (x, y, 0)) for x, y in places))


def flange(count, off=0.0, larger=0.0, of=None):
    places = polygon(of or count, 30, (0, 0, 0))[:count]
    first = rod(5 + larger, 8, (30, off, 0))
    return cut(
        lathe([(10, 0), (40, 0), (40, 8), (15, 8), (15, 20), (10, 20)]), first, *(rod(5, 8, at) for at in places[1:])
    )


def pinwheel():
    vanes = (moved(box((10, 2, 4), (5, 1, 5)), Frame.about((0, 0, 1), 72 * at)) for at in range(5))
    return fuse(rod(40, 5), *vanes)


def ellipse():
    edge = BRepBuilderAPI_MakeEdge(gp_Elips(gp_Ax2(gp_Pnt(50, 0, 0), gp_Dir(0, 0, 1)), 20, 10)).Edge()
    return BRepBuilderAPI_MakeFace(BRepBuilderAPI_MakeWire(edge).Wire()).Face()


def elliptic_rod():
    stretch = gp_GTrsf()
    stretch.SetValue(1, 1, 1.5)
    return BRepBuilderAPI_GTransform(rod(10, 30), stretch).Shape()


# The number of planes, and the order of each axis.
SYMMETRIES = {
    "block": (box, 3, [2, 2, 2]),
    "rounded block": (lambda: fillet(box(), 4), 3, [2, 2, 2]),
    "cube": (lambda: box((10, 10, 10)), 9, [4] * 3 + [3] * 4 + [2] * 6),
    "nearly a cube": (lambda: box((10, 10, 10 + OFF)), 5, [4, 2, 2, 2, 2]),
    "hexagonal bar": (lambda: prism(polygon(6, 10, (0, 0, 0)), (0, 0, 40)), 7, [6] + [2] * 6),
    "rod": (lambda: rod(10, 30), 1, [None]),
    "cone": (lambda: lathe([(0, 0), (10, 0), (0, 20)]), 0, [None]),
    "elliptic rod": (elliptic_rod, 3, [2, 2, 2]),
    "extruded ellipse": (lambda: BRepPrimAPI_MakePrism(ellipse(), gp_Vec(0, 0, 5)).Shape(), 3, [2, 2, 2]),
    "elliptic ring": (lambda: BRepPrimAPI_MakeRevol(ellipse(), gp_Ax1(gp_Pnt(), gp_Dir(0, 1, 0))).Shape(), 1, [None]),
    "spindle": (lambda: wavy(20, turned=True), 0, [None]),
    "tube, bored off centre": (lambda: cut(rod(20, 30), rod(10, 30, (OFF, 0, 0))), 2, [2]),
    "flange": (lambda: flange(6), 6, [6]),
    "flange, one hole moved": (lambda: flange(6, off=OFF), 0, []),
    "flange, one hole larger": (lambda: flange(6, larger=OFF), 1, []),
    "pinwheel": (pinwheel, 0, [5]),
    "two holes": (lambda: plate((20, 30), (80, 30)), 3, [2, 2, 2]),
    "two holes, one moved": (lambda: plate((20, 30), (80 + OFF, 30)), 2, [2]),
    "two holes, across": (lambda: plate((20, 10), (80, 50)), 1, [2]),
}


@pytest.mark.parametrize("name", SYMMETRIES)
def test_symmetry(name):
    make, planes, orders = SYMMETRIES[name]
    solid = make()
    for seed in SEEDS:
        found = recognised(solid, seed).symmetry
        assert (len(found.planes), [axis.order for axis in found.axes]) == (planes, orders)


def test_planes_and_axes_are_where_the_motion_put_them():
    frame, found = motion(4), recognised(box(), 4).symmetry
    for way in map(frame.turn, ((1, 0, 0), (0, 1, 0), (0, 0, 1))):
        (plane,) = (each for each in found.planes if parallel(each.normal, way, 1e-9))
        (axis,) = (each for each in found.axes if parallel(each.direction, way, 1e-9))
        assert plane.point == axis.point == pytest.approx(frame.place((50, 30, 15)))


def test_a_ball():
    assert recognised(BRepPrimAPI_MakeSphere(5).Shape(), 1).symmetry.spherical


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stray_hole_makes_symmetries_local(seed):
    found = recognised(plate((20, 30), (80, 30), (33, 12)), seed)
    assert len(found.symmetry.planes) == 1
    (stray,) = (f.faces[0] for f in found.features if math.dist(f.origin, motion(seed).place((33, 12, 2.5))) < 3)
    for way in ((1, 0, 0), (0, 1, 0)):
        plane = next(each for each in found.local_symmetry.planes if parallel(each.normal, motion(seed).turn(way)))
        assert set(range(9)) - set(plane.faces) == {stray}


def rack(teeth, pitch=8.0):
    corners = [(x + pitch * at, y, 0) for at in range(teeth) for x, y in ((10, 10), (11.5, 14), (13.5, 14), (15, 10))]
    return prism([(0, 0, 0), (0, 10, 0), *corners, (20 + pitch * teeth, 10, 0), (20 + pitch * teeth, 0, 0)], (0, 0, 6))


def gear(teeth):
    flanks = ((20, 0.0), (23, 0.2), (23, 0.4), (20, 0.6))
    angles = ((radius, math.tau * (at + share) / teeth) for at in range(teeth) for radius, share in flanks)
    return prism([(radius * math.cos(angle), radius * math.sin(angle), 0) for radius, angle in angles], (0, 0, 5))


def row(third=(40, 20)):
    return plate((10, 20), (25, 20), third, (55, 20), (70, 20))


GRID = [(10 + 12 * i, 10 + 17 * j) for i in range(4) for j in range(3)]
PATTERNS = {
    "row": (row, [("linear", (5,), (15,))]),
    "oblique row": (lambda: plate(*((10 + 8 * at, 10 + 6 * at) for at in range(4))), [("linear", (4,), (10,))]),
    "uneven": (lambda: plate((10, 20), (20, 20), (37, 20), (60, 20)), [("uneven", (4,), (10, 17, 23))]),
    "grid": (lambda: plate(*GRID), [("grid", (4, 3), (12, 17))]),
    "corners": (lambda: plate((10, 10), (90, 10), (10, 50), (90, 50)), [("grid", (2, 2), (40, 80))]),
    "ring": (lambda: flange(7), [("circular", (7,), (360 / 7,))]),
    "ring of four": (lambda: flange(4), [("circular", (4,), (90,))]),
    "arc": (lambda: flange(4, of=12), [("circular", (4,), (30,))]),
    "vanes": (pinwheel, [("circular", (5,), (72,))]),
    "rack": (lambda: rack(9), [("linear", (9,), (8,))]),
    "comb": (
        lambda: cut(box(), *(box((5, 60, 10), (12 + 16 * at, 0, 20)) for at in range(5))),
        [("linear", (5,), (16,))],
    ),
    "gear": (lambda: gear(17), [("circular", (17,), (360 / 17,))]),
    "hexagonal bar": (SYMMETRIES["hexagonal bar"][0], []),
    "rounded cube": (lambda: fillet(box((20, 20, 20)), 2), []),
}


@pytest.mark.parametrize("name", PATTERNS)
def test_patterns(name):
    make, expected = PATTERNS[name]
    solid = make()
    for seed in SEEDS:
        found = recognised(solid, seed).patterns
        assert [(each.kind, each.counts) for each in found] == [each[:2] for each in expected]
        for pattern, (_, _, pitches) in zip(found, expected, strict=True):
            assert sorted(pattern.pitches) == pytest.approx(sorted(pitches), abs=1e-6)
            assert pattern.in_profile == (name in ("rack", "comb", "gear"))


@pytest.mark.parametrize(
    ("make", "count"),
    [
        (lambda: row((40 + OFF, 20)), 5),
        (lambda: row((40, 20 + OFF)), 5),
        (lambda: plate((10 + OFF, 10), *GRID[1:]), 12),
        (lambda: flange(7, off=OFF), 7),
        (lambda: flange(7, larger=OFF), 7),
    ],
)
def test_a_pattern_that_is_off_is_refused(make, count):
    for seed in SEEDS:
        assert all(each.count < count or each.kind == "uneven" for each in recognised(make(), seed).patterns)


def test_a_row_of_middles_is_no_pattern_where_the_features_are_turned():
    pockets = (prism(polygon(3, 5, (20 + 20 * at, 30, 25), turn=0.3 * at), (0, 0, 5)) for at in range(4))
    assert recognised(cut(box(), *pockets)).patterns == ()


def test_a_ring_has_its_axis_and_the_other_reading():
    frame, (ring,) = motion(6), recognised(flange(4), 6).patterns
    assert parallel(ring.directions[0], frame.turn((0, 0, 1)))
    assert norm(across(sub(ring.origin, frame.position), ring.directions[0])) < 1e-6
    assert [(other.kind, other.counts) for other in ring.also] == [("grid", (2, 2))]


def test_the_walls_of_a_cavity_are_no_pattern():
    assert recognised(cut(box(), box((10, 10, 10), (10, 25, 10)))).patterns == ()
