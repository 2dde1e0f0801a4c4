"""What becomes of a journal at a commit, and what history does with operations. `freecadcmd` writes the journals."""

import base64
import random
import re
import shutil
import zlib
from datetime import datetime
from math import pi
from pathlib import Path

import numpy as np
import pytest

import partrev
from partrev.model.events import OperationBegan
from partrev.repo.operations import intake
from tests.addon.bracket import built, names, operations, volume
from tests.addon.sitting import COMMIT, RAISE, REDO, SAVE, THICKEN, UNDO, WIDEN, sit
from tests.conftest import ROOT
from tests.transcript import refused, run
from tests.viewing.test_serve import serving

JOURNALS = Path(".partrev/journal")


@pytest.fixture
def work(freecadcmd, bracket, tmp_path):
    return lambda *steps, file=bracket: sit(freecadcmd, tmp_path / "home", file, steps)


@pytest.fixture
def recorded(work):
    work(THICKEN, RAISE, WIDEN, SAVE)
    assert not run("commit", "-m", "Stiffen it").err


def test_the_contract_of_the_log(recorded):
    first, head = (entry.id for entry in reversed(partrev.Repository().log()))
    listed = run("log", "bracket.FCStd", "--operations", "--json").json
    assert [(each["name"], each["revision"], each["text"]) for each in listed["operations"]] == [
        ("Thicken", head, "Base plate: length 10 mm → 12 mm"),
        ("Raise", head, "Wall: length 30 mm → 36 mm"),
        ("Widen", head, "Sizes: bolt 6 mm → 7 mm"),
    ]
    assert all(datetime.fromisoformat(each["time"]).tzinfo for each in listed["operations"])
    assert listed["unrecorded"] == [first]
    assert run("log", "bracket.FCStd", "--operations", "-n1").lines[1].split()[3] == "Widen"
    events = partrev.Repository().events()["bracket.FCStd"]
    assert [each.name for each in events if isinstance(each, OperationBegan)] == ["Thicken", "Raise", "Widen"]


def test_an_operation_is_named_by_its_part(recorded):
    assert "Wall: length 30 mm → 36 mm" in run("diff", "bracket.FCStd@HEAD:1", "bracket.FCStd@HEAD:2").out
    assert run("restore", "bracket.FCStd@HEAD:3", "-o", "-").out.encode(errors="surrogateescape") == (
        Path("bracket.FCStd").read_bytes()
    )
    run("restore", "bracket.FCStd@HEAD:1")
    assert built("bracket.FCStd") == volume(plate=12)
    for number in (0, 4):
        assert "has the operations 1 to 3" in refused("build", f"bracket.FCStd@HEAD:{number}")
    assert "has no recorded operation" in refused("build", "bracket.FCStd@HEAD~1:1")
    assert "an operation, where a revision is needed" in refused("show", "HEAD:1")
    assert "a folder has no operations" in refused("restore", ".@HEAD:1")


@pytest.mark.parametrize(
    ("spelling", "left"),
    [
        ("HEAD:1", {"wall": 36, "bolt": 7}),
        ("bracket.FCStd@HEAD:2", {"plate": 12, "bolt": 7}),
        ("HEAD:3", {"plate": 12, "wall": 36}),
    ],
)
def test_revert_takes_one_operation_out(recorded, spelling, left):
    run("revert", spelling)
    assert built("bracket.FCStd@HEAD") == volume(**left)


def test_an_operation_is_picked_onto_another_branch(recorded):
    run("switch", "-c", "other", "HEAD~1")
    run("cherry-pick", "main:2")
    assert built("bracket.FCStd") == volume(wall=36)


def test_reverting_an_operation_that_a_later_one_overwrote_is_a_conflict(work):
    work(THICKEN, ("Again", "doc.Pad.Length = 14"), SAVE)
    run("commit", "-m", "Thicken it")
    run("revert", "HEAD:1", status=1)
    run("resolve", "--theirs")
    run("revert", "--continue")
    assert built("bracket.FCStd") == volume()


def test_blame_names_the_last_operation_on_each_field(work):
    work(THICKEN, RAISE, ("Again", "doc.Pad.Length = 14"), ("Block", "doc.addObject('Part::Box', 'Box')"), WIDEN, SAVE)
    run("commit", "-m", "Stiffen it")
    features = run("blame", "bracket.FCStd", "--json").json["features"]
    origins = {(f["name"], field["name"]): field["revision"] for f in features for field in f["fields"]}
    found = {key: origin["operation"]["name"] for key, origin in origins.items() if origin["operation"]}
    assert {found[key] for key in found if key[0] == "Box"} == {"Block"}
    assert {key: name for key, name in found.items() if key[0] != "Box"} == {
        ("Pad", "Length"): "Again",
        ("Pad001", "Length"): "Raise",
        ("Spreadsheet", "bolt"): "Widen",
    }
    assert "Stiffen it (Again)" in run("blame", "bracket.FCStd", "Pad.Length").out


