"""`plan --check`, and where its verdict goes: the impact report and the gate."""

import json

import pytest

from partrev.api.build import build
from partrev.api.planning import check_plan
from tests.machining.parts import BLOCK, HOLE, SHAFT, SLOT, bore, cut, feature, written
from tests.transcript import refused, run

PART = BLOCK + SLOT + HOLE
THROUGH = bore("through", 3, 30, [80, 30, 0])
ROOF = feature("lid", "box", size=[30, 20, 3], at=[0, 20, 35]) + feature("leg", "box", size=[5, 20, 5], at=[0, 20, 30])


def checked(folder, old, new, before=None, after=None):
    return check_plan(written(folder, old, before, "old"), written(folder, new, after, "new"))


@pytest.mark.parametrize(
    ("old", "new", "verdict", "said"),
    [
        (PART, BLOCK + HOLE + SLOT, "holds", "as it was"),
        (BLOCK, feature("block", "box", size=[100, 60, 30], at=[5, 5, 5], axis="+X"), "holds", "another place"),
        (PART, PART.replace("radius = 4", "radius = 4.0254"), "recheck", "it needs a flat drill Ø8.0508"),
        (PART, PART.replace("depth = 10", "depth = 12"), "recheck", "(milling, end mill Ø20)"),
        (PART, PART.replace("100, 60", "120, 60"), "recheck", "face +X"),
        (PART, PART + THROUGH, "recheck", "hole Ø6 at (80, 30, 15) is new: add it to set-up 2"),
        (PART, BLOCK + SLOT, "recheck", "must no longer cut hole Ø8"),
        (PART, PART + feature("c", "chamfer", edges="block.bottom", size=1), "recheck", "chamfer mill"),
        (BLOCK + THROUGH, BLOCK + THROUGH + bore("under", 4, 10, [20, 30, 0]), "recheck", "is new"),
        (PART, PART + bore("side", 3, 10, [0, 10, 10], "+X"), "broken", "a new set-up"),
        (PART, PART + bore("under", 3, 10, [80, 30, 0]), "broken", "a new set-up"),
        (PART, BLOCK + SLOT + bore("hole", 4, 12, [20, 0, 15], "+Y"), "broken", "from -Y"),
        (PART, PART + cut("side", [100, 5, 6], [0, 0, 5]), "broken", "from -Y"),
        (PART, PART + cut("void", [5, 5, 5], [80, 10, 10]), "broken", "no tool reaches"),
        (PART, PART + ROOF, "broken", "no tool reaches hole Ø8"),
        (SHAFT, SHAFT.replace("radius = 10", "radius = 11"), "recheck", "turning"),
        (SHAFT, SHAFT + bore("bore", 3, 60, [0, 0, 0]), "recheck", "lathe"),
        (SHAFT, SHAFT + bore("bolt", 2, 30, [15, 0, 0]), "broken", "on the mill"),
        (PART, PART + feature("loose", "box", size=[5, 5, 5], at=[200, 0, 0]), "broken", "a new solid"),
        (PART, PART + feature("f", "fillet", edges="block.top", radius=500), "unknown", "fails"),
    ],
    ids=lambda value: value[-24:].replace("\n", " "),
)  # fmt: skip
def test_verdicts(tmp_path, old, new, verdict, said):
    found = checked(tmp_path, old, new)
    assert found.verdict == verdict, found.reasons
    assert any(said in reason for reason in found.reasons), found.reasons


def test_another_part_is_never_said_to_hold(tmp_path):
    assert checked(tmp_path, BLOCK, feature("ring", "torus", radius=30, tube_radius=5)).verdict in ("broken", "unknown")


def datum(face, on, value=0.1):
    return f'[tolerance.t]\nkind = "parallelism"\nof = "{face}"\ndatum = "{on}"\nvalue = {value}\n'


def finish(roughness):
    return f'[face.A]\npick = "hole"\nroughness = {roughness}'


