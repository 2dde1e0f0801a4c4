"""Assemblies that take their parts from other STEP files."""

import re
from pathlib import Path

import pytest

import partrev
from partrev.formats.step.records import records_typed
from partrev.geometry.topology import gather
from partrev.model.frame import Frame
from tests.solids import bodies_of
from tests.step.making import box, cylinder, plate, write, write_assembly
from tests.transcript import run

PLACES = (Frame((20, 15, 0)), Frame((70, 40, 6)))


def referring(path, uses):
    """An assembly in which each use of a file's name refers to that file, as the CAx-IF recommends."""
    held = [(name, gather([]) if name.endswith(".step") else box((9, 9, 9)), frame) for name, frame in uses]
    text = write_assembly(path, held).read_text()
    records = records_typed(text.encode(), ["PRODUCT", "PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION"])
    owner = {record.references[0]: number for number, record in records.items()}
    more = "".join(
        f"#9{n}1=DOCUMENT_FILE('{record.name}','','',#9{n}2,'',$);\n#9{n}2=DOCUMENT_TYPE('geometry');\n"
        f"#9{n}3=APPLIED_DOCUMENT_REFERENCE(#9{n}1,'',(#{owner[owner[n]]}));\n"
        for n, record in records.items()
        if record.types == ("PRODUCT",) and record.name.endswith(".step")
    )
    path.write_text(more.join(re.split(r"(?=ENDSEC;\s*END-ISO)", text)))


def product(folder, places=PLACES, diameter=5, arm=Frame((0, 100, 0)), pin="pin.step"):  # noqa: B008
    (folder / "arm").mkdir(parents=True, exist_ok=True)
    write(folder / "plate.step", plate(diameter))
    write(folder / pin, cylinder(5, 20))
    referring(folder / "arm/arm.step", [("Block", Frame()), ("../plate.step", Frame((0, 0, 9)))])
    referring(folder / "all.step", [*((pin, place) for place in places), ("arm/arm.step", arm)])
    return folder / "all.step"


def edits(old, new):
    (part,) = partrev.compare(old, new).parts
    return [each.headline for each in part.features if each.changed and not each.derived], part


def test_each_side_takes_its_parts_from_its_own_revision(tmp_path, monkeypatch):
    monkeypatch.chdir(product(tmp_path).parent)
    run("init")
    run("commit", "-m", "First")
    assert len(bodies_of(tmp_path / "all.step")[0]) == 4
    write(Path("plate.step"), plate(5.2))
    for arguments in (["all.step"], ["all.step@HEAD"]):
        said = run("diff", *arguments, "--exit-code", status=1).out
        assert "Hole Ø5 → Ø5.2 mm" in said and "not compared" not in said
    run("commit", "-m", "Wider")
    write(Path("plate.step"), plate(6))
    assert "Hole Ø5 → Ø5.2 mm" in run("diff", "HEAD~", "HEAD", "all.step").out
    run("diff", "all.step@HEAD", "all.step@HEAD", "--exit-code")


@pytest.mark.parametrize("absent", ["", "old", "new", "old new"])
@pytest.mark.parametrize(
    ("edit", "told"),
    [
        ({"places": (PLACES[0], Frame((75, 40, 6)))}, "pin.step: moved 5 mm along X"),
        ({"places": (*PLACES, Frame())}, "pin.step (instance) added"),
        ({"arm": Frame.about((0, 0, 1), 90, (0, 100, 0))}, "arm/arm.step: turned 90° about Z"),
    ],
)
def test_an_instance_is_told_whether_or_not_its_file_is_there(tmp_path, absent, edit, told):
    old, new = product(tmp_path / "old"), product(tmp_path / "new", **edit)
    for path in (tmp_path / side / name for side in absent.split() for name in ("pin.step", "arm/arm.step")):
        path.unlink()
    said, part = edits(old, new)
    assert said == [told] and part.answer == "yes"
    assert sum("the file is missing" in line for line in part.not_compared) == (2 if absent else 0)


def test_without_its_files_it_cannot_be_said_to_be_the_same(tmp_path):
    old, new = product(tmp_path / "old"), product(tmp_path / "new", pin="peg.step")
    for path in (old.with_name("pin.step"), new.with_name("peg.step")):
        path.unlink()
    assert edits(old, old)[1].answer == "unknown"
    assert any("part pin.step → peg.step" in line for line in edits(old, new)[0])


def test_a_file_that_holds_itself_or_does_not_read_is_named(tmp_path):
    path = product(tmp_path)
    referring(tmp_path / "arm/arm.step", [("../all.step", Frame()), ("Block", Frame())])
    (tmp_path / "pin.step").write_bytes(b"")
    unread = "\n".join(edits(path, path)[1].not_compared)
    assert "holds itself" in unread and "pin.step are not read: the file is empty" in unread
