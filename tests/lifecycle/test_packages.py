"""What a supplier gets."""

import json
import shutil
import zipfile
from io import BytesIO
from math import pi
from pathlib import Path

import pytest
from pypdf import PdfReader
from pytest import approx

from partrev import Repository, build
from partrev.lifecycle import release_steps
from partrev.lifecycle.package import download
from tests.impact.versions import make
from tests.lifecycle.product import FILES, FRAME, PIN, PLATE, become, commit, plate, released
from tests.lifecycle.stand import PAGE, make_it_thinner, release_the_stand
from tests.manual import blocks, play
from tests.oracle.freecad import ask
from tests.transcript import run

OUT = Path("../out")


def exported(*arguments, status=0):
    manifest = run("release", "export", *arguments, "-o", OUT, "--json", status=status).json
    return manifest, {file.relative_to(OUT).as_posix() for file in OUT.rglob("*") if file.is_file()}


def test_files_are_named_by_number_and_letter_and_sources_can_be_left_out(folder):
    commit(folder, {"plate.dxf": b"outline", "pin.stl": b"solid pin\nendsolid pin\n"})
    for path, number in ((PLATE, "100/1"), (PIN, "100-2"), (FRAME, "200")):
        run("release", "set", path, "--number", number, "--supplier", "Mill", "--unit-cost", "77.77")
    run("release", "issue", PIN, "--letter", "C")
    released(FRAME)
    manifest, names = exported(FRAME, "--no-sources")
    steps = {"step/200_A.step", "step/100_1_A.step", "step/100-2_C.step"}
    assert names == {
        *steps,
        "exports/100_1_A.dxf",
        "exports/100-2_C.stl",
        "bill.csv",
        "bill.html",
        "manifest.json",
        "SHA256SUMS",
    }
    assert manifest["complete"] and build(OUT / "step/100_1_A.step").solids[0].volume == approx(4000)
    texts = [(OUT / name).read_text("utf-8") for name in ("bill.csv", "bill.html", "manifest.json")]
    assert not any("Mill" in text or "77.77" in text for text in texts)


def test_a_download_holds_the_bytes_that_were_released_under_the_number_that_they_had(folder):
    run("release", "issue", PLATE, "--number", "100/1")
    run("release", "issue", FRAME, "--number", "200")
    commit(folder, {PLATE: plate(4)})
    run("release", "set", PLATE, "--number", "300")
    of_plate, of_frame = (download(folder.root, Repository().release_of(path, "A")) for path in (PLATE, FRAME))
    assert of_plate == ("100_1_A.part.toml", FILES[PLATE])
    with zipfile.ZipFile(BytesIO(of_frame.data)) as archive:
        held = {name: archive.read(name) for name in archive.namelist() if name != "SHA256SUMS"}
    assert (of_frame.name, held) == ("200_A.zip", {f"files/{path}": FILES[path] for path in (FRAME, PLATE, PIN)})


def test_a_stale_export_that_is_not_pinned_is_left_out(folder):
    commit(folder, {"plate.dxf": b"outline"})
    commit(folder, {PLATE: plate(4)})
    run("release", "issue", PLATE)
    manifest, names = exported(PLATE)
    assert "plate.dxf: it is left out" in manifest["left_out"][0] and not any(name.endswith(".dxf") for name in names)


@pytest.mark.parametrize("is_waived", [True, False])
def test_a_stale_drawing_is_complete_only_with_a_waiver(folder, monkeypatch, is_waived):
    commit(folder, {"plate.pdf": b"5 thick"})
    commit(folder, {PLATE: plate(4)})
    if not is_waived:  # as a release from before there were checks
        monkeypatch.setattr(release_steps, "faults_of", lambda *_: [])
    run("release", "issue", PLATE, "--with", "plate.pdf", "--waive", "It gives no thickness")
    manifest, _ = exported(PLATE, status=int(not is_waived))
    assert manifest["complete"] == is_waived and "stale" in manifest["files"][1]["note"]
    assert [each["reason"] for each in manifest["waivers"]] == ["It gives no thickness"] * is_waived


def test_the_manual_carries_a_change_through_a_jointed_assembly(freecadcmd, tmp_path, monkeypatch):
    (stand := tmp_path / "stand").mkdir()
    monkeypatch.chdir(stand)
    release_the_stand(freecadcmd)
    run("config", "--global", "engine.freecad", freecadcmd)
    play("".join(blocks(PAGE, "console")), make_it_thinner, lambda: become("Checker"), lambda: become("Inspector"))

    shutil.unpack_archive("100-003_B.zip", OUT)
    assert json.loads((OUT / "manifest.json").read_text())["complete"]
    words = " ".join(PdfReader(OUT / "drawings/100-002_B.pdf").pages[0].extract_text().split())
    date = Repository().release_of("plate.FCStd").time[:10]
    assert "8.00 thick" in words and f"100-002B{date}" in words.replace(" ", "")
    (seen,) = ask(
        "open_package.py", freecadcmd, folder=str(OUT.resolve()), top="files/stand.FCStd", step="step/100-003_B.step"
    )
    volume = (60 * 40 - 9 * pi) * (8 + 5)
    assert seen == {"failed": [], "documents": 3, "volume": approx(volume), "top": approx(13), "step": approx(volume)}


def test_a_title_block_without_fields_gets_a_line(freecadcmd, folder):
    make(freecadcmd, "make_drawing.py", made := folder.root.parent)
    commit(folder, {name: (made / name).read_bytes() for name in ("plate.FCStd", "drawing.FCStd")})
    run("release", "set", "plate.FCStd", "--number", "<b>7&8")
    released("plate.FCStd")
    assert "no PDF was drawn" in run("release", "export", "plate.FCStd", "--no-sources", "-o", "../none", status=1).err
    run("config", "--global", "engine.freecad", freecadcmd)
    exported("plate.FCStd")
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(OUT / "drawings/_b_7_8_A.pdf").pages]
    assert len(pages) == 2 and all("No. <b>7&8" in page for page in pages) and "Rev. A" in pages[0]
