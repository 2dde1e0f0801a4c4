import json
import math

import pytest
from OCP.BRepPrimAPI import BRepPrimAPI_MakeSphere
from OCP.gp import gp_Pnt

from partrev.geometry.faces.listing import listed_graph
from partrev.geometry.faces.reading import graph_of
from partrev.recognition.finders import find_features
from tests.recognition.machined import MEANING, classes_of, machined
from tests.recognition.solids import (
    box,
    chamfer,
    cut,
    fillet,
    fuse,
    lathe,
    motion,
    moved,
    polygon,
    prism,
    rod,
    rounded_box,
)

MIDDLE = (50, 30)


def drilled(*corners):
    return cut(box(), lathe([(0, corners[0][1]), *corners, (0, corners[-1][1])], MIDDLE))


def teardrop():
    side = 4 * math.sqrt(0.5)
    roof = prism(
        [(50, 30, 0), (50 + side, 30 + side, 0), (50, 30 + 2 * side, 0), (50 - side, 30 + side, 0)], (0, 0, 30)
    )
    return cut(box(), rod(8, 30, (50, 30, 0)), roof)


def on_top(x, y, z):
    return z == 30


def at_mouth(x, y, z):
    return abs(z - 30) < 1e-6 and 20 < x < 80 and 10 < y < 50


CASES = {
    "blind": (lambda: drilled((4, 30), (4, 10)), [("blind_hole", 2, {"diameter": 8, "depth": 20})]),
    "drill point": (
        lambda: cut(box(), lathe([(0, 30), (4, 30), (4, 10), (0, 6)], MIDDLE)),
        [("blind_hole", 2, {"diameter": 8, "depth": 20, "point_angle": 90})],
    ),
    "ball end": (
        lambda: cut(box(), rod(8, 10, (50, 30, 20)), BRepPrimAPI_MakeSphere(gp_Pnt(50, 30, 20), 4).Shape()),
        [("blind_hole", 2, {"diameter": 8, "depth": 14})],
    ),
    "countersunk": (
        lambda: drilled((6, 30), (3, 27), (3, 0)),
        [("countersunk_hole", 2, {"diameter": 6, "depth": 30, "countersink_diameter": 12, "countersink_angle": 90})],
    ),
    "counterbored from below": (
        lambda: drilled((3, 30), (3, 5), (6, 5), (6, 0)),
        [("counterbored_hole", 3, {"diameter": 6, "depth": 30, "counterbore_diameter": 12, "counterbore_depth": 5})],
    ),
    "stepped": (
        lambda: drilled((8, 30), (8, 26), (3, 26), (3, 5), (6, 5), (6, 0)),
        [("stepped_hole", 5, {"diameter": 6, "counterbore_diameter": 16, "back_counterbore_depth": 5})],
    ),
    "tapered": (lambda: drilled((8, 30), (3, 0)), [("tapered_hole", 1, {"diameter": 16, "depth": 30})]),
    "slit": (
        lambda: cut(box(), rod(20, 30, (50, 30, 0)), box((2, 30, 30), (49, 0, 0))),
        [("through_hole", 1, {"diameter": 20, "depth": 30})],
    ),
    "across a shaft": (
        lambda: cut(rod(20, 50), rod(5, 40, (-20, 0, 25), (1, 0, 0))),
        [("through_hole", 1, {"diameter": 5})],
    ),
    "teardrop": (teardrop, [("teardrop_hole", 3, {"diameter": 8, "depth": 30})]),
    "rounded mouth": (
        lambda: fillet(drilled((4, 30), (4, 10)), 1, at_mouth),
        [("fillet", 1, {"radius": 1}), ("blind_hole", 2, {"diameter": 8, "depth": 20})],
    ),
    "pocket with a rounded floor": (
        lambda: cut(box(), fillet(rounded_box((40, 20, 20), (30, 20, 20), 5), 2, lambda x, y, z: z < 20.1)),
        [
            ("fillet", 8, {"radius": 2}),
            ("rectangular_pocket", 9, {"length": 40, "width": 20, "depth": 10, "corner_radius": 5}),
        ],
    ),
    "pocket with a chamfered mouth": (
        lambda: chamfer(cut(box(), box((40, 20, 10), (30, 20, 20))), 1, at_mouth),
        [("chamfer", 4, {"size": 1}), ("rectangular_pocket", 5, {"length": 40, "width": 20, "depth": 10})],
    ),
    "nut trap": (
        lambda: cut(box(), prism(polygon(6, 4, (50, 30, 27)), (0, 0, 3)), rod(4, 30, (50, 30, 0))),
        [("through_hole", 1, {"diameter": 4}), ("6sides_pocket", 7, {"across_flats": 4 * math.sqrt(3), "depth": 3})],
    ),
    "nut slot in the side": (
        lambda: cut(box(), prism([(46, 0, 10), (54, 0, 10), (54, 12, 10), (50, 15, 10), (46, 12, 10)], (0, 0, 4))),
        [("rectangular_pocket", 6, {"length": 8, "width": 4, "depth": 15})],
    ),
    "obround": (
        lambda: cut(box(), rod(8, 30, (40, 30, 0)), rod(8, 30, (60, 30, 0)), box((20, 8, 30), (40, 26, 0))),
        [("obround_passage", 4, {"length": 28, "width": 8, "depth": 30})],
    ),
    "cross-shaped": (
        lambda: cut(box(), box((30, 6, 30), (35, 27, 0)), box((6, 20, 30), (47, 20, 0))),
        [("passage", 12, {"length": 30, "width": 20, "depth": 30})],
    ),
    "island in a pocket": (
        lambda: fuse(cut(box(), box((60, 40, 10), (20, 10, 20))), box((10, 6, 4), (40, 25, 20))),
        [("rectangular_boss", 5, {"length": 10, "width": 6, "height": 4}), ("rectangular_pocket", 5, {"depth": 10})],
    ),
    "boss with a fillet at its foot": (
        lambda: fillet(fuse(box(), rod(16, 12, (50, 30, 30))), 2, at_mouth),
        [("circular_boss", 2, {"diameter": 16, "height": 12}), ("fillet", 1, {"radius": 2})],
    ),
    "tapered boss": (
        lambda: fuse(box(), lathe([(0, 30), (10, 30), (6, 35), (0, 35)], MIDDLE)),
        [("tapered_boss", 2, {"diameter": 20, "top_diameter": 12, "height": 5})],
    ),
    "grooved and chamfered shaft": (
        lambda: lathe([(0, 0), (10, 0), (10, 20), (8, 20), (8, 23), (10, 23), (10, 49), (9, 50), (0, 50)]),
        [("chamfer", 1, {"size": 1}), ("groove", 3, {"diameter": 16, "width": 3})],
    ),
    "all edges rounded": (lambda: fillet(box(), 4), [("fillet", 20, {"radius": 4})]),
    "chamfer round the top": (lambda: chamfer(box(), 2, on_top), [("chamfer", 4, {"size": 2})]),
    "uneven chamfer": (
        lambda: cut(box(), prism([(0, 0, 30), (3, 0, 30), (0, 0, 28)], (0, 60, 0))),
        [("chamfer", 1, {"size": 2, "second_size": 3})],
    ),
    "step": (
        lambda: cut(box(), box((25, 60, 8), (0, 0, 22))),
        [("rectangular_through_step", 2, {"length": 60, "width": 25, "depth": 8})],
    ),
    "hexagonal bar": (lambda: prism(polygon(6, 10, (0, 0, 0)), (0, 0, 40)), []),
    "tube": (lambda: cut(rod(20, 30), rod(16, 30)), [("through_hole", 1, {"diameter": 16, "depth": 30})]),
}


