"""The file beside the part: its picks, its errors, its alerts and its history."""

import pytest

from partrev.api.build import build
from partrev.api.planning import plan
from tests.machining.parts import BLOCK, HOLE, SLOT, VICE, alerts, cutting, feature, planned, vice_in, written
from tests.transcript import refused, run

PART = BLOCK + SLOT + HOLE


def between(name, first, second, more=""):
    return f'[dimension.{name}]\nbetween = ["{first}", "{second}"]\n{more}\n'


@pytest.mark.parametrize(
    ("pick", "area"),
    [
        ('"block.top"', 80 * 60 - 50.265),
        ('"+z"', 80 * 60 - 50.265),
        ('{ facing = "+Z", level = 20 }', 20 * 60),
        ('{ facing = "-X", level = 60 }', 10 * 60),
        ("{ at = [50, 10, 20] }", 20 * 60),
        ("{ diameter = 8, at = [20, 30, 25] }", 8 * 3.14159 * 12),
        ('"slot"', 40 * 60),
        ('"slot.floor & slot.left"', 30 * 60),
        ('["slot.left", "slot.right"]', 20 * 60),
    ],
)
def test_picks(tmp_path, pick, area):
    made = planned(tmp_path, PART, f"[face.A]\npick = {pick}")
    assert made.piece.area(made.drawing.names) == pytest.approx(area, abs=0.01)


def test_a_copy_in_a_pattern_and_a_label_pick_too(tmp_path):
    part = BLOCK + HOLE + 'label = "Pin hole"\n' + feature("row", "linear pattern", of="hole", count=3, pitch=25)
    made = planned(tmp_path, part, '[face.A]\npick = "row.3.hole.side"\n[face.B]\npick = "Pin hole.side"')
    assert {name: round(made.piece.middle([face])[0]) for face, name in made.drawing.names.items()} == {
        "A": 70,
        "B": 20,
    }


def test_what_faces_lists_picks_those_faces_in_any_format(tmp_path):
    build(written(tmp_path, PART), output=tmp_path / "export.step")
    for part in (tmp_path / "part.part.toml", tmp_path / "export.step"):
        for row in run("plan", part, "--faces", "--json").json["plans"][0]["faces"]:
            (tmp_path / "picks.toml").write_text(
                f'[face.A]\npick = "{row["names"][0]}"\n[face.B]\npick = {{ at = [{row["at"][1:-1]}] }}'
            )
            (made,) = plan(part, annotations=tmp_path / "picks.toml").plans
            assert set(row["faces"]) <= set(made.piece.graph.members(made.drawing.names)) and not made.alerts


def test_a_name_follows_its_face_through_an_edit_and_one_that_is_gone_is_reported(tmp_path):
    notes = '[face.seat]\npick = "slot.floor"\nroughness = 0.2\n' + between("depth", "block.top", "seat")
    edited = planned(tmp_path, BLOCK.replace("30", "45") + HOLE + SLOT.replace("40", "55"), notes)
    assert [edited.piece.middle([face]) for face in edited.drawing.names] == [pytest.approx((65, 30, 35))]
    said = run("plan", written(tmp_path, BLOCK, notes).name, cwd=tmp_path, status=1).out
    assert said.count("alert:") == 1 and "alert: part.mfg.toml: [face.seat] the part has no face 'slot.floor'" in said


@pytest.mark.parametrize(
    ("pick", "place", "hint"),
    [
        ('"block.tpo"', "no face 'block.tpo'", "Did you mean block.top?"),
        ("{ diameter = 8.2 }", "a diameter of 8.2", "Did you mean 8?"),
        ('{ facing = "+Z", level = 21 }', "a level of 21", "Did you mean 20?"),
        ("{ at = [50, 30, 23] }", "at (50, 30, 23)", "The nearest is the face +Z about (50, 30, 20)."),
    ],
)
def test_an_unknown_face_gets_its_place_and_the_nearest_choice(tmp_path, pick, place, hint):
    (alert,) = planned(tmp_path, PART, f"[face.A]\npick = {pick}").alerts
    assert "part.mfg.toml: [face.A]" in alert.text and place in alert.text and alert.hint == hint


