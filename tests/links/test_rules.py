"""Each rule against a closed form."""

from math import acos, cos, pi, radians, sin, sqrt

import pytest
from pytest import approx
from scipy.special import ellipe

from partrev import build
from partrev.api.links import propagate
from tests.links.structures import (
    CORNER,
    PLATE,
    SECTIONS,
    around,
    assembly,
    bar,
    box,
    frame,
    hole,
    instance,
    link,
    opening,
    panel,
    part,
    stringer,
    volume,
)

INCH = 25.4


def made():
    plan = propagate()
    assert not plan.failed and not plan.warnings, plan
    return plan.links[0]


def area_and_length(corners):
    sides = list(zip(corners, corners[1:] + corners[:1], strict=True))
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in sides) / 2, sum(abs(complex(*a) - complex(*b)) for a, b in sides)


@pytest.mark.parametrize(("name", "hollow"), [("T", 2), ("L", 1), ("Z", 2), ("C", 2), ("hat", 4)])
def test_a_cutout_is_the_section_grown_by_its_clearance(name, hollow):
    frame(), stringer(SECTIONS[name]), panel(clearance=2, place={"turn": 33})
    area, length = area_and_length(SECTIONS[name])
    assert made().text.startswith(f"{name} section")
    assert opening() == approx(area + 2 * length + (hollow + 4) * pi - hollow * 4, abs=1e-3)


def test_a_gap_narrower_than_the_clearance_closes_and_a_tube_leaves_no_core():
    frame(), panel(clearance=3)
    bar("stringer", 20, 10, box("slit", [2, 6, 400], at=[9, 4, 0], op="cut"), hole("bore", [4, 5, 0], 2, 400))
    made()
    notch = 2 * 3 - (sqrt(8) + 9 * (pi / 2 - acos(1 / 3)))  # between the two rounds over the slit
    assert opening() == approx(around(20, 10, 3) - notch, abs=1e-3)


def test_no_clearance_gives_the_section_itself():
    frame(), stringer(SECTIONS["T"]), panel(clearance=0)
    made()
    assert opening() == approx(106)


def test_a_hat_on_the_edge_takes_the_loose_piece_inside_it_along():
    frame(), stringer(SECTIONS["hat"]), panel(at=(100, 0, -50), clearance=1)
    made()
    assert opening() == approx(52 * 3 + 22 * 23 - 4 * CORNER, abs=1e-3)


def test_a_slanting_rod_leaves_an_ellipse_and_is_warned_of_where_it_would_touch():
    frame(), part("stringer", {"name": "rod", "kind": "cylinder", "radius": 8, "height": 200})
    a, slant = 8 / cos(radians(30)), {"axis": [sin(radians(30)), 0, cos(radians(30))]}
    panel(at=(60, 50, -50), place=slant, clearance=2)
    assert not made().warnings
    assert opening() == approx(pi * a * 8 + 2 * 4 * a * ellipe(1 - 64 / a**2) + 4 * pi, abs=0.05)
    panel(at=(60, 50, -50), place=slant, clearance=0.5)
    assert "strays up to 0.866 mm" in made().warnings[0]  # 1.5 tan 30°


@pytest.mark.parametrize("name", ["T", "hat"])
@pytest.mark.parametrize("away", [0, 60])
def test_a_curved_stringer_is_cut_where_it_crosses(name, away):
    """It bends about an axis in the frame's mid-plane, or `away` from it, which stretches its section."""
    profile = [[1000 + y, x] for x, y in SECTIONS[name]]
    part("stringer", {"name": "bar", "kind": "revolve", "profile": profile, "angle": 20, "turn": -10})
    frame(), panel(at=(-900, 50, 1.5 + away), place={"axis": "-Y"}, clearance=2)
    assert made().text.startswith(f"{name} section")
    area, length = area_and_length([(x, sqrt((1000 + y) ** 2 - away**2)) for x, y in SECTIONS[name]])
    hollow = len(profile) // 2 - 2
    assert opening() == approx(area + 2 * length + (hollow + 4) * pi - hollow * 4, abs=1e-3)


def test_sliding_a_tapered_stringer_changes_its_section():
    sections = [{"height": 0, "profile": {"size": [20, 10]}}, {"height": 400, "profile": {"size": [60, 10]}}]
    frame(), part("stringer", {"name": "bar", "kind": "loft", "sections": sections, "ruled": True})
    for start in (50, 250):
        panel(at=(100, 50, -start))
        made()
        assert opening() == approx(around(20 + (start + 1.5) / 10, 10), abs=1e-3)
    panel(at=(100, 50, -250), normal="-Z", level=-3)
    made()
    assert opening() == approx(around(45.3, 10), abs=1e-3)


def test_the_plane_is_the_web_of_a_flanged_frame_wherever_both_are_placed():
    part("frame", box("web", [3, 200, 100]), box("flange", [20, 200, 2], at=[3, 0, 0]))
    bar()
    instances = [
        instance("frame1", "frame", (500, 0, 0), turn=90),
        instance("stringer1", "stringer", (400, -50, 50), axis="+Y"),
    ]
    assembly(instances, [link("pass1", "stringer1", "frame1")])
    made()
    assert volume("frame") == approx(PLATE + 8000 - 3 * around(20, 10))


def test_a_group_of_references_makes_one_opening():
    frame(), bar()
    bars = [instance("a", "stringer", (50, 30, -50)), instance("b", "stringer", (70, 30, -50))]
    assembly([instance("frame1", "frame"), *bars], [link("pass1", ["a", "b"], "frame1")])
    assert made().features == 1
    assert opening() == approx(around(40, 10), abs=1e-3)


