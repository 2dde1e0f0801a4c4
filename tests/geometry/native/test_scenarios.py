"""Form features that meet, and edits to them. Each edit is built from the earlier solid and by a full replay."""

import shlex
from math import pi

import pytest

from partrev import Part, build
from partrev.geometry.measures import volume
from partrev.geometry.ops.booleans import common
from partrev.geometry.session import Session
from tests.native_parts import Replay, block, near
from tests.transcript import run

ACROSS_X, ACROSS_Y = ["block.left", "block.right"], ["block.front", "block.back"]


def between(x=None, y=None):
    """Constraints that put a feature's walls at these coordinates."""
    distances = [*([x[0], 100 - x[1]] if x else []), *([y[0], 60 - y[1]] if y else [])]
    return {"on": "block.top", "from_": ACROSS_X * bool(x) + ACROSS_Y * bool(y), "distance": distances}


def hole_at(part, x, radius, depth="through"):
    part.hole(
        "hole", on="block.top", from_=["block.left", "block.front"], distance=[x, 30], diameter=2 * radius, depth=depth
    )


def edited(part, edit):
    """The incremental build, once it is seen to equal the full replay."""
    session = Session()
    assert Replay(part, session).volume == near(Replay(part).volume)
    edit()
    again, full = Replay(part, session), Replay(part)
    assert (again.volume, again.solid.area) == near((full.volume, full.solid.area))
    assert sorted(map(sorted, again.shape.face_names)) == sorted(map(sorted, full.shape.face_names))
    assert again.outcome.notes == full.outcome.notes
    return again


def removed_by(name, built):
    """The lumps that a cut took out of the solid before it."""
    rules = built.evaluator.rules
    before = built.evaluator.shape(rules.previous(rules.model[name]))
    return [volume(lump) for lump in common("", built.evaluator.built(name).tool, before).solids]


def test_t1_two_distances_imply_a_slots_width_and_undo_gives_the_block_back():
    part = block()
    part.slot("slot", on="block.top", from_=ACROSS_X, distance=[30, 50], depth=10)
    built = Replay(part)
    assert built.areas("slot/floor") == near([20 * 60])
    assert removed_by("slot", built) == near([12000])
    assert len(built.shape.faces) == 10
    assert built.areas("block/top") == near([30 * 60, 50 * 60])

    undone = edited(part, part.undo)
    assert (undone.volume, len(undone.shape.faces)) == (near(240000), 6)


def test_t2_a_tongue_that_is_open_downward_keeps_only_its_finite_lump():
    part = block()
    part.rib("tongue", **between(x=(40, 60)), height=10, depth="through")
    built = Replay(part)
    assert [volume(lump) for lump in built.evaluator.built("tongue").tool.solids] == near([12000])
    assert (built.volume, built.solid.box[0][2], built.warnings) == (near(252000), near(0), {})


def test_t3_a_slot_survives_when_its_boss_is_narrowed():
    part = block()
    part.boss("boss", **between(x=(30, 70), y=(10, 50)), height=20)
    part.slot("slot", on="boss.top", width=10, depth=10)
    built = edited(part, lambda: part.set("boss.distance", [35, 35, 10, 10]))
    assert built.volume == near(260000)
    assert list(built.outcome.evaluated) == ["boss", "slot"]
    assert built.areas("slot/floor") == near([10 * 40])


def test_t4_a_slot_takes_what_a_shrinking_hole_gives_back():
    part = block()
    hole_at(part, 50, radius=10)
    part.slot("slot", **between(x=(35, 65)), depth=10)
    built = edited(part, lambda: part.set("hole.diameter", 10))
    assert built.volume == pytest.approx(219643.81, abs=0.005)
    assert removed_by("slot", built) == pytest.approx([17214.60], abs=0.005)


@pytest.mark.parametrize(("order", "expected"), [(("slot", "rib"), 240000), (("rib", "slot"), 236000)])
def test_t5_order_matters_where_a_slot_and_a_tongue_cross(order, expected):
    fields = {
        "slot": between(x=(40, 60)) | {"depth": 10},
        "rib": between(y=(25, 35)) | {"height": 10, "depth": "through"},
    }
    part = block()
    for kind in order:
        part.add(kind, kind, **fields[kind])
    assert Replay(part).volume == near(expected)
    assert edited(part, part.undo).volume == near({"slot": 228000, "rib": 250000}[order[0]])
    undone = edited(part, part.undo)
    assert (undone.volume, len(undone.shape.faces)) == (near(240000), 6)


def test_t6_only_the_hole_is_redone_where_it_grows_across_a_step():
    part = block()
    part.step("step", on="block.top", from_="block.right", distance=20, depth=10)
    hole_at(part, 80, radius=5)
    part.pocket("pocket", **between(x=(10, 30), y=(10, 30)), depth=15)
    part.slot("slot", **between(x=(40, 50)), depth=5)
    built = edited(part, lambda: part.set("hole.diameter", 16))
    assert built.volume == pytest.approx(211962.83, abs=0.005)
    assert list(built.outcome.evaluated) == ["hole"]


