import hashlib
import json
import re
import shutil
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor
from math import pi

import numpy as np
import pytest

from partrev import PartrevError, build
from partrev.api import releasing
from partrev.geometry.worker.calls import call
from partrev.repo.callbacks import Callbacks
from partrev.repo.releases import count_of, letter_of
from tests.branching import edit
from tests.conftest import ROOT
from tests.repositories import plate
from tests.solids import build_bodies
from tests.transcript import refused, run

P = "p.part.toml"
ASSEMBLY = b'[[instance]]\nname = "one"\npart = "parts/p.part.toml"\n'
RIB = b'\n[[feature]]\nname = "rib"\nkind = "box"\nsize = [5, 60, 20]\n'


def state(folder, path=P):
    found = folder.repository.release_states()[path]
    return found.state, found.letter


def test_letters_follow_asme():
    letters = [letter_of(count) for count in range(1, 422)]
    assert "".join(letters[:20]) == "ABCDEFGHJKLMNPRTUVWY"
    assert (letters[20:22], letters[39:41], letters[419:]) == (["AA", "AB"], ["AY", "BA"], ["YY", "AAA"])
    assert list(map(count_of, letters)) == list(range(1, 422))


def test_a_part_goes_through_its_states(folder):
    first = edit(folder, {P: plate()})
    assert "not in review" in refused("release", "approve", P)
    folder.repository.submit(P, author="Ada")
    assert state(folder) == ("in review", None)
    assert "in review" in refused("release", "set", P, "--number", "1")
    run("release", "reject", P, "-m", "No drawing")
    assert state(folder) == ("in work", None)
    folder.repository.submit(P, author="Ada", change_order="ECO-1", reason="First article")
    edit(folder, {P: plate(120)})
    assert "changed since it was submitted" in run("release", "approve", P, "--approver", "Bo").err
    shown = run("release", "show", f"{P}@A", "--json").json
    keys = ("revision", "author", "approver", "change_order", "reason")
    assert [shown[key] for key in keys] == [first, "Ada", "Bo", "ECO-1", "First article"]
    assert state(folder) == ("in work", "A")
    run("release", "issue", P)
    assert state(folder) == ("released", "B")
    assert "unchanged since release B" in refused("release", "issue", P)
    run("release", "obsolete", P)
    assert state(folder) == ("obsolete", "B")
    assert folder.repository.release_of(P).letter == "A"
    assert folder.repository.read(P, "B") == plate(120)
    assert len(run("release", "list", P).lines) == 7 and folder.repository.verify().ok


def test_a_release_belongs_to_no_branch_and_outlives_a_rename(folder):
    edit(folder, {P: plate()})
    run("switch", "-c", "side")
    edit(folder, {P: plate(120)})
    run("release", "issue", P, "--letter", "h")
    run("switch", "main")
    run("branch", "-D", "side")
    run("branch", "H")
    edit(folder, {P: None, "q.part.toml": plate()})
    assert run("release", "issue", "q.part.toml", "--json").json["letter"] == "J"
    run("restore", "q.part.toml@H", "-o", "../out")
    assert (folder.root.parent / "out").read_bytes() == plate(120)
    assert build("q.part.toml@H").solids[0].volume == pytest.approx(120 * 600 - pi * 250)
    assert "no such release" in refused("build", "q.part.toml@K")
    edit(folder, {"q.part.toml": plate(130)})
    for letter, cause in (("O", "not a release letter"), ("C", "used or passed")):
        assert cause in refused("release", "issue", "q.part.toml", "--letter", letter, "--number", "N")
    assert folder.repository.release_states()["q.part.toml"].number == ""


