"""Files that partrev cannot read, and the STEP exports that stand in for them."""

import json

import pytest
from pytest import approx

from partrev import build
from tests.branching import diverge
from tests.impact.projects import by_path
from tests.repositories import Folder
from tests.step.making import box, write
from tests.step.test_assemblies import machine
from tests.transcript import run

SCRIPT = b"import cadquery\n\nlength = 40\nwidth = 20\n\nthickness = 5\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = Folder(tmp_path / "parts")
    monkeypatch.chdir(folder.root)
    return folder


def save(folder, source, thickness, *, is_exported=True):
    folder.write({source: SCRIPT.replace(b"5", b"%d" % thickness) if source.endswith(".py") else b"\0%d" % thickness})
    if is_exported:
        write(folder.root / "plate.step", box((40, 20, thickness)))


@pytest.mark.parametrize("source", ["plate.SLDPRT", "plate.ipt", "plate.CATPart", "plate.prt", "plate.py"])
def test_an_export_stands_in_and_must_keep_up(folder, source):
    save(folder, source, 5)
    folder.commit({"partrev-policy.toml": b""})
    save(folder, source, 4, is_exported=False)
    impact = run("impact", "--json").json
    assert by_path(impact, "changed")[source]["verdict"] == "not checked" and by_path(impact)["plate.step"]["stale"]
    assert "plate.step: it is stale" in run("commit", "-m", "Thinner", status=1).err
    save(folder, source, 4)
    (folder.root.parent / "stock.csv").write_text("Part,Stock,Rework cost\nplate,3,2\n")
    impact = run("impact", "--json", "--stock", "../stock.csv", "--density", "1000").json
    part = by_path(impact, "changed")[source]
    assert (part["verdict"], part["disposition"]["action"], impact["cost"]) == ("changes", "rework", 6)
    assert part["mass"] == approx([0.004, 0.0032]) and not impact["not_checked"]
    run("commit", "-m", "Thinner")


def test_creos_last_save_is_the_part(folder):
    save(folder, "plate.prt.9", 5)
    folder.commit({"partrev-policy.toml": b"", "plate.prt.8": b"\0"})
    assert not folder.repository.stale()
    save(folder, "plate.prt.10", 4, is_exported=False)
    assert [each.path for each in folder.repository.stale()] == ["plate.step"]
    assert "plate.step: it is stale" in run("commit", "-m", "Thinner", status=1).err
    save(folder, "plate.prt.10", 4)
    run("commit", "-m", "Thinner")
    assert not folder.repository.stale()
    assert run("bom", "plate.prt.10", "--json", "--density", "1000").json["items"][0]["mass"] == approx(0.0032)


def test_every_answer_says_what_was_not_read(folder):
    save(folder, "plate.SLDPRT", 5)
    folder.commit({"frame.SLDASM": b"\0", "plate.SLDDRW": b"\0", "pin.SLDPRT": b"\0"})
    save(folder, "plate.SLDPRT", 4)
    folder.write(
        dict.fromkeys(("pin.SLDPRT", "~$pin.SLDPRT", "Backup (2) of pin.SLDPRT", "OldVersions/a.0001.ipt"), b"\1")
    )
    assert {change.path for change in folder.repository.status().changes} == {
        "pin.SLDPRT",
        "plate.SLDPRT",
        "plate.step",
    }
    assert "frame.SLDASM, plate.SLDDRW: partrev cannot read which files" in str(run("where-used", "pin.SLDPRT"))
    assert "pin.SLDPRT: partrev cannot read SOLIDWORKS files, and it has no STEP export" in run("impact").out
    (part,) = run("diff", "plate.SLDPRT", "--json").json["parts"]
    assert part["answer"] == "yes" and any(each["changes"] for each in part["features"]) and not part["compared"]
    assert "has no STEP export" in run("bom", "frame.SLDASM", status=2).err
    assert "cannot read SOLIDWORKS files" in run("bom", "pin.SLDPRT", "--json").json["items"][0]["notes"][0]