def test_t7_a_hole_through_a_rib_in_a_pocket_leaves_twelve_grooves_alone():
    part = block()
    part.pocket("pocket", **between(x=(20, 80), y=(10, 50)), depth=20)
    for face in ("front", "back"):
        for number in range(6):
            part.slot(
                f"{face}{number}", on=f"block.{face}", from_="block.left", distance=8 + 16 * number, width=4, depth=3
            )
    part.rib("rib", on="pocket.floor", width=12, height=15)
    hole_at(part, 50, radius=2)
    built = edited(part, lambda: part.set("hole.diameter", 8))
    assert built.volume == pytest.approx(191680.71, abs=0.005)
    assert list(built.outcome.evaluated) == ["hole"]


def test_t8_a_later_boss_wins_over_a_slot_that_widens_under_it():
    part = block()
    part.slot("slot", **between(x=(20, 40)), depth=10)
    part.boss("boss", **between(x=(50, 70), y=(20, 40)), height=15, depth="through")
    assert edited(part, lambda: part.set("slot.distance[1]", 40)).volume == near(224000)


def offered(path, feature):
    """Run the command that the build offers for a feature. Gives the build after it."""
    (note,) = [note for note in build(path).warnings if note.feature == feature]
    _, *arguments = shlex.split(note.hint[note.hint.index("partrev set") :])
    run(*arguments)
    return build(path)


def test_t9_a_blind_hole_that_broke_through_is_offered_a_retype_that_works(tmp_path):
    part = block(path := tmp_path / "my block.part.toml")
    hole_at(part, 50, radius=5, depth=25)
    built = edited(part, lambda: part.slot("slot", **between(x=(40, 60)) | {"on": "block.bottom"}, depth=20))
    assert built.volume == pytest.approx(214429.20, abs=0.005)
    assert {name: note.code for name, note in built.warnings.items()} == {"hole": "broke-through"}

    part.save()
    after = offered(path, "hole")
    assert Part.open(path).model["hole"].value("depth") == "through"
    assert (after.solids[0].volume, after.warnings) == (near(built.volume), ())


def test_t10_a_hole_stops_at_the_first_face_that_it_comes_clear_out_of():
    part = block()
    part.box("gap", op="cut", at=[10, 0, 15], size=[90, 60, 10])
    hole_at(part, 50, radius=5)
    assert removed_by("hole", Replay(part)) == pytest.approx([1178.10, 1178.10], abs=0.005)

    built = edited(part, lambda: part.set("hole.depth", "next"))
    assert built.volume == near(186000 - 25 * pi * 15)

    # Now the gap's ceiling is too narrow for it, so it goes on to the bottom: 40 deep.
    built = edited(part, lambda: part.set("hole.distance[0]", 13))
    assert built.areas("block/bottom") == near([6000 - 25 * pi])


def test_t10_keep_chooses_one_of_a_holes_two_lumps():
    part = block()
    part.box("gap", op="cut", at=[10, 0, 15], size=[90, 60, 10])
    hole_at(part, 50, radius=5)
    built = edited(part, lambda: part.set("hole.keep", "block.bottom"))
    assert (built.areas("block/top"), built.areas("block/bottom")) == (near([6000]), near([6000 - 25 * pi]))
    assert built.volume == near(186000 - 25 * pi * 15)


def test_x1_a_rib_stays_when_a_hole_in_its_pocket_grows():
    part = block()
    part.pocket("pocket", **between(x=(10, 60), y=(10, 50)), depth=20)
    part.rib("rib", on="pocket.floor", from_="pocket.left", distance=10, width=5, height=15)
    hole_at(part, 50, radius=3)
    assert edited(part, lambda: part.set("hole.diameter", 8)).volume == pytest.approx(201994.69, abs=0.005)


def shadowed(path="block.part.toml"):
    part = block(path)
    part.pocket("large", **between(x=(10, 50), y=(10, 50)), depth=20)
    part.pocket("small", **between(x=(20, 30), y=(20, 30)), depth=10)
    return part


def test_x2_a_pocket_in_anothers_shadow_cuts_once_that_one_moves():
    part = shadowed()
    assert {name: note.text for name, note in Replay(part).warnings.items()} == {"small": "it removes nothing"}
    built = edited(part, lambda: part.set("large.distance", [55, 5, 10, 10]))
    assert (built.volume, built.warnings) == (near(207000), {})


def test_x2_a_pocket_that_removes_nothing_can_be_switched_off(tmp_path):
    shadowed(path := tmp_path / "block.part.toml").save()
    after = offered(path, "small")
    assert (after.solids[0].volume, after.warnings) == (near(208000), ())


def test_a_slot_that_has_lost_a_wall_can_become_a_step(tmp_path):
    part = block(path := tmp_path / "block.part.toml")
    part.slot("slot", on="block.top", from_="block.right", distance=-5, width=25, depth=10)
    part.save()
    after = offered(path, "slot")
    assert Part.open(path).model["slot"].kind == "step"
    assert (after.solids[0].volume, after.warnings) == (near(228000), ())


def test_copies_that_fall_off_the_part_can_be_dropped(tmp_path):
    part = block(path := tmp_path / "block.part.toml")
    hole_at(part, 10, radius=2)
    part.linear_pattern("row", of="hole", count=7, pitch=20)
    part.save()
    assert [note.text for note in build(path).warnings] == ["copies 6, 7 leave no face on the part"]
    after = offered(path, "row")
    assert (after.solids[0].volume, after.warnings) == (near(240000 - 5 * 160 * pi), ())
