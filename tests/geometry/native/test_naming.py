"""Constraints and names follow their faces through edits, or fail by name."""

from math import cos, pi, radians, sin, tan

import pytest

from partrev import Part
from partrev.geometry.measures import centroid
from tests.native_parts import Replay, block, near, sound

ROUNDED = 1 - pi / 4  # of r², lost to a fillet


def middle(part, name):
    built = Replay(part)
    assert not built.errors, built.errors
    (face,) = built.shape.faces_named(name)
    return centroid(face)


def test_a_hole_follows_the_faces_that_it_is_measured_from():
    part = block()
    part.hole("hole", on="block.top", from_=["block.right", "block.back"], distance=[10, 15], diameter=4, depth=5)
    assert middle(part, "hole/floor") == near((90, 45, 35))
    part.set("block.size", [120, 70, 20])
    part.set("block.at", [1, 2, 3])
    assert middle(part, "hole/floor") == near((111, 57, 18))


@pytest.mark.parametrize("turn", [30, 60, 200])
def test_a_pocket_turns_with_its_host(turn):
    part = block()
    part.pocket("pocket", on="block.top", from_=["block.left", "block.front"], distance=[10, 5], size=[30, 10], depth=5)
    part.set("block.turn", turn)
    c, s = cos(radians(turn)), sin(radians(turn))
    assert middle(part, "pocket/floor") == near((25 * c - 10 * s, 25 * s + 10 * c, 35))
    assert Replay(part).areas("pocket/side:left") == near([50])


@pytest.mark.parametrize(
    ("face", "floor"),
    [
        ("top", (20, 30, 35)),
        ("bottom", (20, 30, 5)),
        ("left", (5, 30, 10)),
        ("right", (95, 30, 10)),
        ("front", (20, 5, 10)),
        ("back", (20, 55, 10)),
    ],
)
def test_at_is_a_point_of_the_host_brought_onto_the_face(face, floor):
    part = block()
    part.hole("hole", on=f"block.{face}", at=[20, 30, 10], diameter=4, depth=5)
    assert middle(part, "hole/floor") == near(floor)


def test_distances_go_into_the_feature_that_made_the_face():
    part = block()
    part.box("recess", op="cut", at=[20, 10, 30], size=[50, 40, 20])
    part.boss("post", on="recess.bottom", from_=["recess.right", "recess.front"], distance=[8, 9], diameter=6, height=4)
    part.hole("bore", on="block.bottom", from_="post.side", diameter=2, depth=3)
    assert middle(part, "post/top") == near((62, 19, 34))
    assert middle(part, "bore/floor") == near((62, 19, 3))


def test_a_slot_runs_along_a_slanted_face():
    part = Part()
    part.extrude("plate", profile=[[0, 0], [40, 0], {"to": [0, 30], "name": "slant"}], length=10)
    part.slot("slot", on="plate.end", from_="plate.slant", distance=6, width=6, depth=2)
    assert sound(part).volume == near(6000 - 2 * 600 * (0.75**2 - 0.5**2))  # the slant is 24 from the origin
    part.set("plate.profile", [[0, 0], [20, 0], [40, 0], {"to": [0, 30], "name": "slant"}])
    assert sound(part).volume == near(6000 - 2 * 600 * (0.75**2 - 0.5**2))


def test_a_rib_fits_a_round_pocket():
    part = block()
    part.hole("well", on="block.top", at=[50, 30, 0], diameter=20, depth=10)
    part.rib("rib", on="well.floor", width=10, height=4)
    assert sound(part).volume == near(240000 - 1000 * pi + 4 * (100 * pi / 3 + 50 * 3**0.5))


def test_faces_of_copies_are_hosts_too():
    part = block()
    part.pocket("pocket", on="block.top", at=[15, 20, 0], size=[10, 10], depth=5)
    part.linear_pattern("row", of="pocket", count=2, pitch=20)
    part.mirror("twin", of="row", at=[50, 0, 0], axis="+X")
    part.hole("a", on="row.2.pocket.floor", at=[2, 1, 0], diameter=2, depth=3)
    part.hole("b", on="twin.row.2.pocket.floor", at=[2, 1, 0], diameter=2, depth=3)
    part.hole("c", on="twin.pocket.floor", from_="twin.pocket.left", distance=2, diameter=2, depth=3)
    assert [middle(part, f"{name}/floor") for name in "abc"] == [
        near((x, y, 32)) for x, y in [(37, 21), (63, 21), (88, 20)]
    ]


def test_the_inside_of_a_shell_is_a_host():
    part = block()
    part.shell("cup", open="block.top", thickness=2)
    sides = ["cup.block.left", "cup.block.back"]
    part.boss("post", on="cup.block.bottom", from_=sides, distance=[10, 10], diameter=4, height=7)
    assert middle(part, "post/top") == near((12, 48, 9))
    part.set("cup.thickness", 3)
    assert middle(part, "post/top") == near((13, 47, 10))