@pytest.mark.parametrize(
    ("before", "after", "verdict", "said"),
    [
        (finish(3.2), finish(6.3), "holds", ""),
        (finish(6.3), finish(3.2), "recheck", "A must now hold Ra 3.2"),
        (finish(3.2), finish(0.8), "broken", "a lost process: drilling no longer makes A"),
        ('material = "brass"', 'material = "steel"', "recheck", "from brass to steel"),
        (datum("+Z", "-Z"), datum("+Z", "-Z", 0.05), "recheck", "tolerance t to 0.05 mm"),
        (datum("+Z", "-Z"), datum("+Z", "-Z", 0.02), "broken", "a change of set-up"),
        (datum("+Z", "-Z"), datum("-Z", "+Z"), "broken", "a changed order"),
        (datum("slot.floor", "+Z"), datum("+Z", "slot.floor"), "broken", "a changed order"),
        ('[face.A]\npick = "-Z"\nraw = true', 'roughness = 6.3', "broken", "a new set-up"),
        (finish(3.2), finish(3.2).replace("hole", "hoel"), "unknown", "no face 'hoel'"),
    ],
)  # fmt: skip
def test_annotations_alone_can_change_the_verdict(tmp_path, before, after, verdict, said):
    found = checked(tmp_path, PART, PART, before, after)
    assert found.verdict == verdict, found.reasons
    assert said in found.reasons[0]


def test_a_raw_face_that_moves_is_other_stock(tmp_path):
    raw = '[face.end]\npick = "+X"\nraw = true'
    found = checked(tmp_path, PART, PART.replace("100, 60", "110, 60"), raw, raw)
    assert (found.verdict, found.reasons[0][:17]) == ("recheck", "the stock changes")


def test_any_two_formats_compare(tmp_path):
    part, moved = written(tmp_path, PART), written(tmp_path, PART.replace("20, 30, 18", "25, 30, 18"), name="moved")
    build(part, output=tmp_path / "export.step")
    assert [check_plan(tmp_path / "export.step", new).verdict for new in (part, moved)] == ["holds", "recheck"]


def test_freecad_edits(corpus):
    folder = corpus / "edits" / "asm4-bague"
    cases = {"resave": "holds", "relabel": "holds", "size": "recheck", "tiny": "recheck"}
    assert {case: check_plan(folder / "base.FCStd", folder / f"{case}.FCStd").verdict for case in cases} == cases


def test_wrong_arguments(tmp_path):
    part = written(tmp_path, BLOCK, 'material = "steel"')
    assert "2 parts are given" in refused("plan", part, part)
    assert "annotations, not a part" in refused("plan", tmp_path / "part.mfg.toml")
    assert "that is a part" in refused("plan", part, "--html", part)
    assert "Did you mean body?" in refused("plan", part, "--solid", "bdy")


@pytest.fixture
def committed(tmp_path):
    written(tmp_path, PART)
    run("init", cwd=tmp_path)
    run("commit", "-m", "Draw it", cwd=tmp_path)
    return tmp_path


def test_the_impact_report_has_the_verdict_and_the_rework(committed):
    written(committed, PART + bore("side", 3, 10, [0, 10, 10], "+X"))
    assert "advice" not in run("impact", "--json", cwd=committed).json["changed"][0]  # nothing says that it is machined
    written(committed, PART + bore("side", 3, 10, [0, 10, 10], "+X"), "general = 0.3")
    part = next(each for each in run("impact", "--json", cwd=committed).json["changed"] if "disposition" in each)
    assert part["disposition"]["action"] == "rework"
    verdict, rework = part["advice"]
    assert (verdict["topic"], verdict["verdict"]) == ("Process plan", "broken")
    assert rework["lines"] == ["drilling with a flat drill Ø6 (mill, from -X): hole Ø6 at (5.7, 10, 10)"]
    assert "Process plan: broken" in run("impact", cwd=committed).out


@pytest.mark.parametrize(
    ("rule", "part", "annotations"),
    [
        ("plan", PART + bore("side", 3, 10, [0, 10, 10], "+X"), None),
        ("reach", PART + cut("void", [5, 5, 5], [80, 10, 10]), None),
        ("process", PART, finish(0.01)),
        ("raw", PART, '[face.A]\npick = "slot.floor"\nraw = true'),
        ("dimensions", PART, '[dimension.d]\nbetween = ["+Z", "-Z"]'),
        ("annotations", PART, '[face.A]\npick = "gone"'),
    ],
    ids=lambda value: value if value and value.isalpha() else "",
)
def test_each_alert_can_block_a_check_in(committed, rule, part, annotations):
    (policy := committed.parent / f"{committed.name}.toml").write_text(f'[rules]\n{rule} = "block"')
    written(committed, part, annotations)
    assert rule not in json.dumps([each["rule"] for each in run("check", "--json", cwd=committed).json["findings"]])
    found = run("check", "--json", "--policy", policy, cwd=committed, status=1).json["findings"]
    assert {(each["rule"], each["path"]) for each in found} == {(rule, "part.part.toml")}