def test_the_replay_slider_steps_through_the_operations(recorded, visit):
    with serving(Path.cwd()) as client:
        page = visit(f"{client.base_url}/replay?path=bracket.FCStd")
        page.get_by_role("link", name="Replay the recorded operations instead.").click()
        page.wait_for_selector(".replay[aria-busy=false]")
        page.fill(".replay input", "2")
        page.wait_for_url("**step=2*")
        assert re.fullmatch(r"2 of 3: Raise, .*: Wall: length 30 mm → 36 mm", page.inner_text(".replay output"))
        assert page.locator("#step-notes").is_hidden()
        scene = client.get(page.get_attribute("option[value='2']", "data-scene")).json()
        points = zlib.decompress(base64.b64decode(scene["blob"]))[: 12 * scene["meshes"][0][0]]
        assert np.ptp(np.frombuffer(points, "<f4").reshape(-1, 3), axis=0) == pytest.approx([60, 40, 12 + 36])


def test_operations_travel_and_outlast_gc_and_a_move(recorded, tmp_path):
    wanted = operations()
    run("init", "--bare", tmp_path / "team")
    run("push", tmp_path / "team")
    run("clone", tmp_path / "team", tmp_path / "clone")
    run("bundle", "create", tmp_path / "all.zip")
    run("bundle", "restore", tmp_path / "all.zip", tmp_path / "restored")
    for folder in (tmp_path / "clone", tmp_path / "restored"):
        run("mv", "bracket.FCStd", "angle.FCStd", cwd=folder)
        run("gc", cwd=folder)
        run("verify", cwd=folder)
        assert operations("angle.FCStd", cwd=folder) == wanted
        assert built(f"{folder}/angle.FCStd@{wanted[1]['id']}") == volume(plate=12, wall=36)


@pytest.mark.parametrize(
    ("steps", "wanted"),
    [
        ([THICKEN, RAISE, UNDO, UNDO], []),
        ([THICKEN, SAVE, RAISE, SAVE, UNDO, WIDEN], ["Thicken", "Widen"]),
        ([THICKEN, RAISE, UNDO, UNDO, REDO], ["Thicken"]),
        ([THICKEN, "doc.Pad001.Length = 36; doc.recompute()", UNDO], ["Console edit"]),
        (["doc.openTransaction('No'); doc.Pad.Length = 3; doc.abortTransaction(); doc.recompute()", RAISE], ["Raise"]),
        (["doc.openTransaction('Open'); doc.Pad.Length = 3; doc.recompute()"], ["Open"]),
        ([THICKEN, SAVE, COMMIT, UNDO], ["Thicken", "Undo Thicken"]),
        ([THICKEN, SAVE, COMMIT, UNDO, REDO, RAISE], ["Thicken", "Raise"]),
        ([THICKEN, UNDO, SAVE, COMMIT, REDO], ["Thicken"]),
        ([THICKEN, "doc.saveCopy(doc.FileName + '1')", "doc.restore()", RAISE], ["Raise"]),
    ],
)
def test_undone_work_leaves_no_operation(work, steps, wanted):
    work(*steps, SAVE)
    assert not run("commit", "-m", "Work").err
    assert names() == wanted


def test_several_sittings_join_up_and_another_programs_edits_are_operations_of_their_own(work):
    run("set", "bracket.FCStd", "Spreadsheet.corner=4 mm")
    work(THICKEN, SAVE)
    work(RAISE, SAVE)
    run("set", "bracket.FCStd", "Pad.Length=15")
    assert "begins at another version of the file" in run("commit", "-m", "Work").err
    assert names() == ["Unrecorded changes", "Thicken", "Raise", "Unrecorded changes"]
    assert built("bracket.FCStd@HEAD:3") == volume(plate=12, wall=36, corner=4)


def test_another_programs_edit_between_two_sittings_costs_no_name(work):
    work(THICKEN, SAVE)
    run("set", "bracket.FCStd", "Spreadsheet.corner=4 mm")
    work(RAISE, SAVE)
    run("commit", "-m", "Work")
    assert names() == ["Thicken", "Unrecorded changes", "Raise"]