@pytest.mark.parametrize(
    ("text", "line", "hint"),
    [
        ('materal = "steel"', "unknown key 'materal'", "Did you mean material?"),
        ('[face.K]\npick = "+Z"\nroughnes = 1', "[face.K]: unknown key 'roughnes'", "Did you mean roughness?"),
        (between("d", "+Z", "-Z", "tolerance = -0.1"), "[dimension.d] tolerance = -0.1: it must be above 0", "0.1?"),
        ('[tolerance.t]\nkind = "flat"', "[tolerance.t] kind: unknown kind 'flat'", "Did you mean flatness?"),
        ('[tolerance.t]\nkind = "flatness"\nof = "+Z"\nvalue = -1', "[tolerance.t] value = -1", "Did you mean 1?"),
        ('[tolerance.t]\nkind = "parallelism"\nof = "+Z"\nvalue = 1', "[tolerance.t] has no datum", "Add datum"),
        ('[face.K]\npick = { facng = "+Z" }', "[face.K] pick: unknown key 'facng'", "Did you mean facing?"),
        ('[[face]]\npick = "+Z"', "a face has no name", "[face.NAME]"),
        ("roughness = nan", "roughness is not a number", "0.5"),
        ("#" * 2**21, "larger than the limit of 1 MiB", ""),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_gets_its_place_and_the_nearest_choice(tmp_path, text, line, hint):
    first, second = refused("plan", written(tmp_path, BLOCK, text).name, cwd=tmp_path).splitlines()
    assert first.startswith(f"error: part.mfg.toml: {line}") and hint in second


def test_it_reads_as_people_save_and_type_it(tmp_path):
    part = written(tmp_path, PART)
    text = 'Material = "Stahl"\r\n[Dimension.bore]\r\nof = "hole"\r\ntolerance = "±0,001 in"\r\n'
    (tmp_path / "part.mfg.toml").write_bytes(text.encode("utf-16"))
    assert min(plan(part).plans[0].drawing.band.values()) == pytest.approx(0.0508)


def test_t19_a_slot_with_a_raw_floor_is_a_design_error(tmp_path):
    made = planned(tmp_path, PART, '[face.floor]\npick = "slot.floor"\nraw = true')
    assert alerts(made, "raw")[0].startswith("raw floor is bound to machined")


def test_raw_faces_are_not_cut_and_root_their_chains(tmp_path):
    notes = 'general = 0.5\n[face.skin]\npick = ["block.side", "block.bottom"]\nraw = true\n[face.K]\npick = "+Z"\n'
    made = planned(tmp_path, PART, notes + between("a", "slot.floor", "block.bottom") + between("b", "K", "slot.floor"))
    assert (len(made.route), len(made.nodes), made.alerts) == (1, 3, ())
    assert made.nodes[made.route[0].nodes[0]].name.startswith("rectangular through slot")


def test_t19_a_redundant_dimension_and_two_raw_faces_in_a_chain(tmp_path):
    chain = "general = 0.5\n" + between("a", "-Z", "slot.floor") + between("b", "slot.floor", "+Z")
    assert not planned(tmp_path, PART, chain).alerts
    (loop,) = alerts(planned(tmp_path, PART, chain + between("c", "+Z", "-Z")), "dimensions")
    assert all(f"dimension {name}" in loop for name in "abc") and "along Z" in loop
    raw = '[face.top]\npick = "+Z"\nraw = true\n[face.bottom]\npick = "-Z"\nraw = true'
    assert "has 2 raw faces" in alerts(planned(tmp_path, PART, chain + raw), "dimensions")[0]


def test_a_missing_dimension_and_one_that_the_model_belies(tmp_path):
    sizes = "".join(between(axis, f"-{axis}", f"+{axis}") for axis in "XYZ") + between("deep", "+Z", "hole.bottom")
    placed = sizes + between("x", "-X", "hole")
    assert alerts(planned(tmp_path, BLOCK + HOLE, placed), "dimensions") == [
        "nothing says where hole Ø8 at (20, 30, 24) is along Y"
    ]
    assert not planned(tmp_path, BLOCK + HOLE, placed + between("y", "-Y", "hole", "distance = 30")).alerts
    belied = planned(tmp_path, BLOCK + HOLE, placed + between("y", "-Y", "hole", "distance = 31"))
    assert alerts(belied, "dimensions") == ["dimension y gives a distance of 31, but the model has 30"]


def test_a_cycle_of_datums_and_a_finish_that_nothing_makes(tmp_path):
    ring = zip("abc", ("+X", "+Y", "+Z"), ("+Y", "+Z", "+X"), strict=True)
    notes = "".join(
        f'[tolerance.{n}]\nkind = "perpendicularity"\nof = "{a}"\ndatum = "{b}"\nvalue = 0.1\n' for n, a, b in ring
    )
    made = planned(tmp_path, BLOCK, notes + '[face.mirror]\npick = "-Z"\nroughness = 0.01')
    assert len(alerts(made, "precedence")) == 1
    assert alerts(made, "process") == ["no process makes mirror to Ra 0.01"] and not cutting(made, "mirror")


def test_faces_can_be_cut_apart_or_together(tmp_path):
    count = len(planned(tmp_path, PART).nodes)
    assert len(planned(tmp_path, PART, '[face.A]\npick = "block.top"\ncut = "apart"').nodes) == count + 1
    assert len(planned(tmp_path, PART, '[face.A]\npick = ["+X", "-X"]\ncut = "together"').nodes) == count - 1


def test_the_manuals_example_reads_and_fits_the_vice(tmp_path):
    part, manual = vice_in(tmp_path), (VICE.parents[1] / "docs" / "planning.md").read_text("utf-8")
    (tmp_path / "plate.mfg.toml").write_text(manual.partition("```toml\n")[2].partition("```")[0], "utf-8")
    (made,) = plan(part).plans
    assert (len(made.nodes), len(made.network.before), made.alerts) == (13, 1, ())


def test_a_tightened_tolerance_is_an_event_and_shows_in_diff_and_in_the_verdicts(tmp_path):
    vice_in(tmp_path)
    run("init", cwd=tmp_path)
    run("commit", "-m", "Draw it", cwd=tmp_path)
    notes = tmp_path / "plate.mfg.toml"
    notes.write_text(notes.read_text().replace('["I", "S"]\ntolerance = 0.1', '["I", "S"]\ntolerance = 0.03'))
    assert "dimension screw2-place: tolerance 0.1 mm → 0.03 mm" in run("diff", cwd=tmp_path).out
    assert (
        "a lost process: drilling no longer makes S"
        in run("plan", "--check", "plate.part.toml", cwd=tmp_path, status=1).out
    )
    run("commit", "-m", "Tighten it", cwd=tmp_path)
    assert run("log", "--json", cwd=tmp_path).json["revisions"][0]["events"] == 1
    assert (
        run("plan", "--check", "plate.part.toml@HEAD", "plate.part.toml@HEAD~1", "--json", cwd=tmp_path).json["verdict"]
        == "holds"
    )
    (changed,) = run("impact", "HEAD~1", "HEAD", "--json", cwd=tmp_path).json["changed"]
    assert changed["advice"][0]["verdict"] == "broken"
    run("verify", cwd=tmp_path)
