"""Nothing that FreeCAD saved passes as unchanged, or is lost in a merge, unless it is known to be noise."""

import re
import zipfile
from pathlib import Path

import pytest

import partrev
from partrev.api.merge import merge_file
from partrev.diff.tolerance import same_parameter
from partrev.diff.words import Words
from partrev.model.feature import Parameter
from tests.formats.freecad.documents import EDITS, compared, read, rewritten, zipped
from tests.oracle.freecad import ask
from tests.transcript import run

HERE = Path(__file__).parent
TOLD = {
    "hidden tool": "Drill2: visibility on → off",
    "hidden inner tool": "Drill3: visibility on → off",
    "hidden element": "Array: visibility list none → (on, off)",
    "density": "Vars: Density 7.85e-09 → 2.7e-09",
    "list": "Vars: Steel (210000, 0.3, 7.85e-09) → (210000, 0.3, 7.2e-09)",
    "private": "Vars: _secret 0 → 3",
    "cell": "Sheet: A1 7.85e-09 → 2.7e-09",
    "unit": "Sheet: A2 5 → 5 mm",
    "part number": 'document part number "100-A" → "100-B"',
    "issue": "document issue 1 → 0",
    "no part number": 'document part number "100-A" → none',
    "state": 'Spec: script\'s saved state "{"torque": 5}" → "{"torque": 9}"',
    "thread": "→ 5 mm",
    "idle thread": "→ 7 mm",
    "idle mode": "Spare: attachment mode deactivated → inertial cs",
    "gap": "Row: spacings none → (-4)",
    "one face": "Hole: allow multi face on → off",
    "other circle": "Sketch: bore holds other points",
}
NOTED = {
    "hidden spare": "Spare: hidden, also to any other file that takes the shape of Loose",
    "format": "Sheet: the formats of its cells",
    "tooltip": "Vars: the group or tooltip of Density",
}
UNREAD = {
    "tagged element": "Sketch: the data attached to its elements",
    "copy on change": "Vars: whether Density is copied on change",
}


@pytest.fixture(scope="module")
def saves(freecadcmd, tmp_path_factory):
    """By the edit's title: its file, and FreeCAD's volume of the cut."""
    folder = tmp_path_factory.mktemp("saves")
    answers = ask(HERE / "quiet_edits.py", freecadcmd, folder=folder)
    return {each["title"]: (folder / f"{each['title']}.FCStd", each["volume"]) for each in answers}


@pytest.fixture
def files(saves):
    return {title: file for title, (file, _) in saves.items()}


def written(folder, data, name="edited.FCStd"):
    (folder / name).write_bytes(data)
    return folder / name


