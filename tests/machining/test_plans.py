"""What a machinist would do with small parts."""

import pytest

from partrev.api.build import build
from partrev.api.planning import plan
from partrev.machining.records import phases_of
from partrev.machining.workpiece import word_for
from tests.machining.parts import (
    BLOCK,
    HOLE,
    SHAFT,
    SLOT,
    alerts,
    bore,
    cut,
    cutting,
    feature,
    planned,
    vice_in,
    written,
)
from tests.transcript import refused, run


def sides(made, word):
    (node,) = (node for node in made.nodes if word in node.name)
    return {word_for(way.place.direction) for way in node.ways if way.place.machine == "mill"}


def test_a_block_takes_two_set_ups(tmp_path):
    assert [word_for(setup.place.direction) for setup in planned(tmp_path, BLOCK).route] == ["-Z", "+Z"]


def test_a_slot_is_cut_from_above_and_a_through_hole_from_either_end(tmp_path):
    made = planned(tmp_path, BLOCK + SLOT + HOLE + bore("through", 3, 30, [80, 30, 0]))
    assert (sides(made, "slot"), sides(made, "Ø8"), sides(made, "Ø6")) == ({"+Z"}, {"+Z"}, {"+Z", "-Z"})


def test_what_stands_over_a_hole_obstructs_it(tmp_path):
    made = planned(tmp_path, BLOCK + cut("jaw", [60, 60, 10], [0, 0, 10]) + bore("hole", 3, 10, [20, 30, 0]))
    assert sides(made, "Ø6") == {"-Z"}


def test_no_tool_reaches_a_blind_hole_under_a_roof_nor_a_cavity(tmp_path):
    roofed = BLOCK + cut("jaw", [60, 60, 10], [0, 0, 10]) + bore("hole", 3, 5, [20, 30, 5])
    assert alerts(planned(tmp_path, roofed), "reach") == ["no tool reaches hole Ø6 at (20, 30, 6.9)"]
    (cavity,) = alerts(planned(tmp_path, BLOCK + cut("void", [10, 10, 10], [10, 10, 10])), "reach")
    assert cavity.endswith("at (15, 15, 15)")


def test_a_tilted_hole_gets_a_set_up_of_its_own(tmp_path):
    made = planned(tmp_path, BLOCK + bore("hole", 3, 40, [50, 30, 15], [3, 0, 4]))
    assert cutting(made, "Ø6") == [("mill", "(0.6, 0, 0.8)", "drilling", "flat drill Ø6")]


def test_a_t_slot_takes_its_own_cutter(tmp_path):
    made = planned(tmp_path, BLOCK + cut("neck", [10, 60, 8], [45, 0, 22]) + cut("head", [20, 60, 8], [40, 0, 14]))
    assert ("mill", "+Z", "milling", "end mill, then T-slot cutter") in cutting(made, "")
    assert len(made.route) == 2 and not made.alerts


def test_sharp_corners_are_named_and_round_ones_size_the_cutter(tmp_path):
    pocket = {"on": "block.top", "at": [50, 30, 0], "size": [40, 20], "depth": 10}
    assert len(planned(tmp_path, BLOCK + feature("pocket", "pocket", **pocket)).sharp) == 1
    made = planned(tmp_path, BLOCK + feature("pocket", "pocket", **pocket, corner_radius=5))
    assert (made.sharp, cutting(made, "pocket")) == ([], [("mill", "+Z", "milling", "end mill Ø10")])


def test_a_shaft_is_turned_with_its_groove_and_bore_and_then_cross_drilled(tmp_path):
    groove = feature("groove", "revolve", op="cut", profile=[[8, 45], [11, 45], [11, 48], [8, 48]])
    made = planned(tmp_path, SHAFT + groove + bore("bore", 3, 10, [0, 0, 0]) + bore("pin", 2, 60, [-30, 0, 20], "+X"))
    assert [setup.place.machine for setup in made.route] == ["lathe", "lathe", "mill"]
    assert cutting(made, "Ø6") == [("lathe", "-Z", "drilling", "flat drill Ø6")]
    assert "grooving tool" in {tool for *_, tool in cutting(made, "")}
    assert not made.alerts


