"""Each kind against a closed form."""

from math import pi, radians, sqrt, tan

import pytest

from partrev import Part
from partrev.geometry.brep import write_brep
from partrev.geometry.ops.primitives import box
from tests.native_parts import Replay, block, corners, frustum, near, sound

SQUARE, DISC = {"size": [20, 20]}, {"radius": 2}
TRIANGLE = [[0, 0], [30, 0], [0, 20]]
STADIUM = [{"to": [0, 0], "radius": 5}, [20, 0], {"to": [20, 10], "via": [25, 5]}, [0, 10]]
BEND = [[0, 0, 0], [0, 0, 10], {"to": [10, 0, 20], "via": [10 - sqrt(50), 0, 10 + sqrt(50)]}, [25, 0, 20]]


def narrowed(size, height, angle):
    return size - 2 * height * tan(radians(angle))


SOLIDS = {
    "box": ("box", {"size": [2, 3, 4], "at": [1, 1, 1]}, 24, [1, 1, 1, 3, 4, 5]),
    "turned box": ("box", {"size": [2, 3, 4], "turn": 90}, 24, [-3, 0, 0, 0, 2, 4]),
    "box along X": ("box", {"size": [2, 3, 4], "axis": "+X"}, 24, [0, 0, 0, 4, 2, 3]),
    "box along -Y": ("box", {"size": [2, 3, 4], "axis": "-y"}, 24, [0, -4, 0, 2, 0, 3]),
    "box downwards": ("box", {"size": [2, 3, 4], "axis": "-Z"}, 24, [0, -3, -4, 2, 0, 0]),
    "cylinder": ("cylinder", {"radius": 5, "height": 8, "at": [1, 0, 2]}, pi * 200, [-4, -5, 2, 6, 5, 10]),
    "cone": ("cone", {"radius": 3, "height": 7}, pi * 21, [-3, -3, 0, 3, 3, 7]),
    "blunt cone": ("cone", {"radius": 2, "top_radius": 4, "height": 6}, frustum(6, 4 * pi, 16 * pi), None),
    "sphere": ("sphere", {"radius": 3}, 36 * pi, [-3, -3, -3, 3, 3, 3]),
    "torus": ("torus", {"radius": 10, "tube_radius": 2}, 80 * pi**2, None),
    "wedge": ("wedge", {"size": [10, 4, 6]}, 120, [0, 0, 0, 10, 4, 6]),
    "blunt wedge": ("wedge", {"size": [10, 4, 6], "top_length": 4}, 168, [0, 0, 0, 10, 4, 6]),
    "extrusion": ("extrude", {"profile": TRIANGLE, "length": 5}, 1500, [0, 0, 0, 30, 20, 5]),
    "clockwise profile": ("extrude", {"profile": [*TRIANGLE[::-1], TRIANGLE[2]], "length": 5}, 1500, None),
    "reversed": ("extrude", {"profile": TRIANGLE, "length": 5, "reversed": True}, 1500, [0, 0, -5, 30, 20, 0]),
    "symmetric": ("extrude", {"profile": TRIANGLE, "length": 6, "symmetric": True}, 1800, [0, 0, -3, 30, 20, 3]),
    "two-sided": ("extrude", {"profile": TRIANGLE, "length": 5, "back": 2}, 2100, [0, 0, -2, 30, 20, 5]),
    "arcs": ("extrude", {"profile": STADIUM, "length": 2}, 400 + 50 * pi, [-5, 0, 0, 25, 10, 2]),
    "hollow arc": (
        "extrude",
        {"profile": [[0, 0], [20, 0], {"to": [20, 10], "radius": -5}, [0, 10]], "length": 2},
        400 - 25 * pi,
        [0, 0, 0, 20, 10, 2],
    ),
    "profile with holes": (
        "extrude",
        {"profile": SQUARE, "holes": [{"radius": 2, "center": [5, 5]}, [[0, 0], [-4, 0], [0, -4]]], "length": 3},
        3 * (400 - 4 * pi - 8),
        None,
    ),
    "tapered": (
        "extrude",
        {"profile": SQUARE, "length": 10, "taper": -10},
        frustum(10, 400, narrowed(20, 10, 10) ** 2),
        [-10, -10, 0, 10, 10, 10],
    ),
    "tapered both ways": (
        "extrude",
        {"profile": SQUARE, "length": 10, "taper": -10, "symmetric": True},
        2 * frustum(5, 400, narrowed(20, 5, 10) ** 2),
        [-10, -10, -5, 10, 10, 5],
    ),
    "revolution": ("revolve", {"profile": TRIANGLE}, pi * 900 * 20 / 3, [-30, -30, 0, 30, 30, 20]),
    "quarter of a hollow ring": (
        "revolve",
        {"profile": {"size": [6, 6], "center": [10, 0]}, "holes": [{"radius": 2, "center": [10, 0]}], "angle": 90},
        (36 - 4 * pi) * 5 * pi,
        [0, 0, -3, 13, 13, 3],
    ),
    "loft": (
        "loft",
        {"sections": [{"height": 0, "profile": SQUARE}, {"height": 9, "profile": {"size": [10, 10]}}]},
        frustum(9, 400, 100),
        None,
    ),
    "ruled loft": (
        "loft",
        {"sections": [{"height": z, "profile": {"radius": r}} for z, r in [(0, 4), (3, 2), (9, 5)]], "ruled": True},
        pi * (frustum(3, 16, 4) + frustum(6, 4, 25)),
        None,
    ),
    "sweep round a bend": ("sweep", {"profile": DISC, "path": BEND}, 4 * pi * (25 + 5 * pi), None),
    "swept tube": ("sweep", {"profile": DISC, "holes": [{"radius": 1}], "path": BEND}, 3 * pi * (25 + 5 * pi), None),
    "mitred sweep": (
        "sweep",
        {"profile": {"size": [4, 2]}, "path": [[0, 0, 0], [20, 0, 0], [20, 30, 0]]},
        8 * 50,
        [0, -2, -1, 22, 30, 1],
    ),
}