def test_a_drafted_face_is_found_where_it_now_lies():
    part = block()
    part.pocket("pocket", on="block.top", at=[50, 30, 0], size=[20, 20], depth=20)
    part.draft("lean", faces=["block.left", "pocket.left"], neutral="block.top", angle=10)
    part.hole("outer", on="block.left", at=[0, 10, 20], diameter=2, depth=3)
    part.hole("inner", on="pocket.left", at=[0, 0, -10], diameter=2, depth=3)
    c, s, t = cos(radians(10)), sin(radians(10)), tan(radians(10))
    x, _, z = middle(part, "outer/floor")
    assert (x + (40 - z) * t) * c == near(3)
    x, _, z = middle(part, "inner/floor")
    assert (x - 40) * c - (40 - z) * s == near(-3)


def test_a_fillet_takes_both_pieces_of_an_edge_that_an_earlier_slot_splits():
    part = block()
    part.slot("slot", on="block.top", at=[50, 0, 0], width=10, depth=10, suppressed=True)
    part.fillet("round", edges="block.top & block.front", radius=4)
    assert sound(part).volume == near(240000 - 100 * 16 * ROUNDED)
    part.set("slot.suppressed", False)
    assert sound(part).volume == near(234000 - 90 * 16 * ROUNDED)


def test_a_fillet_follows_its_edge_through_a_merge():
    part = block()
    part.box("wing", at=[100, 0, 0], size=[50, 60, 20])
    part.fillet("round", edges="wing.top & wing.front", radius=4)
    assert sound(part).volume == near(300000 - 50 * 16 * ROUNDED)
    part.set("wing.size[2]", 40)  # now the two tops are one face, and so are the fronts
    assert sound(part).volume == near(360000 - 150 * 16 * ROUNDED)


def test_a_chamfer_stays_on_its_copy_when_the_count_changes():
    part = block()
    part.hole("hole", on="block.top", at=[10, 30, 0], diameter=6, depth="through")
    part.linear_pattern("row", of="hole", count=3, pitch=20)
    part.chamfer("lead", edges="row.3 & block.top", size=1)
    part.set("row.count", 5)
    assert middle(part, "lead/face")[:2] == near((50, 30))
    part.set("lead.edges", ["row & block.top", "hole & block.top"])
    assert sound(part).volume == near(240000 - 5 * pi * (360 + 3 + 1 / 3))


def skimmed(depth):
    part = block()
    part.step("skim", on="block.top", from_="block.left", distance=depth, depth=1)
    return part


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("fillet", {"edges": "block.top & block.right", "radius": 0.5}),
        ("hole", {"on": "block.top", "at": [90, 30, 0], "diameter": 4, "depth": 5}),
        (
            "hole",
            {"on": "block.right", "from_": "block.top", "distance": 9, "at": [0, 30, 0], "diameter": 4, "depth": 5},
        ),
        ("shell", {"open": "block.top", "thickness": 0.2}),
    ],
)
def test_a_feature_whose_face_is_cut_away_fails_by_name(kind, fields):
    part = skimmed(20)
    part.add(kind, "it", **fields)
    assert not Replay(part).errors
    part.set("skim.distance", 120)
    assert Replay(part).errors == {"it": "the face block.top is gone"}


def test_a_face_that_is_cut_away_only_later_was_a_good_host():
    part = block()
    part.hole("early", on="block.top", at=[20, 30, 0], diameter=4, depth=5)
    part.box("skim", op="cut", at=[0, 0, 39], size=[100, 60, 5])
    assert sound(part).volume == near(234000 - 16 * pi)
    part.hole("late", on="block.top", at=[80, 30, 0], diameter=4, depth=5)
    assert list(Replay(part).errors) == ["late"]