def test_a_copy_under_another_name_has_its_own_operations(work):
    work(THICKEN, "doc.saveAs(doc.FileName.replace('bracket', 'variant'))", RAISE, SAVE)
    assert not run("commit", "-m", "Add a variant").err
    assert (names(), names("variant.FCStd")) == ([], ["Unrecorded changes", "Thicken", "Raise"])
    assert built("variant.FCStd@HEAD:1") == volume()


def test_a_journal_of_another_version_of_the_file_costs_only_the_names(work):
    work(RAISE, WIDEN, SAVE)
    shutil.copy(ROOT / "examples" / "bracket-thicker.FCStd", "bracket.FCStd")
    assert "its journal belongs to another version of the file" in run("commit", "-m", "Thicken it").err
    assert [(each["name"], each["text"]) for each in operations()] == [
        ("Unrecorded changes", "Base plate: length 10 mm → 12 mm")
    ]
    assert not list(JOURNALS.iterdir())


def test_a_damaged_journal_costs_only_the_names(work, tmp_path):
    work(THICKEN, RAISE, SAVE)
    (journal,) = JOURNALS.glob("*.journal")
    data, rng = journal.read_bytes(), random.Random(1)
    flipped = [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in (3, 40, *rng.sample(range(len(data)), 4))]
    cut = [data[:at] for at in (0, 10, len(data) // 2, len(data) - 1)]
    for at, damaged in enumerate([*flipped, *cut, rng.randbytes(5000)]):
        copy = shutil.copytree(".", tmp_path / f"copy {at}")
        (copy / journal).write_bytes(damaged)
        assert "warning: bracket.FCStd: its journal is damaged" in run("commit", "-m", "Work", cwd=copy).err
        assert names(cwd=copy) == ["Unrecorded changes"]
        assert partrev.Repository(copy).read("bracket.FCStd") == Path("bracket.FCStd").read_bytes()


def test_a_commit_that_is_refused_keeps_the_journal(work):
    shutil.copy(ROOT / "examples" / "vaults" / "partrev-policy.toml", ".")
    run("commit", "-m", "Add the policy")
    work(("Too thick", "doc.Pad.Length = 40"), SAVE)
    run("commit", "-m", "Work", status=1)
    run("commit", "-m", "Work", "--no-verify")
    assert names() == ["Too thick"]


def test_states_past_the_limit_are_not_kept_but_their_names_are(work, monkeypatch):
    monkeypatch.setattr(intake, "MAX_STATES", 100)
    work(THICKEN, RAISE, SAVE)
    assert "are not kept" in run("commit", "-m", "Work").err
    assert names() == ["Thicken", "Raise"]
    assert "too large to keep" in refused("build", "bracket.FCStd@HEAD:1")


def test_a_journal_that_cannot_be_written_does_not_disturb_the_work(work):
    JOURNALS.write_text("in the way")
    assert "are not recorded until its next save" in work(THICKEN, SAVE)
    run("commit", "-m", "Work")
    assert built("bracket.FCStd@HEAD") == volume(plate=12)


def test_rescue_replaces_no_later_work_and_tells_of_a_journal_that_breaks_off(work):
    work(THICKEN, RAISE)
    assert "`partrev rescue`" in run("status").out
    (journal,) = JOURNALS.glob("*.open")
    journal.write_bytes(journal.read_bytes()[:-100])
    assert "breaks off" in run("rescue").out
    run("set", "bracket.FCStd", "Spreadsheet.corner=4 mm")
    assert "not committed" in refused("rescue", "bracket.FCStd", "-o", "bracket.FCStd")
    run("rescue", "bracket.FCStd", "-o", "rescued.FCStd")
    assert built("rescued.FCStd") == volume(plate=12)

    work(RAISE)
    run("rescue", "bracket.FCStd", "--discard")
    assert "no unsaved work" in refused("rescue", "bracket.FCStd", "-o", "again.FCStd")


def test_a_file_of_an_older_freecad_and_an_imported_shape(work, corpus):
    old = shutil.copyfile(corpus / "parts" / "tutorials" / "piramide5.FCStd", "old.FCStd")
    run("commit", "-m", "Add it")
    ball = "import Part; doc.addObject('Part::Feature', 'Ball').Shape = Part.makeSphere(3)"
    work(
        ("Import", ball), ("Lengthen", "doc.Box.Length = 20"), ("Move", "doc.Ball.Placement.Base.x = 9"), SAVE, file=old
    )
    assert not run("commit", "-m", "Work").err
    assert names(old) == ["Import", "Lengthen", "Move"]
    solids = {each.name: each.volume for each in partrev.build("old.FCStd@HEAD:2").solids}
    assert (solids["Ball"], solids["Box"]) == pytest.approx((36 * pi, 2000))