@pytest.mark.parametrize("case", SOLIDS)
def test_a_solid_alone(case):
    kind, fields, volume, box = SOLIDS[case]
    part = Part()
    part.add(kind, "it", **fields)
    solid = sound(part)
    assert solid.volume == pytest.approx(volume, rel=1e-6)
    assert box is None or corners(solid) == near(box)


TOP = {"on": "block.top", "at": [50, 30, 0]}
HOLE = {**TOP, "diameter": 10, "depth": 20}
UPRIGHT_EDGES = "block.side & block.side"
ON_THE_BLOCK = {
    "blind hole": ("hole", HOLE, -500 * pi),
    "through hole": ("hole", HOLE | {"depth": "through"}, -1000 * pi),
    "drill point": ("hole", HOLE | {"point_angle": 118}, -500 * pi - 25 * pi * 5 / tan(radians(59)) / 3),
    "counterbore": ("hole", HOLE | {"counterbore_diameter": 16, "counterbore_depth": 5}, -(500 + 39 * 5) * pi),
    "countersink": ("hole", HOLE | {"countersink_diameter": 16}, -pi * (frustum(3, 64, 25) + 25 * 17)),
    "countersunk counterbore": (
        "hole",
        HOLE | {"countersink_diameter": 18, "counterbore_diameter": 16, "counterbore_depth": 5},
        -pi * (frustum(1, 81, 64) + 64 * 4 + 25 * 15),
    ),
    "hole by at and axis": ("hole", {"at": [100, 30, 20], "axis": "+X", "diameter": 10, "depth": 8}, -200 * pi),
    "hole in the side": ("hole", {"on": "block.left", "at": [0, 30, 20], "diameter": 2, "depth": "through"}, -100 * pi),
    "slot": ("slot", {**TOP, "width": 10, "depth": 5}, -3000),
    "turned slot": ("slot", {**TOP, "width": 10, "depth": 5, "turn": 90}, -5000),
    "step": ("step", {"on": "block.top", "from_": "block.front", "distance": 10, "depth": 5}, -5000),
    "step by at": ("step", {"at": [80, 0, 40], "depth": 5}, -6000),
    "pocket": ("pocket", {**TOP, "size": [20, 10], "depth": 5}, -1000),
    "rounded window": (
        "pocket",
        {**TOP, "size": [20, 10], "depth": "through", "corner_radius": 2},
        -40 * (184 + 4 * pi),
    ),
    "keyway": ("pocket", {**TOP, "size": [20, 10], "depth": 3, "corner_radius": 5}, -3 * (100 + 25 * pi)),
    "boss": ("boss", {**TOP, "size": [20, 10], "height": 5}, 1000),
    "round boss": ("boss", {**TOP, "diameter": 10, "height": 4}, 100 * pi),
    "rib": ("rib", {**TOP, "width": 4, "height": 5}, 1200),
    "cut on a face": ("extrude", {**TOP, "profile": SQUARE, "length": 5, "op": "cut"}, -2000),
    "cut through all": ("extrude", {**TOP, "profile": SQUARE, "length": "through", "op": "cut"}, -16000),
    "cut through both ways": (
        "extrude",
        {"at": [50, 30, 9], "profile": SQUARE, "length": "through", "symmetric": True, "op": "cut"},
        -16000,
    ),
    "tapered cut through all": (
        "extrude",
        {**TOP, "profile": SQUARE, "length": "through", "op": "cut", "taper": -10},
        -frustum(40, 400, narrowed(20, 40, 10) ** 2),
    ),
    "up to a face": ("extrude", {"at": [50, 30, -7], "profile": SQUARE, "up_to": "block.bottom"}, 2800),
    "intersection": ("cylinder", {"at": [0, 0, -5], "radius": 10, "height": 99, "op": "intersect"}, 1000 * pi - 240000),
    "fillet": ("fillet", {"edges": "block.top & block.left", "radius": 5}, -60 * 25 * (1 - pi / 4)),
    "fillet of the upright edges": ("fillet", {"edges": UPRIGHT_EDGES, "radius": 5}, -40 * 25 * (4 - pi)),
    "fillet of every edge": (
        "fillet",
        {"edges": "block", "radius": 5},
        90 * 50 * 30 + 10 * (4500 + 2700 + 1500) + 25 * pi * 170 + 500 * pi / 3 - 240000,
    ),
    "chamfer round a face": ("chamfer", {"edges": "block.top", "size": 3}, -(4.5 * 320 - 4 * 27 / 3)),
    "uneven chamfer": ("chamfer", {"edges": "block.top & block.left", "size": 8, "second_size": 2}, -480),
    "draft": ("draft", {"faces": "block.left", "neutral": "block.top", "angle": 5}, 48000 * tan(radians(5))),
    "open shell": ("shell", {"open": "block.top", "thickness": 2}, -96 * 56 * 38),
    "closed shell": ("shell", {"thickness": 2}, -96 * 56 * 36),
    "outward shell": ("shell", {"open": "block.top", "thickness": 2, "outward": True}, 104 * 64 * 42 - 480000),
    "mirror of the body": ("mirror", {"on": "block.right"}, 240000),
}