def contents(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("title", TOLD)
def test_an_edit_is_told(files, title):
    assert TOLD[title] in run("diff", files["none"], files[title], "--exit-code", status=1).out


@pytest.mark.parametrize("title", NOTED)
def test_what_is_no_part_of_the_design_is_a_note(files, title):
    found = run("diff", files["none"], files[title], "--exit-code", "--json").json
    assert (found["answer"], found["parts"][0]["notes"]) == ("no", [NOTED[title]])


@pytest.mark.parametrize("title", UNREAD)
def test_what_is_not_read_is_a_doubt(files, title):
    said = run("diff", files["none"], files[title], "--exit-code", status=3).out
    assert "could not tell" in said and f"not compared: {UNREAD[title]}" in said
    assert run("diff", files["none"], files[title], "--json").json["answer"] == "unknown"


@pytest.mark.parametrize("title", [*TOLD, *NOTED, *UNREAD])
def test_a_merge_keeps_it(files, title, tmp_path):
    merged = merge_file(files["none"], files["label"], files[title], verify=False)
    assert merged.conflicts == ()
    rest = partrev.compare(files[title], written(tmp_path, merged.data)).parts[0]
    assert [each.text for each in rest.features if each.changed] == ['Bar: renamed from "Box"']
    assert (rest.document, rest.not_compared, rest.notes) == ((), (), ())


@pytest.mark.parametrize(("title", "field"), [("density", "Vars.Density"), ("cell", "Sheet.A1")])
def test_two_small_numbers_conflict(files, title, field):
    merged = merge_file(files["none"], files[title], files[f"other {title}"], verify=False)
    assert [conflict.id for conflict in merged.conflicts] == [field]


def test_unread_data_that_both_sides_changed_stops_a_merge(files, tmp_path):
    theirs = contents(files["tagged element"])
    theirs["Document.xml"] = theirs["Document.xml"].replace(b'"H7"', b'"H11"')
    merged = merge_file(files["none"], files["tagged element"], written(tmp_path, zipped(theirs)), verify=False)
    assert [conflict.id for conflict in merged.conflicts] == ["Sketch:unread"]


def test_a_hidden_member_is_left_out_as_in_freecad(saves):
    built = partrev.build(saves["none"][0], ["Drill3.Visibility=false"])
    assert saves["hidden inner tool"][1] > saves["none"][1] + 100
    assert {solid.name: solid.volume for solid in built.solids}["Cut"] == pytest.approx(saves["hidden inner tool"][1])


@pytest.mark.parametrize(
    ("changes", "members", "named"),
    [
        ([(rb"<Constrain ", b'<Constrain Side="1" ')], {}, "Side in Constraints"),
        ([(rb'StartZ="0\.0+"', b'StartZ="2"')], {}, "StartZ in Geometry"),
        ([(rb"</Document>", b"<Approval by='A' /></Document>")], {}, "the document: its Approval section"),
        ([], {"approval.txt": b"signed"}, "the document: its member approval.txt"),
    ],
)
def test_what_a_fork_or_an_add_on_saves_is_a_doubt(tmp_path, changes, members, named):
    edited = written(tmp_path, rewritten(*changes, **members))
    assert named in run("diff", EDITS / "bracket.FCStd", edited, "--exit-code", status=3).out
    run("diff", edited, edited, "--exit-code")


def test_a_type_that_we_do_not_know_is_compared_with_its_members():
    def with_table(content):
        table = b'<Property name="Table" type="Fork::Table"><Rows/><Data file="table.bin"/></Property>'
        return rewritten((rb'(<Property name="Radius")', table + rb"\1"), **{"table.bin": content})

    assert not compared(with_table(b"1"), with_table(b"1")).changed
    assert [change.field for change in compared(with_table(b"1"), with_table(b"2"))["Fillet"].changes] == ["Table"]


@pytest.mark.parametrize(
    ("old", "new", "unit", "text"),
    [
        (1e-15, 0.0, "mm", None),
        ([0.0, 6e-17, 1.0], [0.0, 0.0, 1.0], "", None),
        (0.3, 0.1 + 0.2, "", None),
        (0.0, 8.85e-15, "", "0 → 8.85e-15"),
        ([1e-14, 2e-14], [1e-14, 3e-14], "", "(1e-14, 2e-14) → (1e-14, 3e-14)"),
        (1.0, 1.000000005, "", "1 → 1.000000005"),
        (0.0, 2e-6, "mm", "0 mm → 2e-06 mm"),
        ({"k": 1e-9}, {"k": 2e-9}, "", "k 1e-09 → 2e-09"),
    ],
)
def test_only_lengths_and_angles_have_an_absolute_tolerance(old, new, unit, text):
    assert same_parameter(Parameter(old, unit), Parameter(new, unit)) == (text is None)
    assert text is None or Words().change(old, new, unit) == text


def test_ok_in_a_dialog_is_no_edit(tmp_path):
    before, after = HERE / "fixtures" / "dialogs.FCStd", HERE / "fixtures" / "dialogs-confirmed.FCStd"
    assert [b"N_Axis" in contents(file)["Document.xml"] for file in (before, after)] == [False, True]
    assert run("diff", before, after, "--exit-code").lines == [f"{after}: no change to the model"]

    edited = contents(after)
    edited["Document.xml"] = re.sub(
        rb"(name=\"Direction2\".*?)H_Axis", rb"\1V_Axis", edited["Document.xml"], count=1, flags=re.S
    )
    edited["Document.xml"] = edited["Document.xml"].replace(b"N_Axis", b"V_Axis", 1)
    turned = written(tmp_path, zipped(edited))
    told = partrev.compare(before, turned).parts[0].features
    assert [change.field for each in told for change in each.changes] == ["ReferenceAxis", "Direction2"]
    for sides in ((after, turned), (turned, after)):
        merged = merge_file(before, *sides, verify=False)
        assert merged.conflicts == ()
        assert read(merged.data).model["Pad"].inputs["ReferenceAxis"][0].elements == ("V_Axis",)


def test_the_normal_of_a_replaced_profile_is_not_kept(tmp_path):
    base = HERE / "fixtures" / "dialogs-confirmed.FCStd"

    def side(name, pattern, replacement):
        content = contents(base)
        content["Document.xml"], count = re.subn(pattern, replacement, content["Document.xml"], flags=re.S)
        assert count
        return written(tmp_path, zipped(content), name)

    ours = side("ours.FCStd", rb'<String value="Fillet"/>', b'<String value="Round"/>')
    theirs = side("theirs.FCStd", rb'<LinkSub value="BodySketch001"', b'<LinkSub value="BodySketch002"')
    merged = merge_file(base, ours, theirs, verify=False)
    assert merged.conflicts == ()
    inputs = read(merged.data).model["Pocket"].inputs
    assert inputs["Profile"][0].feature == "BodySketch002" and "ReferenceAxis" not in inputs
