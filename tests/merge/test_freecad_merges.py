import io
import json
import math
import re
import shutil
import zipfile
from pathlib import Path

import pytest

from partrev.api.build import build
from partrev.api.merge import merge_file
from partrev.parts.opening import open_bytes
from partrev.repo.part_arguments import open_part
from tests.branching import diverge, edit, open_ids
from tests.oracle.freecad import ask
from tests.oracle.merges import listed, settings, verdicts
from tests.repositories import Folder
from tests.transcript import refused, run

HERE = Path(__file__).parent
FIXTURES = HERE.parent / "fixtures" / "edits"
CONFLICTS = {
    "a hole at a removed external corner": "Sketch001:feature",
    "a dragged circle and its place": "Sketch001.Geometry[0]:clash",
    "a radius and the same diameter": "Sketch001.Constraints:clash",
    "a formula on a removed row": "Pocket.Length:needed",
    "a row that falls out of its range": "Spreadsheet.D1:range",
    "one edge's radius and other edges": "Fillet:feature",
    "one length two ways": "Pad.Length",
    "a cell against a plain value": "Fillet.Radius",
    "an edit against a removal": "Pocket:removed",
    "a feature on a removed face": "Pocket:needed",
    "a pocket in a removed floor": "Pocket:needed",
    "a fillet too large for the plate": "Fillet:fails",
    "a pocket off the shorter plate": "Pocket001:drowned",
    "a chamfer past the tip that no longer fits": "Chamfer:fails",
    "two boxes that no longer overlap": "Common:fails",
    "a value under joined cells": "Spreadsheet:joined",
    "a division by the other's zero": "Spreadsheet:fails",
    "a sheet and a pad that read each other": "Pad:cycle",
    "a pattern's spacing and its length": "Row:feature",
    "a hole's size and another standard": "Hole:feature",
    "one solid in two folders": "Cut.group",
}


def bracket(plate=10, wall=30, bolt=6, corner=5):
    return (2400 - (2 - math.pi / 2) * corner**2 - math.pi * bolt**2 / 2) * plate + 480 * wall


def part(data):
    return open_bytes("part.FCStd", lambda: data, lambda _: None)


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return part(stream.getvalue())


@pytest.fixture(scope="module")
def scenarios(freecadcmd, tmp_path_factory):
    example = HERE.parents[1] / "examples" / "make_bracket.py"
    cases = ask(HERE / "scenarios.py", freecadcmd, folder=tmp_path_factory.mktemp("scenarios"), example=example)
    assert len(cases) > 25 and "broken" not in json.dumps(
        [case[key] for case in cases for key in case if "solids" in key]
    )
    return {case["title"]: case for case in cases}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Folder(tmp_path)


def merge(case, **options):
    return merge_file(case["base"], case["ours"], case["theirs"], **options)


def test_freecad_gets_the_solids_of_both_edits_whichever_side_is_ours(scenarios, freecadcmd, tmp_path):
    cases = [case for case in scenarios.values() if case["solids"]]
    cases += [{**case, "ours": case["theirs"], "theirs": case["ours"]} for case in cases]
    assert [(case["title"], why) for case, word, why in verdicts(cases, tmp_path, freecadcmd) if word != "right"] == []


def test_real_conflicts_are_named(scenarios):
    found = {
        title: [each.id for each in merge(case).conflicts] for title, case in scenarios.items() if not case["solids"]
    }
    assert found == {title: [name] for title, name in CONFLICTS.items()}
    (conflict,) = merge(scenarios["a cell against a plain value"]).conflicts
    assert (conflict.feature, conflict.base, conflict.ours, conflict.theirs, conflict.unit) == ("Fillet", 5, 6, 7, "mm")


def test_each_answer_gives_that_solid(scenarios, freecadcmd, tmp_path):
    wanted = [("one length two ways", "value:1.3 cm", bracket(plate=13))]
    wanted += [("a cell against a plain value", "value:4", bracket(corner=4))]
    for title, side in ((title, side) for title in CONFLICTS for side in ("ours", "theirs")):
        ((volume, *_),) = scenarios[title][f"{side} solids"].values()
        wanted.append((title, side, volume))
    files = [tmp_path / f"{number}.FCStd" for number in range(len(wanted))]
    for file, (title, answer, _) in zip(files, wanted, strict=True):
        merged = merge(scenarios[title], resolutions={CONFLICTS[title]: answer})
        assert not merged.conflicts
        file.write_bytes(merged.data)
    for answer, (*case, volume) in zip(ask("open_merges.py", freecadcmd, files=files), wanted, strict=True):
        found = [solid[0] for solid in answer["solids"].values()]
        assert (answer["errors"], found) == ([], [pytest.approx(volume)]), case


def test_a_solid_that_comes_out_empty_fails_the_build(scenarios, tmp_path):
    merged = merge(scenarios["two boxes that no longer overlap"], resolutions={"Common:fails": "accept"})
    (file := tmp_path / "apart.FCStd").write_bytes(merged.data)
    assert merged.verified is False and "Common: no solid is left" in run("build", file, status=1).err


