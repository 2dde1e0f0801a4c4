"""Interference and clearance, against closed forms. Pins that stand alike are measured once, and no others."""

import random
from math import pi

import pytest
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from pytest import approx

from partrev import Project
from partrev.geometry.clashes import clashes_between
from partrev.geometry.naming import numbered
from partrev.geometry.ops.booleans import cut
from partrev.geometry.records import body_of
from partrev.model.frame import Frame

TILTED = Frame((7, -3, 11), (0.5, 0.1, 0.7, 0.5))


def rod(radius, length, at=(0, 0, 0)):
    return numbered(BRepPrimAPI_MakeCylinder(radius, length).Shape(), "rod").placed(Frame(at))


def block(size, at=(0, 0, 0)):
    return numbered(BRepPrimAPI_MakeBox(*size).Shape(), "block").placed(Frame(at))


def assembly(plate, pins, whole):
    pin = body_of(rod(2, 14), "pin")
    return [("plate", body_of(plate, "plate"), whole), *((name, pin, whole * Frame(at)) for name, at in pins.items())]


@pytest.mark.parametrize("seed", range(4))
def test_each_pin_is_judged_by_its_own_seat(seed):
    """The pins are of 4 mm, and come into a plate of 10 mm. Each seat has its overlap, its gap, or neither."""
    seats = [
        (lambda x: rod(2, 10, (x, 10, 0)), ("clearance", 0)),
        (lambda x: rod(3, 10, (x, 10, 0)), None),
        (lambda x: block((8, 8, 10), (x - 4, 6, 0)), None),
        (lambda x: rod(1.9, 10, (x, 10, 0)), ("interference", pi * (4 - 1.9**2) * 10)),
        (lambda x: rod(2, 6, (x, 10, 4)), ("interference", pi * 4 * 4)),
        (lambda x: block((8, 8, 7), (x - 4, 6, 3)), ("interference", pi * 4 * 3)),
        (lambda x: rod(1, 10, (x, 17, 0)), ("interference", pi * 4 * 10)),
        (lambda x: rod(2.2, 10, (x, 10, 0)), ("clearance", 0.2)),
        (lambda x: block((8, 6.3, 10), (x - 4, 6, 0)), ("clearance", 0.3)),
    ]
    chosen = {10 + 12 * at: seat for at, seat in enumerate(random.Random(seed).sample(seats * 2, 18))}
    plate = cut("plate", block((230, 20, 10)), *(tool(x) for x, (tool, _) in chosen.items()))
    whole = TILTED if seed % 2 else Frame()
    old, new = (assembly(plate, {f"rod {x}": (x, 10, z) for x in chosen}, whole) for z in (30, -2))
    found = {each["second"]: (each["kind"], each["new"]) for each in clashes_between(old, new, 0.5)}
    expected = {f"rod {x}": (told[0], approx(told[1], abs=1e-4)) for x, (_, told) in chosen.items() if told}
    assert found == expected


def test_what_moves_together_brings_no_clash_and_what_sinks_deeper_does():
    plate = block((20, 20, 10))
    old = assembly(plate, {"rod": (10, 10, 9)}, Frame())
    assert clashes_between(old, assembly(plate, {"rod": (10, 10, 9)}, TILTED), 0.5) == []
    (found,) = clashes_between(old, assembly(plate, {"rod": (10, 10, 8)}, TILTED), 0.5)
    assert (found["old"], found["new"]) == approx((4 * pi, 8 * pi))
    assert found["at"] == approx(TILTED.place((10, 10, 9)))


def test_a_gap_that_was_wide_is_measured_too():
    old, new = (assembly(block((20, 20, 10)), {"rod": (10, 10, z)}, Frame()) for z in (35, 10.1))
    (found,) = clashes_between(old, new, 0.5)
    assert (found["kind"], found["old"], found["new"]) == ("clearance", approx(25), approx(0.1))


def test_an_overlap_that_the_kernel_overlooks_is_not_taken_for_none(corpus):
    """Screws stand off centre in these holes, and touch each counterbore from inside. A wider hole is no collision."""
    project = Project(corpus / "assemblies" / "case")
    said = project.impact("parts/standoffs.FCStd", settings=["Dimensions.thread_diameter_mm=3.3"]).to_json()
    assert "now overlap" not in str(said) and "could not tell whether M3-8mm" in str(said)
