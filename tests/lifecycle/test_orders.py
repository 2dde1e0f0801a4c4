"""Change orders, from request to release."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from partrev import Repository
from partrev.lifecycle.numbers import mentions, next_free
from partrev.repo.releases import count_of, letter_of
from tests.conftest import ROOT
from tests.impact.projects import box, instance, linked, save_later
from tests.lifecycle.product import (
    FRAME,
    MACHINE,
    PIN,
    PLATE,
    POLICY,
    approved,
    become,
    commit,
    items,
    letters,
    opened,
    plate,
    released,
)
from tests.transcript import refused, run

ROLES = b'[approval]\nown_work = false\n[approval.roles]\ndesign = ["Ada", "Designer"]\nquality = ["Ada", "bo@x.org"]\n'
FILLET = b'[[feature]]\nname = "round"\nkind = "fillet"\nedges = ["block.top"]\nradius = 500\n'


def refusal(*arguments):
    return run(*arguments, status=1).err


def test_one_order_releases_a_product_from_the_bottom_up(folder):
    number = opened(MACHINE)
    assert (number, items(number)) == ("ECO-1", [PIN, PLATE, FRAME, MACHINE])
    assert "not in review" in refusal("change", "release", number)
    run("change", "submit", number)
    assert "awaits an approval" in refusal("change", "release", number)
    run("change", "approve", "eco 001")
    run("change", "release", number)
    events = folder.repository.release_events()
    assert [(each.path, each.letter, each.change_order) for each in events] == [(p, "A", number) for p in items(number)]
    assert [(pin.path, pin.letter) for pin in events[-1].pins] == [(FRAME, "A"), (PIN, "A"), (PLATE, "A")]
    assert "released already" in refusal("change", "release", number)
    assert folder.repository.verify().ok


@pytest.mark.parametrize("is_opened_first", [True, False])
def test_a_change_takes_what_is_above_it_and_leaves_the_rest(folder, is_opened_first):
    released(MACHINE)
    number = is_opened_first and opened(PLATE)
    commit(folder, {PLATE: plate(4), "spare.asm.toml": instance("a", PLATE).encode()})
    number = number or opened(PLATE)
    assert items(number) == [PLATE, FRAME, MACHINE]
    for step in ("submit", "approve", "release"):
        run("change", step, number)
    assert letters() == {PIN: "A", PLATE: "B", FRAME: "B", MACHINE: "B"}


def test_a_part_that_a_change_does_not_reach_keeps_its_letter(folder):
    def values(thick):
        return {"sizes.vars.toml": f"[variables]\nthick = {thick}\nlong = 10\n".encode()}

    def part(size):
        return b'shared = ["sizes.vars.toml"]\n' + box(size).replace("'", '"').encode()

    commit(folder, {**values(5), PLATE: part((40, 20, "thick")), PIN: part((2, 2, "long"))})
    released(MACHINE)
    commit(folder, values(4))
    assert released("sizes.vars.toml") == dict.fromkeys(("sizes.vars.toml", PLATE, FRAME, MACHINE), "B")
    assert {pin.path: pin.letter for pin in folder.repository.release_of(FRAME).pins}[PIN] == "A"


def test_a_first_release_scraps_nothing_above_it(folder):
    impact = run("change", "submit", opened(PLATE), "--json").json["impact"]
    assert ([part["path"] for part in impact["changed"]], impact["affected"]) == ([PLATE], [])


def test_an_order_of_nothing_new_is_not_submitted(folder):
    released(MACHINE)
    assert "as they were released" in refusal("change", "submit", opened(PLATE))


def test_approvers_come_from_the_policy(folder):
    commit(folder, {POLICY: ROLES})
    run("change", "submit", number := opened(FRAME))
    assert "one's own work" in refusal("change", "approve", number)
    become("Cy")
    assert "Cy is no approver" in refusal("change", "approve", number)
    assert "Cy is no approver" in refusal("change", "reject", number)
    become("Ada")
    run("change", "approve", number)
    assert run("change", "approve", number, "--json").json["awaited"] == ["design"]  # one person fills one role
    run("change", "approve", number, "--role", "Design")
    assert "the approval of quality" in refusal("change", "release", number)
    folder.repository.change_orders("Bo <BO@x.org>").approve(number)
    run("change", "release", number)
    assert folder.repository.release_of(FRAME).approver == "Ada, Bo"


def test_whoever_changed_a_file_may_not_approve_it(folder):
    commit(folder, {POLICY: b"[approval]\nown_work = false\n"})
    folder.write({PLATE: plate(4)})
    folder.repository.commit("Thinner", author="Ada <ada@x.org>")
    commit(folder, {PLATE: plate(3)})
    run("change", "submit", number := opened(FRAME))
    run("release", "submit", MACHINE)
    assert "own work" in refusal("release", "issue", PIN)
    assert "in the name of Bo" in refusal("release", "approve", MACHINE, "--approver", "Bo")
    become("Ada")
    assert "own work" in refusal("change", "approve", number)
    assert "own work" in refusal("release", "approve", MACHINE)
    become("Bo")
    run("change", "approve", number)
    run("release", "approve", MACHINE)


def test_one_release_is_no_way_round_two_roles(folder):
    commit(folder, {POLICY: ROLES})
    become("Ada")
    assert "design and quality" in refusal("release", "issue", PLATE)


def test_an_approval_lapses_with_the_bytes(folder):
    number = approved(FRAME)
    commit(folder, {"notes.txt": b"nothing of the order's"})
    assert run("change", "show", number, "--json").json["state"] == "approved"
    commit(folder, {PIN: box((2, 2, 11)).encode()})
    shown = run("change", "show", number, "--json").json
    assert (shown["state"], shown["changed_since"], shown["approvals"][0]["lapsed"]) == ("open", [PIN], True)
    assert "lapsed" in refusal("change", "release", number)
    run("change", "submit", number)
    assert "awaits" in refusal("change", "release", number)
    assert not letters()


@pytest.mark.parametrize("step", [("reject", "-m", "Too thin"), ("edit", "--from-serial", "1042")])
def test_a_rejection_or_an_edit_ends_the_review(folder, step):
    number = approved(FRAME)
    assert run("change", step[0], number, *step[1:], "--json").json["approvals"] == []
    assert "not in review" in refusal("change", "release", number)


def test_a_failed_build_refuses_every_letter_unless_it_is_waived(folder):
    commit(folder, {PLATE: plate() + FILLET})
    number = approved(MACHINE)
    assert f"{PLATE}: it does not build: round" in run("change", "show", number).out
    assert f"{PLATE}: it does not build: round" in refusal("change", "release", number)
    assert "reason for the waiver" in refused("change", "release", number, "--waive", " ")
    assert not letters()
    run("change", "release", number, "--waive", "Only for a quote")
    assert folder.repository.release_of(PIN).waivers == ()
    manifest = run("release", "export", MACHINE, "-o", "../out", "--json", status=1).json
    assert {(each["reason"], each["by"]) for each in manifest["waivers"]} == {("Only for a quote", "Designer")}


def test_drawings_are_proposed_again_and_a_stale_one_refuses(folder):
    commit(folder, {"plate.pdf": b"5 thick", "notes/finish.pdf": b"anodised"})
    run("release", "issue", PLATE, "--with", "notes/finish.pdf", "--letter", "C")
    commit(folder, {PLATE: plate(4)})
    assert "stale" in refusal("release", "issue", PLATE, "--with", "plate.pdf")
    number = approved(PLATE)
    assert set(items(number)) == {PLATE, "plate.pdf", "notes/finish.pdf"}
    assert "plate.pdf: it is stale" in refusal("change", "release", number)
    commit(folder, {"plate.pdf": b"4 thick"})
    assert released("plate.pdf") == dict.fromkeys((PLATE, "plate.pdf", "notes/finish.pdf"), "D")


def test_a_part_that_was_dropped_refuses_the_assembly(folder):
    number = opened(FRAME)
    run("change", "edit", number, "--drop", PIN)
    run("change", "submit", number)
    run("change", "approve", number)
    assert f"{PIN}: it is not released" in refusal("change", "release", number)
    run("release", "issue", PIN)
    run("change", "release", number)


def test_a_stale_freecad_part_refuses(folder):
    linked(folder.root)
    run("commit", "-m", "Link")
    save_later(folder.root, "master.FCStd")
    run("commit", "-m", "Only the master")
    assert "plate.FCStd: it is stale" in refusal("change", "release", approved("stack.FCStd"))


def test_an_order_holds_its_stock_and_an_approver_may_overrule(folder):
    released(MACHINE)
    commit(folder, {PLATE: plate(4)})
    run("release", "set", PLATE, "--number", "100-7", "--unit-cost", "180 EUR")
    (stock := folder.root.parent / "stock.csv").write_text("Part,Stock,Rework cost\n100-7,24,15\nplate,6,200\n")
    run("change", "submit", number := opened(PLATE), "--stock", stock)
    stock.unlink()
    assert run("change", "impact", number, "--json").json["cost"] == 24 * 15 + 6 * 200
    assert "reason is missing" in refused("change", "overrule", number, PLATE, "scrap")
    assert "no batch 3" in refused("change", "overrule", number, PLATE, "scrap", "--batch", 3, "-m", "Why")
    held = run("change", "overrule", number, PLATE, "scrap", "--batch", 2, "-m", "Cheaper", "--json").json["impact"]
    assert [(each["disposition"]["action"], each["cost"]) for each in held["stock"]] == [
        ("rework", 360),
        ("scrap", 1080),
    ]
    assert held["stock"][1]["disposition"]["reason"] == "decided by Designer, in place of “rework”: Cheaper"
    run("change", "impact", number, "-o", "../page.html")
    assert "A flat face moves 1 mm." in (folder.root.parent / "page.html").read_text("utf-8")


def test_an_order_follows_a_moved_file(folder):
    released(MACHINE)
    number = opened(PLATE)
    run("mv", PLATE, "base.part.toml")
    commit(folder, {"base.part.toml": plate(4)})
    held = run("change", "submit", number, "--json").json
    assert [item["path"] for item in held["items"]] == ["base.part.toml", FRAME, MACHINE]
    moved = next(part for part in held["impact"]["changed"] if part["path"] == "base.part.toml")
    assert moved["disposition"]["action"] == "rework"


def test_the_gate_asks_for_an_open_order_that_covers_the_file(folder):
    released(MACHINE)
    commit(folder, {POLICY: b"[released]\nopen_order = true\n", "other.part.toml": plate()})
    other, cancelled, number = opened("other.part.toml"), opened(PLATE), opened(PLATE)
    run("change", "cancel", cancelled)
    folder.write({PLATE: plate(4)})
    causes = {"ECO-99": "does not exist", "ECO-1": "is released", other: "does not cover", cancelled: "is cancelled"}
    for named, cause in causes.items():
        assert cause in refusal("commit", "-m", f"{named}: thinner")
    run("commit", "-m", f"{number}: thinner")


def test_numbers_follow_the_policy(folder):
    commit(folder, {POLICY: b'[numbers]\nparts = "100-###"\norders = "CR ####"\n'})
    run("release", "set", PIN, "--number", "100-041")
    run("release", "issue", PIN, "--eco", "CR 0017")
    run("change", "release", number := approved(FRAME))
    run("release", "set", MACHINE, "--next-number")
    numbers = {path: state.number for path, state in folder.repository.release_states().items()}
    assert (number, numbers) == ("CR 0018", {PIN: "100-041", PLATE: "100-042", FRAME: "100-043", MACHINE: "100-044"})
    assert next_free("#", ["9", "x10"]) == "10"
    assert [mentions(text, "ECO-07") for text in ("eco#7.", "ECO-70", "DECO-7", "ECO-17")] == [
        True,
        False,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("open", "-m", "T", "absent.part.toml"), "not in revision"),
        (("open", "-m", " ", PLATE), "title is missing"),
        (("open", "-m", "T", PLATE, "--effective", "01/03/2027"), "not a date"),
        (("open", "-m", "T", PLATE, "--effective", "2027-03-01", "--from-serial", "7"), "not by both"),
        (("show", "ECO-9"), "no such change order"),
    ],
)
def test_a_slip_is_named(folder, arguments, cause):
    assert cause in refused("change", *arguments)


@pytest.mark.parametrize(
    "text", [b"[approval]\nown = false\n", b"[approval.roles]\nqa = []\n", b'[numbers]\nparts = "1"\n']
)
def test_a_mistake_in_the_policy_is_told_at_check_in(folder, text):
    folder.write({POLICY: text})
    assert "blocked [policy]" in refusal("commit", "-m", "Policy")


@pytest.mark.parametrize("number", [1, 2])
def test_an_order_goes_on_from_the_releases_of_an_earlier_format(tmp_path, monkeypatch, number):
    shutil.copytree(ROOT / "tests" / "fixtures" / f"format-{number}", tmp_path / ".partrev")
    monkeypatch.chdir(tmp_path)
    become("Designer")
    run("restore", ".", "--force")
    before = Repository().release_events()
    had = Repository().release_states().get(PLATE)
    Path(PLATE).write_bytes(plate(3))
    Path("plate.pdf").write_bytes(b"3 thick")
    Repository().commit("Thinner", checked=False)
    assert released(PLATE)[PLATE] == letter_of(count_of(had.letter) + 1 if had and had.letter else 1)
    assert Repository().release_events()[: len(before)] == before and Repository().verify().ok
    for event in (event for event in before if event.event == "released"):
        run("release", "export", f"{event.path}@{event.letter}", "-o", tmp_path / f"out-{before.index(event)}")


def test_an_orders_words_stay_text_in_its_reports(folder):
    title = "=HYPERLINK(1) <script>alert(1)</script> [a](b)"
    number = run("change", "open", "-m", title, "--reason", title, PLATE, "--json").json["id"]
    run("change", "impact", number, *(word for ending in ("html", "md", "xlsx") for word in ("-o", f"../r.{ending}")))
    assert all("<script>" not in Path(f"../r.{ending}").read_text("utf-8") for ending in ("html", "md"))
    cells = [cell for row in openpyxl.load_workbook("../r.xlsx")["Report"] for cell in row if title in str(cell.value)]
    assert cells and all(cell.data_type == "s" for cell in cells)