def test_a_block_that_is_rounded_all_over_is_cut_from_two_sides(tmp_path):
    made = planned(tmp_path, BLOCK + feature("round", "fillet", edges="block", radius=4))
    assert (len(made.route), made.alerts) == (2, ())
    assert sorted(face for node in made.nodes for face in node.faces) == list(range(26))


def test_a_ball_has_two_halves(tmp_path):
    made = planned(tmp_path, feature("ball", "sphere", radius=10))
    assert (len(made.route), made.alerts) == (2, ())


def test_a_counterbore_on_a_slope_goes_before_its_drill(tmp_path):
    holes = bore("wide", 5, 30, [30, 30, 10]) + bore("narrow", 3, 30, [30, 30, 0])
    for stock, order in (
        (BLOCK, ["drill Ø6", "counterbore Ø10"]),
        (feature("block", "wedge", size=[100, 60, 30]), ["counterbore Ø10", "drill Ø6"]),
    ):
        assert [tool for *_, tool in cutting(planned(tmp_path, stock + holes), "Ø")] == order


def test_a_fine_finish_is_milled_and_then_ground(tmp_path):
    made = planned(tmp_path, BLOCK, '[face.seal]\npick = "block.top"\nroughness = 0.2')
    assert [(machine, process) for machine, _, process, _ in cutting(made, "seal")] == [
        ("mill", "milling"),
        ("grinder", "grinding"),
    ]
    assert phases_of(made.route) == [10, 10, 20]


def test_a_tight_tolerance_brings_two_faces_into_one_set_up(tmp_path):
    part = (
        BLOCK
        + bore("a", 3, 30, [20, 30, 0])
        + bore("b", 4, 10, [80, 30, 0])
        + HOLE.replace("20, 30", "50, 30")
        + SLOT.replace("40", "10").replace("20", "5")
    )
    assert cutting(planned(tmp_path, part), "Ø6")[0][1:3] == ("+Z", "drilling")
    tight = planned(tmp_path, part, '[dimension.pitch]\nbetween = ["a", "b"]\ntolerance = 0.01\n')
    assert cutting(tight, "Ø6")[0][1:3] == ("-Z", "boring")
    assert not alerts(tight, "dispersion")


def test_a_tolerance_that_no_set_up_can_hold_is_an_alert(tmp_path):
    part = BLOCK + HOLE + bore("under", 4, 10, [20, 30, 0])
    made = planned(
        tmp_path, part, '[tolerance.true]\nkind = "concentricity"\nof = "hole"\ndatum = "under"\nvalue = 0.02'
    )
    assert "tolerance true allows 0.02 mm" in alerts(made, "dispersion")[0]


def test_without_a_machine_only_its_work_moves(tmp_path):
    part = SHAFT + bore("pin", 2, 60, [-30, 0, 20], "+X")
    usual, detour = planned(tmp_path, part), planned(tmp_path, part, without=["MILL"])
    assert detour.route[:2] == usual.route[:2]
    assert cutting(detour, "hole Ø4") == [("drill-press", "+X", "drilling", "drill Ø4")]
    assert detour.detour == ("hole Ø4 at (0, 0, 20): drilling (mill, from +X) → drilling (drill-press, from +X)",)
    assert planned(tmp_path, part, without=["grinder"]).route == usual.route
    assert cutting(planned(tmp_path, part, without=["drill"]), "hole Ø4")[0][:3] == ("mill", "+X", "boring")


def test_what_nothing_else_makes_is_a_refusal(tmp_path):
    part = written(tmp_path, BLOCK + SLOT)
    assert (
        "nothing else makes rectangular through slot"
        in run("plan", part, "--without", "mill", "--without", "edm", status=1).out
    )
    assert "Did you mean lathe?" in refused("plan", part, "--without", "lath")


