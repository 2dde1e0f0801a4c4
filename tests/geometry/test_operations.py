"""Each operation against a closed form, and the names of its faces."""

from math import pi, radians, sqrt, tan

import pytest
from OCP.TopAbs import TopAbs_ShapeEnum

from partrev.geometry.brep import read_brep, write_brep
from partrev.geometry.errors import BuildError
from partrev.geometry.measures import bounds, centroid, is_valid, volume
from partrev.geometry.ops import patterns
from partrev.geometry.ops.booleans import common, cut, fuse, unify
from partrev.geometry.ops.dressups import chamfer, draft, fillet, shell
from partrev.geometry.ops.extrusions import extrude, extrude_to, through_length
from partrev.geometry.ops.holes import hole
from partrev.geometry.ops.primitives import box, cone, cylinder, sphere, torus, wedge
from partrev.geometry.ops.profiles import circle, faces, polygon
from partrev.geometry.ops.sweeps import loft, revolve, sweep
from partrev.geometry.shape import Shape, compound
from partrev.model.frame import Frame

UP, ORIGIN = (0, 0, 1), (0, 0, 0)
BLOCK = box("b", 10, 20, 30)
TOP = BLOCK.faces_named("b/top")
UPRIGHT = BLOCK.edges_between("b/left", "b/front")


def at(shape, *position):
    return shape.placed(Frame(position))


def square(side=10):
    half = side / 2
    return polygon([(-half, -half), (half, -half), (half, half), (-half, half)], "abcd")


def plate(side=10):
    return faces("p", square(side))


def washer():
    return faces("p", compound([circle(2, "o"), square()]))


def hollowed(dome):
    return shell("s", dome, dome.faces_named("x/bottom"), 1)


def frustum(low, high, height):
    """From the areas of its ends."""
    return height * (low + high + sqrt(low * high)) / 3