@pytest.mark.parametrize("case", ON_THE_BLOCK)
def test_a_feature_on_the_block(case):
    kind, fields, change = ON_THE_BLOCK[case]
    part = block()
    part.add(kind, "it", **fields)
    assert sound(part).volume == near(240000 + change)


def test_the_first_size_of_a_chamfer_lies_on_the_face_named_first():
    part = block()
    part.chamfer("bevel", edges="block.top & block.left", size=8, second_size=2)
    assert Replay(part).areas("block/top") == near([92 * 60])


def drilled():
    part = block()
    part.hole("hole", on="block.top", at=[10, 10, 0], diameter=4, depth=10)
    return part


def test_patterns_and_a_pattern_of_a_pattern():
    part = drilled()
    part.linear_pattern("row", of="hole", count=5, pitch=20)
    assert sound(part).volume == near(240000 - 5 * 40 * pi)
    part.linear_pattern("grid", of="row", count=3, pitch=20, direction="+Y")
    solid = sound(part)
    assert solid.volume == near(240000 - 15 * 40 * pi)
    assert solid.centroid[:2] == near((50, 30))


def test_mirrors_in_two_planes_give_four():
    part = drilled()
    part.mirror("pair", of="hole", at=[50, 0, 0], axis="+X")
    part.mirror("four", of="pair", at=[0, 30, 0], axis="+Y")
    solid = sound(part)
    assert (solid.volume, *solid.centroid[:2]) == near((240000 - 4 * 40 * pi, 50, 30))


@pytest.mark.parametrize(("angle", "mean_y"), [(360, 0), (180, 20 / 3)])
def test_a_polar_pattern_fills_its_angle(angle, mean_y):
    part = Part()
    part.cylinder("disc", radius=30, height=5, at=[7, 0, 0])
    part.hole("hole", on="disc.top", at=[20, 0, 0], diameter=4, depth="through")
    part.polar_pattern("ring", of="hole", count=3, angle=angle, from_="disc.side")
    solid = sound(part)
    assert (solid.volume, *solid.centroid[:2]) == near((pi * (4500 - 60), 7, -mean_y * 60 / 4440))