def test_bills_and_packages_take_the_export(folder):
    machine(folder.root / "machine.step")
    save(folder, "plate.SLDPRT", 5)
    folder.commit({"machine.SLDASM": b"\0", "pin.SLDPRT": b"\0"})
    items = run("bom", "machine.SLDASM", "--flat", "--json").json["items"]
    assert {item["description"]: item["quantity"] for item in items} == {"Bar": 1, "Gehäuse": 1, "Pin": 4}
    run("release", "issue", "plate.SLDPRT", "--number", "7")
    run("release", "export", "plate.SLDPRT", "-o", "../out")
    assert build(folder.root.parent / "out/step/7_A.step").solids[0].volume == approx(4000)
    run("release", "issue", "pin.SLDPRT")
    run("release", "export", "pin.SLDPRT", "-o", "../pin", status=1)
    assert "no STEP" in json.loads((folder.root.parent / "pin/manifest.json").read_text())["files"][0]["note"]


@pytest.mark.parametrize("source", ["plate.SLDPRT", "plate.py"])
@pytest.mark.parametrize("export", ["plate.step", "exports/plate.step", "exports/4711.step"])
def test_diff_bills_and_packages_find_the_same_export(folder, source, export):
    def saved(thickness):
        save(folder, source, thickness)
        (folder.root / "exports").mkdir(exist_ok=True)
        (folder.root / "plate.step").replace(folder.root / export)

    saved(5)
    folder.commit({".partrevexports": f'"{export}" = "{source}"'.encode()} if "4711" in export else {"a.txt": b""})
    saved(4)
    for arguments in ([source], [f"{source}@HEAD"]):
        said = run("diff", *arguments, "--geometry").out
        assert "thickness 5 → 4 mm" in said and "3 200 mm³" in said.replace("\u202f", " ")
        assert ("line " in said) == source.endswith(".py")
    run("commit", "-m", "Thinner")
    assert "thickness 5 → 4 mm" in run("diff", "HEAD~", "HEAD", source).out
    said = run("bom", source, "--flat", "--json", "--density", "1000")
    assert said.json["items"][0]["mass"] == approx(0.0032) and not said.err
    run("release", "issue", source, "--number", "7")
    run("release", "export", source, "-o", "../out")
    assert build(folder.root.parent / "out/step/7_A.step").solids[0].volume == approx(3200)
    save(folder, source, 3, is_exported=False)
    assert "has not changed with it" in run("diff", source).out
    assert f"{export} is stale, and the bill rests on it" in run("bom", source).err
    folder.commit({"a.txt": b"later"})
    assert "stale" in run("bom", f"{source}@HEAD", "--json").json["items"][0]["notes"][0]
    assert not run("bom", f"{source}@A").err


def test_a_script_is_compared_by_its_lines(folder):
    folder.commit({"plate.py": SCRIPT})
    folder.write({"plate.py": SCRIPT.replace(b"20", b"25") + b"fillet = 1\n"})
    assert run("diff").lines == [
        "plate.py: its text changed",
        '├─ line 4: "width = 20" → "width = 25"',
        '└─ line 7: added "fillet = 1"',
    ]


@pytest.mark.parametrize(
    ("name", "theirs", "is_merged"), [("a.py", b"5", True), ("a.py", b"40", False), ("a.dxf", b"5", False)]
)
def test_text_is_merged_by_its_lines_and_an_export_is_not(folder, name, theirs, is_merged):
    diverge(folder, {name: SCRIPT}, {name: SCRIPT.replace(b"40", b"44")}, {name: SCRIPT.replace(theirs, b"6")})
    run("merge", "side", status=int(not is_merged))
    assert (folder.root / name).read_bytes() == SCRIPT.replace(b"40", b"44").replace(b"5", b"6" if is_merged else b"5")