POCKET = {"on": "block.top", "depth": 5}
WRONG = {
    "a fillet of radius 70 mm does not fit": ("fillet", {"edges": "block.top & block.left", "radius": 70}),
    "those faces do not meet": ("fillet", {"edges": "block.top & block.bottom", "radius": 1}),
    "a wall of 25 mm leaves no hollow": ("shell", {"thickness": 25}),
    "a wall of 35 mm does not fit": ("shell", {"open": "block.top", "thickness": 35}),
    "leave -10 mm for its width": ("slot", {**POCKET, "from_": ["block.left", "block.right"], "distance": [60, 50]}),
    "width = 15 mm misses its distances from block.left and block.right by 5 mm": (
        "slot",
        {**POCKET, "from_": ["block.left", "block.right"], "distance": [30, 50], "width": 15},
    ),
    "cannot be parallel to both": ("slot", {**POCKET, "from_": ["block.left", "block.front"], "width": 5}),
    "misses the others by 20 mm": (
        "hole",
        {**POCKET, "from_": ["block.left", "block.right"], "distance": [30, 50], "diameter": 5},
    ),
    "block.bottom is not square": ("hole", {**POCKET, "from_": "block.bottom", "diameter": 5}),
    "block.side is 4 faces": ("hole", {**POCKET, "on": "block.side", "diameter": 5}),
    "not parallel to block.left": ("pocket", {**POCKET, "from_": "block.left", "size": [5, 5], "turn": 10}),
    "corner_radius = 3 mm does not fit 5 × 9 mm": ("pocket", {**POCKET, "size": [5, 9], "corner_radius": 3}),
    "does not stop all of it": ("boss", {"on": "block.top", "diameter": 9, "height": 2, "depth": "through"}),
    "none of it opens onto block.left": ("hole", {**POCKET, "at": [50, 30, 0], "diameter": 5, "keep": "block.left"}),
    "its profile crosses itself": ("extrude", {"profile": [[0, 0], [9, 9], [9, 0], [0, 7]], "length": 1}),
    "a taper of -20° over 50 mm": ("extrude", {"profile": {"radius": 2}, "length": 50, "taper": -20}),
    "solid would cross": (
        "sweep",
        {"profile": {"radius": 12}, "path": [[10, 0, 0], {"to": [-10, 0, 0], "via": [0, 10, 0]}]},
    ),
    "would cross": (
        "sweep",
        {"profile": {"radius": 2}, "path": [[0, 0, 0], [20, 0, 0], [20, 9, 0], [9, 9, 0], [9, -9, 0]]},
    ),
    "or its holes": ("extrude", {"profile": {"radius": 2}, "holes": [{"radius": 5}], "length": 1}),
}


@pytest.mark.parametrize("message", WRONG)
def test_what_cannot_be_built_names_the_feature_the_value_and_a_remedy(message):
    kind, fields = WRONG[message]
    part = block()
    part.add(kind, "it", **fields)
    (note,) = Replay(part).outcome.notes
    assert (note.feature, note.fails) == ("it", True)
    assert message in note.text
    assert note.hint


def codes(part):
    built = Replay(part)
    assert not built.errors, built.errors
    return {name: note.code for name, note in built.warnings.items()}


def test_a_drill_point_that_pierces_the_far_side_is_reported_but_a_cross_hole_is_not():
    part = block()
    part.hole("hole", on="block.top", at=[50, 30, 0], diameter=10, depth=30, point_angle=118)
    part.hole("cross", on="block.front", at=[50, 0, 8], diameter=3, depth="through")
    assert codes(part) == {}
    part.remove("cross")
    part.set("hole.depth", 39)
    assert codes(part) == {"hole": "broke-through"}


def test_one_copy_of_a_blind_hole_that_breaks_through_is_named():
    part = block()
    part.step("relief", on="block.bottom", from_="block.right", distance=30, depth=25)
    part.hole("hole", on="block.top", at=[20, 30, 0], diameter=4, depth=20)
    part.linear_pattern("row", of="hole", count=3, pitch=30)
    assert Replay(part).warnings["hole"].text == "its copy row.3 is blind, but has no floor left: it broke through"


def test_features_that_are_covered_idle_or_split_the_body():
    part = block()
    part.hole("pilot", on="block.top", at=[20, 30, 0], diameter=4, depth=5)
    part.hole("bore", on="block.top", at=[20, 30, 0], diameter=8, depth=9)
    part.hole("again", on="block.top", at=[20, 30, 0], diameter=8, depth=9)
    part.sphere("buried", at=[50, 30, 20], radius=3)
    part.pocket("notch", on="block.top", at=[50, 0, 0], size=[10, 10], depth=5)
    part.slot("saw", on="block.top", at=[80, 0, 0], width=2, depth="through")
    found = codes(part)
    assert found == {
        "pilot": "no-faces",
        "again": "no-effect",
        "buried": "no-effect",
        "notch": "lost-face",
        "saw": "pieces",
    }


def test_a_wall_that_is_meant_to_be_flush_is_not_missed():
    part = block()
    part.pocket("corner", on="block.top", from_=["block.right", "block.front"], size=[30, 20], depth=10)
    part.boss("pad", on="corner.floor", from_=["corner.left", "corner.back"], size=[5, 5], height=4)
    assert sound(part).volume == near(240000 - 6000 + 100)


def test_a_fillet_does_not_swallow_a_hole_and_works_before_it():
    part = block()
    part.hole("hole", on="block.top", at=[5, 30, 0], diameter=4, depth=20)
    part.fillet("round", edges="block.top & block.left", radius=15)
    assert Replay(part).errors == {"round": "a fillet of radius 15 mm swallows a face of hole"}
    part.remove("hole")
    part.hole("hole", on="block.top", at=[5, 30, 0], diameter=4, depth=20)
    assert middle(part, "hole/floor") == near((5, 30, 20))


def test_a_draft_does_not_take_a_pin_past_its_tip():
    part = block()
    part.boss("pin", on="block.top", at=[50, 30, 0], diameter=4, height=50)
    part.draft("lean", faces="pin.side", neutral="block.top", angle=20)
    assert "a draft of 20°" in Replay(part).errors["lean"]