@pytest.mark.parametrize("name", CASES)
def test_features_have_their_dimensions_wherever_the_part_lies(name):
    make, expected = CASES[name]
    solid = make()
    for seed in range(3):
        found = find_features(graph_of(moved(solid, motion(seed))))
        assert [(feature.type, len(feature.faces)) for feature in found] == [each[:2] for each in expected]
        for feature, (_, _, sizes) in zip(found, expected, strict=True):
            assert {word: feature.dimensions[word] for word in sizes} == pytest.approx(sizes, abs=1e-6)


def test_a_hole_is_placed_at_its_mouth():
    frame = motion(5)
    (hole,) = find_features(graph_of(moved(drilled((3, 30), (3, 5), (6, 5), (6, 0)), frame)))
    assert hole.origin == pytest.approx(frame.place((50, 30, 0)))
    assert hole.axis == pytest.approx(frame.turn((0, 0, -1)))


def share_right(pairs):
    pairs = list(pairs)
    return sum(found == wanted for found, wanted in pairs) / len(pairs)


def test_random_machined_blocks_after_a_rigid_motion():
    pairs = []
    for seed in range(1, 31):
        solid, labels = machined(seed)
        graph = graph_of(moved(solid, motion(seed)))
        pairs += zip(classes_of(graph, find_features(graph)), labels, strict=True)
    assert share_right(pairs) >= 0.97


def test_mfcad(corpus):
    pairs = []
    for name, labels in list(json.loads((corpus / "mfcad/labels.json").read_text()).items())[::5]:
        graph = listed_graph((corpus / "mfcad" / name).read_bytes())
        pairs += zip(classes_of(graph, find_features(graph)), (MEANING.get(each, each) for each in labels), strict=True)
    assert share_right(pairs) >= 0.97


def test_a_side_between_two_bevels_is_no_chamfer():
    corners = [(-21, 0), (21, 0), (27, 6), (20, 30), (-20, 30), (-27, 6)]
    features = find_features(graph_of(moved(prism([(x, y, 0) for x, y in corners], (0, 0, 6)), motion(1))))
    assert not [feature for feature in features if feature.type == "chamfer" and feature.dimensions["size"] > 10]


@pytest.mark.parametrize("sides", [(4.5,), (4.5, -14.5)])
def test_a_flat_on_a_shaft_is_no_chamfer(sides):
    shaft = cut(rod(10, 30), *(box((10, 20, 30), (x, -10, 0)) for x in sides))
    assert not find_features(graph_of(moved(shaft, motion(1))))