def step_side(depth, radius, reach):
    """The area of the step on one side, from the stringer's middle; its round starts `reach` from there."""
    if radius <= depth:
        return (reach + radius) * depth - CORNER * radius**2
    angle = acos(1 - depth / radius)
    return reach * depth + radius**2 * (angle - sin(angle) * cos(angle)) / 2


def test_a_joggle_has_the_sizes_of_the_published_rule():
    """A T in inches: a flange of 1.5 × 0.06, a web 0.06 thick and 1 high, and fillets of 0.12."""
    corners = [[-0.75, 0], [0.75, 0], [0.75, 0.06], [0.15, 0.06], [0.03, 0.18], [0.03, 1], [-0.03, 1], [-0.03, 0.18]]
    profile = [[f"{x} in", f"{y} in"] for x, y in [*corners, [-0.15, 0.06], [-0.75, 0.06]]]
    for at in (4, 8):
        profile[at] = {"to": profile[at], "radius": "-0.12 in"}
    frame(), stringer(profile), panel("joggle", at=(100, 0, -50))
    sizes = {letter: size / INCH for letter, size in made().dimensions.items()}
    assert sizes == approx({"D": 0.06, "R": 0.09, "B": 0.15, "C": 0.75, "E": 0.18, "F": 0.28, "G": 0.1, "H": 0.1})
    slot = 0.28 * (1.1 - 0.06) + 2 * CORNER * (0.18**2 - 0.125**2)
    assert opening() == approx((2 * step_side(0.06, 0.09, 0.81) + slot) * INCH**2, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "upright", "steps"),
    [("T", 2, (15, 15)), ("L", 2, (19,)), ("Z", 12, (24,)), ("C", 10, (15,)), ("hat", 20, (25, 25))],
)
def test_a_joggle_seats_each_section_on_the_far_edge(name, upright, steps):
    frame(), stringer(SECTIONS[name]), panel("joggle", (100, 100, -50), {"turn": 180}, radius=1.5)
    assert made().text == f"{name} section on a step 2 mm deep"
    half = max(upright / 2 + 2.54, 0.14 * INCH)
    slot = 2 * half * 27.54 - 2 * CORNER * 3.175**2
    seats = sum(step_side(2, 1.5, end + 1.524) - 2 * half + CORNER * 1.524**2 for end in steps)
    assert opening() == approx(slot + seats, abs=1e-3)


def test_holes_in_the_plane_do_not_change_a_joggle():
    frame(), stringer(SECTIONS["T"]), panel("joggle", at=(100, 0, -50)), made()
    holes = [hole("rivet", [8, 0, 51], 2, 2, axis="+Y"), hole("light", [-2, 14, 51], 6, 4, axis="+X")]
    part("stringer", {"name": "bar", "kind": "extrude", "profile": SECTIONS["T"], "length": 400}, *holes)
    assert made().state == "current"


def test_a_joggle_needs_a_flange_on_an_edge():
    frame(), stringer(SECTIONS["T"]), panel("joggle", at=(100, 40, -50))
    assert propagate().failed[0].text == "the T section has no flange on an edge of the target"


def test_holes_are_copied_with_their_allowance():
    features = [
        box("strap", [100, 20, 6]),
        hole("plain", [10, 10, 0], 2),
        hole("shank", [30, 10, 0], 2.5),
        hole("counterbore", [30, 10, 0], 5, 2),
        hole("blind_away", [50, 10, 2], 3),
        hole("blind_towards", [70, 10, 0], 1.5, 4),
        hole("notch", [85, 0, 0], 3),
        hole("lightening", [90, 12, 0], 6),
        hole("sideways", [0, 2, 3], 1, 8, axis="+X"),
        {"name": "pin", "kind": "cylinder", "at": [60, 10, 6], "radius": 2, "height": 5},
    ]
    frame(), part("stringer", *features), panel("holes", at=(20, 30, 3), allowance=0.2, largest=8)
    assert made().text == "1 hole of 3.2 mm, 1 hole of 4.2 mm, 1 hole of 5.2 mm"
    assert opening() == approx(pi * (1.6**2 + 2.1**2 + 2.6**2))


def test_a_hole_goes_through_the_nearest_wall_only_even_where_it_has_a_pilot_hole():
    walls = [box("tube", [100, 40, 10]), box("void", [100, 30, 4], at=[0, 5, 3], op="cut")]
    part("frame", *walls, hole("pilot", [30, 20, 7], 1, 3))
    part("stringer", box("strap", [100, 20, 2]), hole("a", [30, 10, 0], 4), hole("b", [60, 10, 0], 4))
    panel("holes", at=(0, 10, 10))
    made()
    assert volume("frame") == approx(28000 - 2 * 3 * 16 * pi)
    panel("holes", at=(0, 10, 25))
    assert "15 mm or more from the target" in made().warnings[0]
    assert volume("frame") == approx(28000 - 3 * pi)


def test_a_reference_in_step_gives_the_same_cut():
    frame(), stringer(SECTIONS["Z"], "z"), build("z.part.toml", output="z.step")
    panel(reference="z.step", clearance=2)
    assert made().text.startswith("Z section")
    assert opening() == approx(106 + 2 * 110 + 6 * pi - 8, abs=1e-3)
    assert volume("panel.asm.toml") == approx(volume("frame") + 106 * 400)