def test_a_label_that_goes_with_its_feature_is_told(scenarios):
    warnings = merge(scenarios["a removal and a new label"]).warnings
    assert "ours removed Drain, and theirs only changed its Label: it is gone" in warnings


def test_what_no_feature_shows_comes_from_theirs(scenarios):
    case = scenarios["notes beside a size"]
    files = (Path(case["ours"]).read_bytes(), Path(case["theirs"]).read_bytes(), merge(case, verify=False).data)
    for pattern in (b'name="Drawing"', b'LabelDistance="33', b'name="Refine"[^>]* status="[45]"'):
        assert [bool(re.search(pattern, members(data)["Document.xml"])) for data in files] == [False, True, True]


def test_set_refuses_a_cell_under_a_joined_one(scenarios, tmp_path):
    file = shutil.copy(scenarios["a value under joined cells"]["ours"], tmp_path)
    assert "E2 of Spreadsheet is joined into D1" in refused("set", file, "Spreadsheet.E2=7")


def test_a_chamfer_from_before_1_0_keeps_its_way_round(scenarios, freecadcmd, tmp_path):
    case = scenarios["an uneven chamfer"]
    files = members(Path(case["theirs"]).read_bytes())
    files["Document.xml"] = re.sub(b'ProgramVersion="[^"]*"', b'ProgramVersion="0.21R1"', files["Document.xml"])
    (old := tmp_path / "old.FCStd").write_bytes(packed(files).data)
    # FreeCAD turns the flag as it opens the old file, so `set` has to write the opposite.
    setting = {"title": "set", "base": old, "set": ["Chamfer.FlipDirection=true"], "solids": case["theirs solids"]}
    results = verdicts([case | {"theirs": old}, setting], tmp_path, freecadcmd)
    assert [(word, why) for _, word, why in results] == [("right", "")] * 2


def test_one_feature_is_reverted_with_its_sketch(scenarios):
    case = scenarios["the same pocket twice"]  # ours added a pocket and made the plate thicker
    for name, volume in (("Pocket001", 28800 - 16 * math.pi), ("Pad", 24000 - 32 * math.pi)):
        reverted = part(merge_file(case["ours"], case["ours"], case["base"], only=[name]).data)
        assert build(reverted).solids[0].volume == pytest.approx(volume)
        assert ("Sketch002" in reverted.reading.model.by_name) == (name == "Pad")


@pytest.mark.parametrize("word", ["bolt", "Sizes.bolt", "Spreadsheet.B1", "Pad.Length"])
def test_one_cell_or_field_is_reverted(folder, word):
    edit(folder, {"b.FCStd": (FIXTURES / "bracket.FCStd").read_bytes()})
    run("set", "b.FCStd", "Spreadsheet.bolt=8", "Spreadsheet.corner=3", "Pad.Length=12", "Pad001.Length=20")
    run("commit", "-m", "Four edits")
    assert "changed no" in refused("revert", "HEAD", "--feature", "Pad.Length2")
    run("revert", "HEAD", "--feature", word)
    plate, bolt = (10, 8) if word == "Pad.Length" else (12, 6)
    assert build("b.FCStd").solids[0].volume == pytest.approx(bracket(plate, 20, bolt, 3))


def test_a_document_that_links_to_a_renamed_feature_is_a_conflict(scenarios, folder):
    case = scenarios["two bodies of one name"]
    files = {side: {"b.FCStd": Path(case[side]).read_bytes()} for side in ("base", "ours", "theirs")}
    user = members((FIXTURES / "bracket.FCStd").read_bytes())
    user["Document.xml"] = user["Document.xml"].replace(b"&lt;&lt;Sizes&gt;&gt;.corner", b"b#Block.Height")
    files["theirs"]["user.FCStd"] = packed(user).data
    diverge(folder, *files.values())
    result = folder.repository.merge("side")
    assert "Block is now Block001" in str(result.warnings) and ("user.FCStd", "renamed:Block") in open_ids(result)


@pytest.mark.parametrize("cases, step", [(listed, 1), (settings, 12)])
def test_the_corpus_in_freecad(corpus, freecadcmd, tmp_path, cases, step):
    results = list(verdicts(list(cases(corpus))[::step], tmp_path, freecadcmd))
    assert results and [(case["title"], why) for case, word, why in results if not word.startswith("right")] == []


def test_set_writes_a_document_that_builds_and_marks_what_changed(tmp_path):
    file = Path(shutil.copy(FIXTURES / "bracket.FCStd", tmp_path))
    said = run("set", file, "Pad001.Length=2 cm", "Spreadsheet.bolt=8")
    assert "Wall: length 30 mm → 20 mm" in said.lines and "reload it" in said.err
    built = build(file)
    assert built.ok and built.solids[0].volume == pytest.approx(bracket(wall=20, bolt=8))
    touched = re.findall(r'name="(\w+)"[^>]* Touched="1"', members(file.read_bytes())["Document.xml"].decode())
    assert touched == ["Spreadsheet", "Body", "Pad001", "Sketch002", "Pocket"]

    before = file.read_bytes()
    assert "Fillet fails" in refused("set", file, "Spreadsheet.corner=35")
    assert "Did you mean Length" in refused("set", file, "Pad.Lenght=3")
    assert run("set", file, "Pad001.Length=20").lines == ["Nothing changed: the part has those values already."]
    assert file.read_bytes() == before


