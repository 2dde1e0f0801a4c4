"""The twelve test parts of the method: material angles, and the faces that concave and tangent edges bind."""

import json
import math
from collections import Counter

import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.BRepPrimAPI import BRepPrimAPI_MakeSphere, BRepPrimAPI_MakeTorus
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideAngle

from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.reading import graph_of
from partrev.geometry.topology import FACE, Elements, gather
from partrev.recognition.associations import associations
from partrev.recognition.congruence import Images
from partrev.recognition.finders import find_features
from partrev.recognition.nearby import super_faces
from tests.recognition.solids import box, cut, fillet, fuse, lathe, motion, moved, prism, rod, rounded_box

UNDERCUT = 10 / math.tan(math.radians(60))
TIP = 3.25 / math.tan(math.radians(59))


def dovetail(left, right, top, length):
    corners = [(left, top), (right, top), (right + UNDERCUT, top - 10), (left - UNDERCUT, top - 10)]
    return prism([(x, 0, z) for x, z in corners], (0, length, 0))


def counterbored(bottom, tip=0.0):
    return cut(box(), lathe([(0, 30), (5, 30), (5, 24), (3.25, 24), (3.25, bottom), (0, bottom - tip)], (50, 30)))


def tilted():
    drop = 100 * math.tan(math.radians(10))
    top = prism([(0, 0, 30 + drop / 2), (100, 0, 30 - drop / 2), (100, 0, 0), (0, 0, 0)], (0, 60, 0))
    return cut(top, rod(10, 20, (50, 30, 24)), rod(6.5, 40, (50, 30, 0)))


def crossing(depth):
    return cut(box(), box((20, 60, 10), (40, 0, 20)), box((100, 20, depth), (0, 20, 30 - depth)))


def vice():
    bores = [lathe([(0, 25), (5, 25), (5, 14), (3.25, 14), (3.25, 0), (0, 0)], (35, y)) for y in (20, 60)]
    notches = [rod(13, 25, (130, 15, 0)), box((13, 15, 25), (123.5, 0, 0))]
    notches += [rod(13, 25, (145, 50, 0)), box((15, 13, 25), (145, 43.5, 0))]
    return cut(box((160, 80, 25)), box((30, 80, 5), (20, 0, 20)), dovetail(70, 100, 25, 80), *bores, *notches)


SLOT, HOLE = "rectangular_through_slot", "counterbored_hole"
# Faces; sizes of the groups; how many edges have each of some angles; named features.
PARTS = {
    "T1": (box, 6, [], {90: 12}, []),
    "T2": (lambda: cut(box(), box((20, 60, 10), (40, 0, 20))), 10, [3], {270: 2}, [SLOT]),
    "T3": (lambda: cut(box(), dovetail(40, 60, 30, 60)), 10, [3], {300: 2}, ["dovetail_slot"]),
    "T4": (
        lambda: cut(box(), rounded_box((40, 20, 10), (30, 20, 20), 5)),
        15,
        [9],
        {180: 8, 270: 8},
        ["rectangular_pocket"],
    ),
    "T5": (lambda: cut(box(), rod(6.5, 30, (50, 30, 0))), 7, [], {90: 14}, ["through_hole"]),
    "T6": (lambda: counterbored(10, TIP), 10, [2, 2], {239: 1, 270: 1}, [HOLE]),
    "T7": (lambda: counterbored(0), 9, [2], {270: 1}, [HOLE]),
    "T8": (tilted, 9, [2], {270: 1}, [HOLE]),
    "T9": (lambda: crossing(10), 18, [9], {}, [SLOT, SLOT]),
    "T9, two depths": (lambda: crossing(5), 18, [3, 3, 3], {}, [SLOT, SLOT]),
    "T10": (lambda: fillet(box(), 5, lambda x, y, z: (y, z) == (0, 30)), 7, [3], {180: 2}, ["fillet"]),
    "T11": (lambda: fuse(rod(40, 30), rod(20, 30, (0, 0, 30))), 5, [2], {270: 1}, ["circular_boss"]),
    "T12": (vice, 28, [2, 2, 3, 3, 3, 3], {300: 2}, [HOLE, HOLE, "dovetail_slot", SLOT, *["round_through_slot"] * 2]),
}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", PARTS)
def test_part(name, seed):
    make, faces, sizes, angles, types = PARTS[name]
    graph = graph_of(moved(make(), motion(seed)))
    assert graph.closed
    assert len(graph.faces) == faces
    assert sorted(map(len, associations(graph))) == sizes
    found = Counter(round(edge.angle, 6) for edge in graph.edges)
    assert {angle: found[angle] for angle in angles} == angles
    assert [feature.type for feature in find_features(graph)] == types


def test_the_vice_has_the_coplanar_groups_and_lone_faces_of_the_method():
    graph = graph_of(vice())
    groups = [group for group in super_faces(graph) if len(group) > 1]
    bound = {face for group in associations(graph) for face in group}
    assert sorted(len(group) for group in groups if bound.isdisjoint(group)) == [2, 2, 3]
    assert len([group for group in super_faces(graph) if bound.isdisjoint(group)]) == 8


def test_tangent_bonds_can_be_left_out():
    graph = graph_of(fillet(box(), 5))
    assert [len(group) for group in associations(graph)] == [26]
    assert associations(graph, tangent=False) == []


def quartered(solid):
    divider = ShapeUpgrade_ShapeDivideAngle(math.pi / 2, solid)
    divider.Perform()
    return divider.Result()


@pytest.mark.parametrize("disguise", [quartered, lambda solid: BRepBuilderAPI_NurbsConvert(solid).Shape()])
@pytest.mark.parametrize(
    "make",
    [
        lambda: counterbored(10, TIP),
        lambda: fillet(rod(30, 20), 3, lambda x, y, z: z > 19),
        lambda: fillet(box(), 5),
        lambda: gather([BRepPrimAPI_MakeSphere(5).Shape(), BRepPrimAPI_MakeTorus(20, 3).Shape()]),
    ],
)
def test_split_faces_and_splines_give_the_same_graph(make, disguise):
    solid = moved(make(), motion(3))
    plain, disguised = graph_of(solid), graph_of(disguise(solid))
    assert Images(plain).missing_from(Images(disguised), 1e-3) == []
    assert len(disguised.faces) == len(plain.faces)
    assert Counter((e.kind, e.convexity) for e in disguised.edges) == Counter(
        (e.kind, e.convexity) for e in plain.edges
    )


def test_an_open_shell_has_a_rim():
    graph = graph_of(gather(Elements(box(), FACE)[:5]))
    assert not graph.closed
    assert Counter(edge.convexity for edge in graph.edges) == {"convex": 8, "open": 4}


def test_the_graph_is_plain_json():
    graph = graph_of(vice())
    assert FaceGraph.from_value(json.loads(json.dumps(graph.to_value()))) == graph