SLOPE = tan(radians(5))
SOLIDS = {
    "box": (lambda: BLOCK, 6000),
    "cylinder": (lambda: cylinder("x", 2, 5), 20 * pi),
    "sector": (lambda: cylinder("x", 2, 5, 90), 5 * pi),
    "cone": (lambda: cone("x", 3, 0, 5), 15 * pi),
    "frustum": (lambda: cone("x", 1, 3, 5), frustum(pi, 9 * pi, 5)),
    "sphere": (lambda: sphere("x", 3), 36 * pi),
    "hemisphere": (lambda: sphere("x", 3, 0, 90), 18 * pi),
    "torus": (lambda: torus("x", 5, 1), 10 * pi**2),
    "wedge": (lambda: wedge("x", ORIGIN, (10, 6, 4), (0, 0, 0, 4)), 120),
    "extrusion": (lambda: extrude("x", washer(), UP, 3), 3 * (100 - 4 * pi)),
    "two-sided": (lambda: extrude("x", plate(), UP, 3, 2), 500),
    "slanted": (lambda: extrude("x", plate(), (0, 3, 4), 5), 400),
    "tapered": (lambda: extrude("x", plate(), UP, 10, taper=5), frustum(100, (10 + 20 * SLOPE) ** 2, 10)),
    "tapered both ways": (
        lambda: extrude("x", plate(), UP, 10, 4, taper=-5),
        frustum(100, (10 - 20 * SLOPE) ** 2, 10) + 400,
    ),
    "island in a hole": (
        lambda: extrude("x", faces("p", compound([circle(1, "i"), square(), circle(2, "o")])), UP, 1),
        100 - 3 * pi,
    ),
    "up to a face": (lambda: extrude_to("x", washer(), UP, TOP[0], -2), 28 * (100 - 4 * pi)),
    "up to a slope": (
        lambda: extrude_to("x", plate(), UP, plate().placed(Frame.about((1, 0, 0), 30, (0, 0, 9))).topo),
        900,
    ),
    "up to a ball": (
        lambda: extrude_to("x", faces("p", circle(3, "o")), UP, sphere("s", 5).faces[0]),
        2 * pi * (125 - 64) / 3,
    ),
    "through all": (
        lambda: cut(
            "x",
            BLOCK,
            extrude("x", at(plate(2), 5, 5, -500), UP, through_length(at(plate(2), 5, 5, -500), bounds(BLOCK.topo))),
        ),
        6000 - 120,
    ),
    "revolution": (lambda: revolve("x", washer(), (10, 0, 0), (0, 1, 0)), 20 * pi * (100 - 4 * pi)),
    "part turn": (lambda: revolve("x", plate(), (10, 0, 0), (0, 1, 0), 60, 30), 500 * pi),
    "loft": (lambda: loft("x", [plate(), at(plate(4), 0, 0, 6)]), frustum(100, 16, 6)),
    "hollow loft": (lambda: loft("x", [washer(), at(washer(), 0, 0, -6)]), 6 * (100 - 4 * pi)),
    "sweep": (
        lambda: sweep("x", [washer()], polygon([ORIGIN, (0, 0, 20), (20, 0, 20)], "pq", closed=False)),
        40 * (100 - 4 * pi),
    ),
    "hole": (lambda: hole("x", 4, 10), 40 * pi),
    "counterbore": (lambda: hole("x", 4, 10, counterbore=(8, 2)), 32 * pi + 32 * pi),
    "countersink": (lambda: hole("x", 4, 10, countersink=(8, 90)), frustum(16 * pi, 4 * pi, 2) + 32 * pi),
    "drill point": (lambda: hole("x", 4, 10, point_angle=90), 40 * pi + 8 * pi / 3),
    "fillet": (lambda: fillet("x", BLOCK, UPRIGHT, 2), 6000 - 30 * (4 - pi)),
    "chamfer": (lambda: chamfer("x", BLOCK, UPRIGHT, 2), 6000 - 60),
    "uneven chamfer": (lambda: chamfer("x", BLOCK, UPRIGHT, [(2, 3)]), 6000 - 90),
    "angled chamfer": (lambda: chamfer("x", BLOCK, UPRIGHT, 2, angle=30), 6000 - 60 * tan(radians(30))),
    "draft": (lambda: draft("x", BLOCK, BLOCK.faces_named("b/left"), 5, UP, ORIGIN), 6000 - 9000 * SLOPE),
    "shell": (lambda: shell("x", BLOCK, TOP, 1), 6000 - 8 * 18 * 29),
    "outward shell": (lambda: shell("x", BLOCK, TOP, 1, outward=True), 12 * 22 * 31 - 6000),
    "shell of a moved dome": (lambda: hollowed(at(sphere("x", 5, 0, 90), 1, 2, 3)), 2 * pi * (125 - 64) / 3),
    "closed shell": (lambda: shell("x", BLOCK, [], 1), 6000 - 8 * 18 * 28),
    "mirror": (lambda: fuse("x", BLOCK, patterns.mirror("x", BLOCK, (2, 0, 0), (1, 0, 0))), 9600),
    "overlapping copies": (lambda: fuse("x", patterns.repeat("x", BLOCK, patterns.linear((1, 0, 0), 5, 3))), 12000),
    "polar": (lambda: fuse("x", patterns.repeat("x", BLOCK, patterns.polar(ORIGIN, UP, 90, 2))), 12000),
    "intersection": (lambda: common("x", BLOCK, cylinder("c", 4, 50), box("d", 9, 9, 9)), 36 * pi),
}


@pytest.mark.parametrize("kind", SOLIDS)
def test_volume_and_every_face_named(kind):
    make, expected = SOLIDS[kind]
    shape = make()
    assert volume(shape.topo) == pytest.approx(expected, rel=1e-7)
    assert is_valid(shape.topo)
    assert len(shape.face_names) == len(shape.faces)
    assert all(shape.face_names)
    assert not [name for name in shape.names if "/by(" in name], "named only by its neighbours"


@pytest.mark.parametrize(
    ("kind", "name", "centre"),
    [
        ("box", "b/left", (0, 10, 15)),
        ("box", "b/back", (5, 20, 15)),
        ("box", "b/top", (5, 10, 30)),
        ("cylinder", "x/top", (0, 0, 5)),
        ("sector", "x/start", (1, 0, 2.5)),
        ("cone", "x/bottom", ORIGIN),
        ("hemisphere", "x/bottom", ORIGIN),
        ("wedge", "x/front", (5, 0, 2)),
        ("two-sided", "x/start", (0, 0, -2)),
        ("extrusion", "x/side(b)", (5, 0, 1.5)),
        ("up to a face", "x/end", (0, 0, 28)),
        ("revolution", "x/side(c)", (10, 5, 0)),
        ("loft", "x/end", (0, 0, 6)),
        ("counterbore", "x/shoulder", (0, 0, -2)),
        ("chamfer", "x/bevel(b/front|b/left)", (1, 1, 15)),
        ("draft", "b/left", (15 * SLOPE, 10, 15)),
        ("shell", "x/wall(b/bottom)", (5, 10, 1)),
        ("mirror", "b/right@x", (-6, 10, 15)),
        ("overlapping copies", "b/right@x#3", (20, 10, 15)),
    ],
)
def test_a_name_is_on_the_right_face(kind, name, centre):
    [face] = SOLIDS[kind][0]().faces_named(name)
    assert centroid(face) == pytest.approx(centre, abs=1e-6)


