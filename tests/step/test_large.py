"""The short cuts for large files give the answers that the long ways give."""

import re

import numpy as np
import pytest
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pnt, gp_Vec

from partrev.formats.step.compare import abridged
from partrev.geometry.exchange import reading
from partrev.geometry.measures import is_valid, volume
from partrev.geometry.perforated import passes_in_pieces
from partrev.machining.shadow import Shadow
from partrev.model.frame import Frame
from tests.step.making import box, cylinder, plate, shuffled, write, write_assembly
from tests.step.test_assemblies import PLACES, machine
from tests.transcript import run

RED, BLUE = (1, 0, 0), (0, 0, 1)
EDITS = {
    "a hole": {"base": plate(5.2)},
    "a pin": {"pin": cylinder(5, 22)},
    "a pin is shifted": {"places": [*PLACES[:2], Frame((45, 40, 10))]},
    "a pin turns about itself": {"places": [*PLACES[:2], Frame.about((0, 0, 1), 40, (40, 40, 10))]},
    "a pin is gone": {"places": PLACES[:2]},
    "the arm turns": {"arm": Frame.about((1, 0, 0), 30, (0, 100, 0))},
    "another colour": {"colours": {"Bar": BLUE, "Gehäuse": RED}},
    "a first colour": {"colours": {"Bar": RED, "Gehäuse": RED, "Pin": BLUE}},
}


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(abridged, "LEAST_BYTES", 0)
    monkeypatch.setattr(abridged, "_LEAST_SHARE", 0)


def changes(part):
    told = [(each["text"], each["changes"], each["within"]) for each in part["features"] if each["class"] != "A"]
    return sorted(told, key=repr), part["document"], part["not_compared"], part["answer"]


@pytest.mark.parametrize("edit", EDITS)
def test_parts_with_equal_records_are_not_read(tmp_path, always, edit):
    usual = {"colours": {"Bar": RED, "Gehäuse": RED}}
    old, new = machine(tmp_path / "old.step", **usual), machine(tmp_path / "new.step", **usual | EDITS[edit])
    ((brief,), (whole,)) = (run("diff", old, new, "--json", *more).json["parts"] for more in ([], ["--all"]))
    assert changes(brief) == changes(whole)
    assert len(brief["features"]) < len(whole["features"]) and "same records" in brief["notes"][-1]


def test_a_part_is_read_if_its_unit_or_a_tolerance_may_differ(tmp_path, always):
    uses = [("Bar", box((50, 8, 4)), Frame()), ("Pin", cylinder(5, 9), Frame((0, 20, 0)))]
    text = (old := write_assembly(tmp_path / "old.step", uses)).read_text()
    (new := tmp_path / "new.step").write_text("SI_UNIT(.CENTI.".join(text.rsplit("SI_UNIT(.MILLI.", 1)))
    assert "Pin" in (said := run("diff", old, new, "--exit-code", status=1).out) and "of 1 part " in said
    face = re.findall(r"(#\d+) = ADVANCED_FACE", text)[0]
    new.write_text(text.replace("DATA;", f"DATA;\n#90001 = HARDENED('',{face});"))
    assert "of 1 part " in run("diff", old, new, "--exit-code", status=3).out
    new.write_bytes(shuffled(text.encode()))
    run("diff", old, new, "--exit-code")


def sieve(*more):
    """A disc with 120 holes of radius 1, and these others."""

    def ring(x, y, radius, way):
        circle = gp_Circ(gp_Ax2(gp_Pnt(x, y, 0), gp_Dir(0, 0, way)), radius)
        return BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(circle).Edge()).Wire()

    face = BRepBuilderAPI_MakeFace(ring(0, 0, 100, 1)).Face()
    for hole in (*((5 * (n % 12), 5 * (n // 12), 1, -1) for n in range(120)), *more):
        BRep_Builder().Add(face, ring(*hole))
    return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, 2)).Shape()


@pytest.mark.parametrize(
    ("holes", "is_sound"),
    [
        ([(1.6, 1.6, 1, -1)], True),  # its box meets another's
        ([(56, 45, 1, -1)], False),  # it crosses the last
        ([(25, 20, 0.5, -1)], False),  # within another
        ([(150, 0, 1, -1)], False),  # outside
        ([(-20, 0, 1, 1)], False),  # the wrong way round
    ],
)
def test_a_face_with_many_holes_is_checked_as_the_kernel_checks_it(holes, is_sound):
    solid = sieve(*holes)
    assert passes_in_pieces(solid) == BRepCheck_Analyzer(solid).IsValid() == is_valid(solid) == is_sound


def test_such_a_face_is_still_repaired_where_it_needs_that(tmp_path):
    data = write(tmp_path / "a.step", sieve()).read_bytes()
    turned = re.sub(rb"(FACE_BOUND\('',#\d+,)\.([TF])\.", lambda m: m[1] + (b".T." if m[2] == b"F" else b".F."), data)
    for each in (data, turned):
        assert reading._is_perforated(each)
        (piece,) = reading.read_contents(each, "STEP").pieces
        assert is_valid(piece.topo) and volume(piece.topo) == pytest.approx(2 * np.pi * (100**2 - 120))


def test_rays_meet_the_triangles_that_a_closed_form_gives():
    """A roof of 3,000 tiles, with every third missing, and above one corner a large triangle."""
    cells = np.array([(x, y, 0) for x in range(60) for y in range(50) if (x + y) % 3])
    halves = np.array([[(0, 0, 1), (1, 0, 1), (1, 1, 1)], [(0, 0, 1), (1, 1, 1), (0, 1, 1)]])
    tiles = (cells[:, None, None] + halves).reshape(-1, 3, 3)
    shadow = Shadow(np.eye(3), np.concatenate([tiles, [[(0, 0, 2), (50, 0, 2), (0, 50, 2)]]]))
    x, y, z = (rays := np.random.default_rng(1).random((20_000, 3)) * (60, 50, 2.5)).T
    expected = ((x.astype(int) + y.astype(int)) % 3 > 0) & (z < 1) | (x + y < 50) & (z < 2)
    assert (shadow.covers(rays) == expected).all()
