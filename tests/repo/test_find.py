import json
import shutil

import pytest

from tests.repositories import fcstd, plate
from tests.transcript import refused, run


def found(*arguments):
    matches = run("find", *arguments, "--json").json["matches"]
    return [(m["path"], m["name"], m["value"], m["revisions"], m["current"]) for m in matches]


def test_a_range_finds_the_parts_and_revisions_that_hold_it(folder):
    a = folder.commit({"a.part.toml": plate(radius=5), "b.part.toml": plate(radius=20)}).id
    b = folder.commit({"a.part.toml": plate(radius=6.35)}).id
    c = folder.commit({"a.part.toml": plate(radius=6.35, length=90), "b.part.toml": None}).id
    d = folder.commit({"a.part.toml": plate(radius=5)}).id

    five, quarter = ("a.part.toml", "bore", 5, [d, a], True), ("a.part.toml", "bore", 6.35, [c, b], False)
    assert found("cylinder", "radius", "--min", "0,5 cm", "--max", "1/4 in") == [five, quarter]
    assert found("Cylinder", "Radius", "--value", "0.25in") == [quarter]
    assert found("any", "radius", "--min", 7) == [("b.part.toml", "bore", 20, [a], False)]
    assert found("box", "size", "--value", 90) == [("a.part.toml", "plate", 90, [c], False)]
    assert [match[2] for match in found("cylinder", "radius", "--at", b)] == [6.35, 20]
    assert found("box", "radius") == found("cylinder", "radius", "--min", "1 deg") == []
    assert found("box") == [
        ("a.part.toml", "plate", None, [d, c, b, a], True),
        ("b.part.toml", "plate", None, [a], False),
    ]
    assert run("find", "cylinder", "radius", "--max", 5).lines == [
        "a.part.toml",
        f"  bore: cylinder, radius 5 mm  in HEAD, {d[:12]}, {a[:12]}",
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["box", "--min", "5 mm", "--max", "9 deg"], "different things"),
        (["box", "--min", "1 in", "--max", "2"], "is empty"),
        (["box", "--min", "wide"], "not a number"),
        (["--like", "a.part.toml", "Ghost"], "no feature"),
        ([], "give a kind"),
    ],
)
def test_a_query_that_makes_no_sense_is_refused(folder, arguments, cause):
    folder.commit({"a.part.toml": plate()})
    assert cause in refused("find", *arguments)


def test_the_same_subtree_is_found_under_any_name(folder):
    first = folder.commit({"a.FCStd": fcstd(Box=(1, 2, 3)), "b.FCStd": fcstd(Lid=(1, 2, 3), Box=(1, 2, 4))}).id
    folder.commit({"a.FCStd": fcstd(Box=(1, 2, 5))})
    expected = [("a.FCStd", "Box", None, [first], False), ("b.FCStd", "Lid", None, [first], True)]
    assert found("--like", "a.FCStd@HEAD~", "Box") == found("--like", "b.FCStd", "Lid") == expected


def test_sketch_dimensions_and_cells_are_found_in_real_parts(folder, corpus):
    cases = {}
    for file in sorted((corpus / "edits").glob("*/cases.json")):
        for edit in json.loads(file.read_text())["edits"]:
            cases.setdefault(edit["case"], (file.parent, edit))
    for case, kind in (("dimension", "sketch"), ("cell", "spreadsheet")):
        source, edit = cases[case]
        done = folder.commit({f"{case}.FCStd": (source / f"{case}.FCStd").read_bytes()})
        assert (f"{case}.FCStd", edit["object"], pytest.approx(edit["new"]), [done.id], True) in found(
            kind, "--value", edit["new"]
        )


def test_references_between_files_are_indexed(folder):
    def references(revision):
        return [(r.path, r.written, r.target) for r in folder.repository.references(revision)]

    folder.commit({"sub/top.FCStd": fcstd(links=["..\\A.fcstd", "lost.FCStd"]), "a.FCStd": fcstd(Box=(1, 2, 3))})
    folder.commit({"sub/top.FCStd": fcstd(links=["../a.FCStd"])})
    assert [target for *_, target in references("HEAD~")] == ["a.FCStd", None]
    assert references("HEAD") == [("sub/top.FCStd", "../a.FCStd", "a.FCStd")]


def test_documents_named_in_real_expressions_are_indexed(folder, corpus):
    (master,) = corpus.glob("assemblies/**/Master_of_Puppets.FCStd")
    (vane,) = master.parent.glob("**/Tail_Vane.FCStd")
    for file in (master, vane):
        target = folder.root / file.relative_to(master.parent)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, target)
    folder.commit({})
    by_expression = {r.target for r in folder.repository.references() if r.via == "expression" and "Vane" in r.path}
    assert by_expression == {master.name}


def test_references_are_those_that_where_used_follows(folder):
    folder.commit(
        {
            "all.vars.toml": b"[variables]\nr = 5\n",
            "p.part.toml": b'shared = ["all.vars.toml"]\n' + plate(radius='"r"'),
            "top.asm.toml": b'[[instance]]\nname = "one"\nlabel = "Left plate"\npart = "p.part.toml"\n',
        }
    )
    assert [(r.path, r.feature, r.via, r.target) for r in folder.repository.references()] == [
        ("p.part.toml", "", "include", "all.vars.toml"),
        ("top.asm.toml", "one", "link", "p.part.toml"),
    ]
    users = folder.repository.project.where_used("all.vars.toml").parts
    assert [user.path for user in users] == ["p.part.toml", "top.asm.toml"]


def test_a_renamed_feature_is_one_match_under_its_last_name(folder):
    P, pin = "a.part.toml", b'\n[[feature]]\nname = "pin"\nkind = "cylinder"\nradius = 5\nheight = 80\n'
    a = folder.commit({P: plate() + pin}).id
    b = folder.commit({P: plate().replace(b"bore", b"seat") + pin}).id
    c = folder.commit({P: plate().replace(b"bore", b"seat")}).id
    assert found("cylinder", "radius") == [(P, "pin", 5, [b, a], False), (P, "seat", 5, [c, b, a], True)]
    assert found("cylinder") == [(P, "pin", None, [b, a], False), (P, "seat", None, [c, b, a], True)]
    assert [match[1] for match in found("cylinder", "--at", a)] == ["bore", "pin"]


def test_a_hole_is_found_in_the_shape_however_it_was_made(folder):
    drilled = (
        plate(radius=2) + b'[[feature]]\nname = "tap"\nkind = "hole"\nat = [10, 10, 10]\ndiameter = 6\ndepth = 4\n'
    )
    first = folder.commit({"a.part.toml": plate(radius=3), "b.csg": b"cube(size = [1, 1, 1]);"}).id
    last = folder.commit({"a.part.toml": drilled}).id
    bore, tap = ("a.part.toml", "bore", 4, [last], True), ("a.part.toml", "tap", 6, [last], True)
    assert found("hole", "diameter", "--min", 3, "--max", 10) == [tap, bore]
    assert found("through hole", "radius", "--value", 2) == [("a.part.toml", "bore", 2, [last], True)]
    assert found("hole", "--value", 6, "--at", first) == [("a.part.toml", "bore", 6, [first], False)]
    warnings = run("find", "hole").err
    assert f"not searched: b.csg@{first[:12]}" in warnings and "In 1 other version" in warnings