def test_a_pattern_that_both_adds_and_cuts_keeps_their_order():
    part = block()
    part.boss("post", on="block.top", at=[20, 20, 0], diameter=10, height=10)
    part.hole("bore", on="post.top", diameter=4, depth=15)
    part.linear_pattern("row", of=["post", "bore"], count=3, pitch=30)
    part.linear_pattern("grid", of="row", count=2, pitch=20, direction="+Y")
    assert sound(part).volume == near(240000 + 6 * pi * (250 - 60))


def test_a_tree_of_booleans_with_a_shell_on_top():
    """shell(disc − ((sphere ∪ revolve) ∪ (cylinder ∪ cylinder)))"""
    part = Part()
    part.cylinder("disc", radius=50, height=20)
    part.sphere("dimple", radius=8, at=[0, 0, 20])
    part.revolve("groove", profile=[[20, 15], [25, 15], [25, 25], [20, 25]])
    part.union("turned", of=["dimple", "groove"])
    part.cylinder("left", radius=3, height=30, at=[-38, 0, -5])
    part.cylinder("right", radius=3, height=30, at=[38, 0, -5])
    part.union("drilled", of=["left", "right"])
    part.union("cutter", of=["turned", "drilled"])
    part.difference("blank", of=["disc", "cutter"])
    blank = pi * (2500 * 20 - 2 / 3 * 512 - 225 * 5 - 2 * 9 * 20)
    assert sound(part).volume == near(blank)

    part.shell("cover", of="blank", open="disc.bottom", thickness=1)
    cap = 8**2 * (3 * 9 - 8) / 3  # of the dimple's offset, below z = 19
    cavity = pi * (49**2 * 19 - cap - (26**2 - 19**2) * 5 - 2 * 16 * 19)
    assert sound(part).volume == near(blank - cavity)


def test_a_sub_tree_cuts_the_body_and_takes_a_pattern_along():
    part = block()
    part.cylinder("pin", radius=2, height=50, at=[10, 30, -5])
    part.linear_pattern("pins", of="pin", count=4, pitch=20)
    part.box("layer", size=[100, 60, 15], at=[0, 0, 30])
    part.intersection("stubs", of=["pins", "layer"], op="cut")
    assert sound(part).volume == near(240000 - 4 * 40 * pi)


def test_a_through_hole_in_a_sub_tree_reaches_through_its_first_operand():
    part = block()
    part.hole("hole", on="block.top", at=[50, 30, 0], diameter=10, depth="through")
    part.difference("drilled", of=["block", "hole"])
    part.fillet("eased", of="drilled", edges="block.top & block.left", radius=5)
    assert sound(part).volume == near(240000 - 1000 * pi - 1500 * (1 - pi / 4))
    part.set("eased.suppressed", True)
    assert sound(part).volume == near(240000 - 1000 * pi)


def test_a_suppressed_feature_is_left_out_with_its_copies():
    part = drilled()
    part.linear_pattern("row", of="hole", count=5, pitch=20)
    part.set("hole.suppressed", True)
    assert sound(part).volume == near(240000)


@pytest.mark.parametrize("name", ["blank.step", "blank.brep"])
def test_an_import_is_placed_and_drilled(tmp_path, name):
    block().build(tmp_path / name)
    part = Part(tmp_path / "machined.part.toml")
    part.import_("blank", file=name, at=[5, 0, 0])
    part.hole("hole", on="blank.top", from_=["blank.left", "blank.front"], distance=[50, 30], diameter=10, depth=4)
    (solid,) = part.build().solids
    assert (solid.volume, solid.centroid[0]) == near((240000 - 100 * pi, 55))


def test_a_new_version_of_an_import_is_a_new_model_and_a_new_solid(tmp_path):
    part = Part(tmp_path / "machined.part.toml")
    part.import_("blank", file="blank.brep")
    assert part.build().failed == ("blank",)
    part.save()
    seen = []
    for height in (3, 4):
        (tmp_path / "blank.brep").write_bytes(write_brep(box("", 1, 2, height).topo))
        part = Part.open(tmp_path / "machined.part.toml")
        assert part.build().solids[0].volume == near(2 * height)
        seen.append(part.model["blank"].value("content"))
    assert seen[0] != seen[1]
    assert part.model["blank"].inputs["file"][0].file == "blank.brep"