def test_a_diff_of_releases_says_which_revision_made_each_change(folder):
    edit(folder, {P: plate() + RIB})
    run("release", "issue", P, "--number", "100-1", "--description", "Plate")
    longer = edit(folder, {P: plate(110) + RIB})
    wider = edit(folder, {P: plate(110, 8) + RIB}, "Widen the bore")
    plain = edit(folder, {P: plate(110, 8)})
    longest = edit(folder, {P: plate(120, 8)})
    run("release", "issue", P, "--description", "Long plate")
    for old, new in ("AB", "BA"):
        (part,) = run("diff", f"{P}@{old}", f"{P}@{new}", "--json").json["parts"]
        made = {feature["name"]: feature["revisions"] for feature in part["features"]}
        assert made == {"plate": [longer, longest], "bore": [wider], "rib": [plain]}
    assert [(c["field"], c["old"], c["new"]) for c in part["document"]] == [("Description", "Long plate", "Plate")]
    text = run("diff", f"{P}@A", f"{P}@B").out
    assert f"5 mm → 8 mm  [{wider[:12]}]" in text and "Widen the bore" in text


def test_part_numbers_are_unique_and_text_is_one_line(folder):
    edit(folder, {P: plate(), "q.part.toml": plate(5)})
    run("release", "set", P, "--number", "ab-1")
    assert P in refused("release", "set", "q.part.toml", "--number", "AB-1")
    assert "one line" in refused("release", "set", P, "--description", "a\nb")


def test_a_package_holds_what_the_release_pinned(folder):
    edit(folder, {"top.asm.toml": ASSEMBLY, f"parts/{P}": plate(), "top.pdf": b"drawing", "other": b""})
    run("release", "issue", f"parts/{P}", "--number", "100-1")
    folder.write({f"parts/{P}": plate(120)})
    assert "not committed" in refused("release", "issue", "top.asm.toml")
    run("release", "issue", "top.asm.toml@HEAD", "--number", "../200 1", "--with", "top.pdf")
    edit(folder, {})
    run("release", "export", "top.asm.toml")
    assert "exists already" in refused("release", "export", "top.asm.toml")
    with zipfile.ZipFile("_200_1_A.zip") as package:
        package.extractall(out := folder.root.parent / "out")
    manifest = json.loads((out / "manifest.json").read_text())
    listed = [(file["path"], file["letter"]) for file in manifest["files"]]
    assert listed == [("top.asm.toml", "A"), (f"parts/{P}", "A"), ("top.pdf", None)]
    assert (out / "files" / "parts" / P).read_bytes() == plate()
    for file in manifest["files"][:2]:
        assert build(out / file["step"]).solids[0].volume == pytest.approx(60000 - pi * 250)
    sums = dict(line.split("  ")[::-1] for line in (out / "SHA256SUMS").read_text().splitlines())
    assert len(sums) == 9 and all(
        hashlib.sha256((out / name).read_bytes()).hexdigest() == s for name, s in sums.items()
    )
    if shutil.which("sha256sum"):
        subprocess.run(["sha256sum", "-c", "SHA256SUMS"], cwd=out, check=True, capture_output=True)
    assert "top.asm.toml@A" in run("release", "obsolete", f"parts/{P}@A").err


def test_what_cannot_be_pinned_or_built_is_named(folder):
    far = b'\n[[feature]]\nname = "round"\nkind = "fillet"\nedges = ["plate.top"]\nradius = 500\n'
    edit(folder, {"top.asm.toml": ASSEMBLY, f"parts/{P}": plate(), P: plate(90) + far})
    edit(folder, {f"parts/{P}": None})
    refused("release", "issue", "top.asm.toml")
    assert "does not build: round" in run("release", "issue", P, status=1).err
    run("release", "issue", P, "--waive", "Only for a quote")
    assert "no STEP: round" in run("release", "export", P, "-o", "../out", status=1).err
    assert json.loads((folder.root.parent / "out" / "manifest.json").read_text())["complete"] is False