def test_combined_patterns_name_each_copy_by_its_place():
    moves = patterns.combined(patterns.linear((1, 0, 0), 15, 3), patterns.mirroring(ORIGIN, (0, 1, 0)))
    grid = patterns.repeat("g", BLOCK, moves)
    assert volume(grid.topo) == pytest.approx(6 * 6000)
    assert centroid(grid.faces_named("b/top@g#3.m")[0]) == pytest.approx((35, -10, 30))


def test_a_merged_face_has_both_names_and_split_pieces_share_one():
    longer = unify("u", fuse("u", BLOCK, at(box("c", 10, 20, 30), 10, 0, 0)))
    assert len(longer.faces) == 6
    assert {"b/top", "c/top"} in longer.face_names
    assert len(cut("s", BLOCK, at(box("s", 2, 20, 5), 4, 0, 25)).faces_named("b/top")) == 2


CUP = shell("s", BLOCK, TOP, 1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: box("x", 10, -5, 1), "width is -5 mm"),
        (lambda: cylinder("x", 0, 1), "radius is 0 mm"),
        (lambda: cylinder("x", 1, 1, 400), "angle is 400°"),
        (lambda: torus("x", 1, 2), "tube radius 2 mm"),
        (lambda: extrude("x", plate(), UP, -1), "length is -1 mm"),
        (lambda: extrude("x", plate(), (1, 0, 0), 1), "lies in its profile's plane"),
        (lambda: extrude("x", plate(), UP, 50, taper=-20), "taper of -20°"),
        (lambda: extrude_to("x", plate(), (0, 0, -1), TOP[0]), "does not stop"),
        (lambda: extrude_to("x", plate(), UP, BLOCK.faces[0]), "parallel"),
        (lambda: faces("x", polygon([(0, 0), (1, 0), (1, 1)], "ab", closed=False)), "not closed"),
        (lambda: revolve("x", plate(), ORIGIN, (0, 1, 0)), "axis crosses"),
        (lambda: hole("x", 4, 10, counterbore=(3, 2)), "counterbore diameter is 3 mm"),
        (lambda: patterns.linear(UP, 1, 0), "count is 0"),
        (lambda: fillet("x", BLOCK, UPRIGHT, 16), "radius 16 mm does not fit"),
        (lambda: fillet("x", BLOCK, UPRIGHT, -1), "radius is -1 mm"),
        (lambda: chamfer("x", BLOCK, UPRIGHT, 12), "chamfer of 12 mm does not fit"),
        (lambda: shell("x", BLOCK, TOP, 6), "wall of 6 mm does not fit"),
        (lambda: draft("x", BLOCK, BLOCK.faces[:2], 30, UP, ORIGIN), "draft of 30° does not fit"),
        # In these the kernel reports success.
        (lambda: extrude("x", faces("p", circle(2, "o")), UP, 50, taper=-20), "taper of -20°"),
        (lambda: fillet("x", BLOCK, BLOCK.edges, 6), "radius 6 mm does not fit"),
        (lambda: fillet("x", CUP, CUP.edges_between("b/left", "b/bottom"), 6), "break through"),
    ],
)
def test_a_failure_gives_the_value_and_a_remedy(make, words):
    with pytest.raises(BuildError, match=words) as failure:
        make()
    assert failure.value.hint


@pytest.mark.parametrize("binary", [False, True])
def test_brep_keeps_the_order_of_faces(binary):
    shape = at(SOLIDS["counterbore"][0](), 1, 2, 3)
    back = Shape(read_brep(write_brep(shape.topo, binary=binary)))
    assert back.topo.ShapeType() == TopAbs_ShapeEnum.TopAbs_SOLID
    for old, new in zip(shape.faces, back.faces, strict=True):
        assert centroid(new) == pytest.approx(centroid(old))


@pytest.mark.parametrize(
    "data", [b"", b"hello", write_brep(BLOCK.topo)[:900], write_brep(BLOCK.topo, binary=True)[:900]]
)
def test_a_damaged_brep_is_refused(data):
    with pytest.raises(BuildError, match="damaged"):
        read_brep(data)