def test_the_shop_file_is_found_above_the_part_and_its_machines_replace_ours(tmp_path):
    (tmp_path / "parts").mkdir()
    shop = tmp_path / "partrev-shop.toml"
    shop.write_text(
        '[machine.haas]\nprocesses = ["Milling", "reaming"]\ntravel = [40, "0.2 m", 70]\n'
        '[process.reaming]\nlike = "drilling"'
    )
    assert cutting(planned(tmp_path / "parts", BLOCK + HOLE), "Ø8")[0][::2] == ("haas", "reaming")
    assert "no machine does that" in alerts(planned(tmp_path / "parts", BLOCK.replace("100", "300")), "process")[0]
    shop.write_text(run("plan", "--show-shop").out, "utf-8")
    assert cutting(planned(tmp_path / "parts", BLOCK + HOLE), "Ø8")[0][::2] == ("mill", "drilling")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[dispersoin]", "unknown key 'dispersoin'\nhint: Did you mean dispersion?"),
        ("[dispersion]\nphase = -0.05", "[dispersion] phase = -0.05: it must be above 0\nhint: Did you mean 0.05?"),
        ('[machine.a]\nprocesses = ["miling"]', "[machine.a]: unknown process 'miling'\nhint: Did you mean milling?"),
        ("[process.turnng]", "Did you mean turning?"),
    ],
)
def test_a_bad_shop_file(tmp_path, text, said):
    (tmp_path / "shop.toml").write_text(text)
    lines = refused("plan", written(tmp_path, BLOCK), "--shop", "shop.toml", cwd=tmp_path)
    assert lines.startswith("error: shop.toml: ") and said in lines


def without_numbers(part):
    (made,) = plan(part).to_json(explain=True)["plans"]
    return {**made, "solid": "", "nodes": [{**node, "faces": len(node["faces"]) > 0} for node in made["nodes"]]}


def test_equal_solids_get_equal_plans_however_they_were_built(tmp_path):
    carved = written(tmp_path, BLOCK + SLOT + HOLE, name="carved")
    lumps = [
        ([40, 60, 30], [60, 0, 0]),
        ([100, 60, 20], [0, 0, 0]),
        ([40, 25, 30], [0, 0, 0]),
        ([40, 35, 30], [0, 25, 0]),
    ]
    boxes = "".join(feature(f"lump{at}", "box", size=size, at=place) for at, (size, place) in enumerate(lumps))
    joined = written(
        tmp_path, boxes + bore("first", 4, 5, [20, 30, 30], "-Z") + bore("second", 4, 8, [20, 30, 18]), name="joined"
    )
    assert without_numbers(carved) == without_numbers(joined)


@pytest.mark.parametrize("ending", ["step", "brep"])
def test_an_export_gets_the_plan_of_its_part(tmp_path, ending):
    part = vice_in(tmp_path)
    (tmp_path / "plate.mfg.toml").unlink()
    build(part, output=tmp_path / f"export.{ending}")
    assert without_numbers(tmp_path / f"export.{ending}") == without_numbers(part)


def test_each_lump_of_a_body_has_its_plan(tmp_path):
    made = plan(written(tmp_path, BLOCK + cut("parting", [10, 60, 30], [30, 0, 0])))
    assert [len(each.nodes) for each in made.plans] == [6, 6]


def test_real_parts_get_routes_that_their_networks_allow(corpus):
    files = [*sorted(corpus.glob("mfcad/*.step"))[::40], *sorted(corpus.glob("step/singles/arm-*.step"))[::2]]
    for file in files:
        (made,) = plan(file).plans
        assert not list(made.network.faults(made.route))
        assert {face for node in made.nodes for face in node.faces} == set(range(len(made.piece.surfaces)))
        assert file.parent.name != "mfcad" or not made.alerts  # each was made by cutting straight in from a side