def test_no_letter_is_given_twice(folder):
    revisions = [edit(folder, {"a": bytes([n])}) for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        letters = pool.map(lambda revision: folder.repository.release("a", revision, author="Ada").letter, revisions)
    assert sorted(letters) == list("ABCD")


def test_a_gate_is_asked_outside_the_transaction(folder, monkeypatch):
    def gate(store, action):
        assert not store.database.in_transaction
        if action.details["event"] == "released" and not action.details["change_order"]:
            raise PartrevError("no change order")

    monkeypatch.setattr(releasing, "_callbacks", lambda root: Callbacks(before=(gate,)))
    edit(folder, {"a": b"1"})
    with pytest.raises(PartrevError, match="no change order"):
        folder.repository.release("a")
    assert folder.repository.release_events() == []
    assert folder.repository.release("a", change_order="ECO-1").letter == "A"


def test_an_assembly_whose_own_bytes_stay_is_told_apart_by_its_pins(folder):
    top, part = "top.asm.toml", f"parts/{P}"
    first = edit(folder, {top: ASSEMBLY, part: plate(), "top.pdf": b"drawing"})
    run("release", "issue", part, "--letter", "Y")
    run("release", "issue", top, "--with", "top.pdf")
    assert run("diff", f"{top}@A", "--json").json["changed"] is False
    folder.write({part: plate(120)})
    assert f"pins {part}@Y, which differs" in run("diff", f"{top}@A").out
    edit(folder, {})
    assert f"released  A  (changed since: {part})" in re.sub(" {2,}", "  ", run("release", "list").out)
    run("release", "issue", part)
    assert "top.pdf: the last release pinned it" in run("release", "issue", top).err
    said = run("diff", f"{top}@A", f"{top}@B", "--exit-code", status=1).out
    assert f"pins {part}@Y → {part}@AA" in said and "no longer pins top.pdf" in said
    assert [folder.repository.release_states(at)[top].letter for at in (first, "HEAD")] == ["A", "B"]


def test_a_pin_has_no_letter_where_what_it_uses_is_not_as_released(folder):
    outer = ASSEMBLY.replace(b"parts/p.part", b"top.asm")
    edit(folder, {"outer.asm.toml": outer, "top.asm.toml": ASSEMBLY, f"parts/{P}": plate()})
    run("release", "issue", "top.asm.toml")
    edit(folder, {f"parts/{P}": plate(120)})
    run("release", "submit", "outer.asm.toml")
    edit(folder, {f"parts/{P}": plate()})
    assert f"parts/{P}: changed since it was submitted" in run("release", "approve", "outer.asm.toml").err
    assert [pin.letter for pin in folder.repository.release_of("outer.asm.toml").pins] == [None, None]


def test_a_release_pins_the_tolerances_of_its_parts(folder):
    edit(folder, {"top.asm.toml": ASSEMBLY, f"parts/{P}": plate(), "parts/p.mfg.toml": b"general = 0.1\n"})
    run("release", "issue", "top.asm.toml")
    assert [pin.path for pin in folder.repository.release_of("top.asm.toml").pins] == ["parts/p.mfg.toml", f"parts/{P}"]


def test_a_freecad_assembly_gets_a_step_with_each_link_in_its_place(folder):
    linked = ROOT / "tests" / "fixtures" / "linked" / "first"
    edit(folder, {file.relative_to(linked).as_posix(): file.read_bytes() for file in linked.rglob("*.FCStd")})
    run("release", "issue", "stack.FCStd")
    assert "as their files saved them" in run("release", "export", "stack.FCStd", "-o", "../out").err
    (whole,) = build(folder.root.parent / "out" / "step" / "stack.FCStd.step").solids
    volumes = [(1200 - pi * 25) * 5] + [pi * 16 * 20] * 4
    centres = [(120, 15, 2.5), (120, 15, 5), (100, 60, 10), (120, 60, 10), (140, 60, 10)]
    assert whole.volume == pytest.approx(sum(volumes))
    assert whole.centroid == pytest.approx(tuple(np.average(centres, axis=0, weights=volumes)))


@pytest.mark.parametrize("scales", [(2, 2, 2), (-1, 1, 1), (1, 2, 3)])
def test_a_scaled_or_mirrored_link_keeps_its_shape_in_a_step(folder, scales):
    folder.write({P: RIB})
    placed = [("rib", build_bodies(P)[1][0], np.diag([*scales, 1.0]))]
    folder.write({"rib.step": call("partrev.geometry.export:placed_step", placed)})
    (solid,) = build("rib.step").solids
    assert solid.volume == pytest.approx(6000 * abs(np.prod(scales)))
    assert solid.centroid == pytest.approx(tuple(np.multiply(scales, (2.5, 30, 10))))