def views(**colours):
    colour = '<Property name="ShapeColor" type="App::PropertyColor"><PropertyColor value="{}"/></Property>'
    faces = '<Property name="DiffuseColor" type="App::PropertyColorList"><ColorList file="Colours"/></Property>'
    nodes = (
        f'<ViewProvider name="{name}"><Properties Count="2">{colour.format(value)}{faces}</Properties></ViewProvider>'
        for name, value in colours.items()
    )
    return f'<Document><ViewProviderData Count="2">{"".join(nodes)}</ViewProviderData><Camera settings="c"/></Document>'


def test_colours_unknown_members_and_the_newer_version_are_kept():
    base, ours, theirs = (
        members((FIXTURES / f"bracket{word}.FCStd").read_bytes()) for word in ("", "-cell", "-offset")
    )
    base |= {"GuiDocument.xml": views(Pad=1, Pocket=1), "Colours": "grey", "thumbnails/Thumbnail.png": "picture"}
    ours |= {"GuiDocument.xml": views(Pad=2, Pocket=1), "Colours": "grey", "addon.dat": "ours"}
    theirs |= {"GuiDocument.xml": views(Pad=1, Pocket=3), "Colours": "grey", "other.dat": "theirs"}
    theirs["Document.xml"] = re.sub(b'ProgramVersion="[^"]*"', b'ProgramVersion="1.2R1"', theirs["Document.xml"])
    merged = merge_file(*map(packed, (base, ours, theirs)))
    found = members(merged.data)
    assert found["GuiDocument.xml"].decode().endswith(views(Pad=2, Pocket=3) + "\n")
    assert (found["Colours"], found["addon.dat"], found["other.dat"]) == (b"grey", b"ours", b"theirs")
    assert part(merged.data).reading.model.properties["program"] == "FreeCAD 1.2R1"
    assert "theirs by FreeCAD 1.2R1" in merged.warnings[0]


def test_what_partrev_cannot_rebuild_is_unverified_and_has_no_stale_shape():
    def unknown(word):
        files = members((FIXTURES / f"bracket{word}.FCStd").read_bytes())
        return packed(
            files | {"Document.xml": files["Document.xml"].replace(b"PartDesign::Pocket", b"PartDesign::Novel")}
        )

    merged = merge_file(unknown(""), unknown("-cell"), unknown("-dimension"))
    assert (merged.conflicts, merged.verified) == ((), False) and "cannot rebuild Pocket" in merged.warnings[0]
    assert not {"Pocket", "Body"} & part(merged.data).reading.shapes.keys()


def edited(file, *pairs):
    """With some text of its XML replaced."""
    files = members(Path(file).read_bytes())
    for old, new in pairs:
        assert old in files["Document.xml"]
        files["Document.xml"] = files["Document.xml"].replace(old, new)
    return packed(files)


def test_a_formula_that_reads_a_missing_document_is_unverified(scenarios):
    case, distant = scenarios["two dimensions of a sketch"], (b"&lt;&lt;Sizes&gt;&gt;.corner", b"Master#Sheet.corner")
    merged = merge_file(*(edited(case[side], distant) for side in ("base", "ours", "theirs")))
    assert merged.verified is False and "cannot work out the formulas of" in merged.warnings[0]


def test_a_new_property_in_which_the_sides_differ_is_no_upgrade():
    def version(program, fused):
        added = f'<Property name="Fuse" type="App::PropertyBool" group="Draft"><Bool value="{fused}"/></Property>'
        label = b'<Property name="Label" '
        pairs = [(b"Part::Box", b"Part::FeaturePython"), (b'ProgramVersion="', f'ProgramVersion="{program}'.encode())]
        return edited(FIXTURES / "solids.FCStd", *pairs, (label, added.encode() + label if fused else label))

    merged = merge_file(version("0.19R", ""), version("", "false"), version("", "true"), verify=False)
    assert "Box.Fuse" in [conflict.id for conflict in merged.conflicts]


def test_a_tooltip_from_theirs_is_kept():
    theirs = edited(FIXTURES / "solids.FCStd", (b' doc="" ', b' doc="Measured at 20 C" '))
    merged = merge_file(FIXTURES / "solids.FCStd", FIXTURES / "solids-placed.FCStd", theirs, verify=False)
    assert b"Measured at 20 C" in members(merged.data)["Document.xml"]


def test_a_damaged_side_is_a_conflict_and_not_a_loss():
    base, ours = open_part(FIXTURES / "bracket.FCStd"), open_part(FIXTURES / "bracket-cell.FCStd")
    merged = merge_file(base, ours, part(base.data[:500]))
    assert merged.data == ours.data and "truncated" in merged.conflicts[0].text
