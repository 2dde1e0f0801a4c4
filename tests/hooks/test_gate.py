import shutil
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

import partrev
from tests.hooks.vaults import BAD, EDITS, GOOD, PRODUCT, box, write
from tests.impact.projects import instance
from tests.repositories import Folder, plate
from tests.transcript import refused, run

POLICY = "partrev-policy.toml"


@pytest.fixture
def check(tmp_path):
    def check(files, *options, old=PRODUCT, status=0):
        number = len(list(tmp_path.iterdir()))
        before, after = (write(tmp_path / f"{side}{number}", old) for side in ("old", "new"))
        return run("check", before, write(after, files), *options, status=status, cwd=tmp_path)

    return check


def under(policy):
    return {**PRODUCT, POLICY: policy.encode() + PRODUCT[POLICY]}


def test_a_good_change_passes(check):
    assert check(GOOD).lines == ["Passed: 1 file checked."]


@pytest.mark.parametrize("rule", BAD)
def test_each_rule_refuses_its_bad_change_and_says_how_to_mend_it(check, rule):
    files, words = BAD[rule]
    found = [each for each in check(files, "--json", status=1).json["findings"] if each["rule"] == rule]
    assert [(each["blocks"], each["kind"], bool(each["hint"])) for each in found] == [(True, "fault", True)]
    assert f"{found[0]['path']}: {found[0]['text']}".startswith(words)


def test_a_rule_can_warn_be_off_or_exempt_a_part(check):
    files = BAD["mass"][0]
    assert check(files, old=under('[rules]\nmass = "warn"\n')).out.startswith("warning [mass]")
    assert "mass" not in check(files, old=under('[Rules]\nMASS = "Off"\n')).out
    assert "mass" not in check(files, old=under('[exempt]\nmass = ["PLATE.*"]\n')).out


def test_without_a_policy_every_rule_only_warns(check):
    said = check(BAD["rebuilds"][0], old={"pin.part.toml": box()})
    assert said.out.startswith("warning [rebuilds]")
    assert "rules only warn" in said.out


def test_a_check_in_cannot_switch_off_its_own_gate(check):
    for policy in (b'[rules]\nmass = "off"\n', None):
        said = check({**BAD["mass"][0], POLICY: policy}, status=1)
        assert "blocked [mass]" in said.out
        assert "warning [policy]" in said.out


def test_a_rule_that_could_not_run_blocks_unless_the_policy_says_otherwise(check):
    files, rules = {"plate.part.toml": plate(radius=500)}, '[rules]\nrebuilds = "off"\nprotected = "off"\n'
    assert "blocked [mass] plate.part.toml: not checked" in check(files, old=under(rules), status=1).out
    assert "warning [mass]" in check(files, old=under('unchecked = "warn"\n' + rules)).out


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ('[rules]\nrebuild = "block"', "Did you mean rebuilds?"),
        ('[rules]\nmass = "blok"', "Did you mean block?"),
        ('mass = "block"', "mass is not under [rules]"),
        ('[mass]\n"a.FCStd" = 120', "120 is not a mass"),
        ('[mass]\n"a.FCStd" = "-1 kg"', "is not a mass"),
        ('[protected]\n"a.FCStd" = 3', "not a list of names"),
        ("[rules", "not valid TOML"),
    ],
)
def test_a_bad_policy_does_not_get_in(check, policy, words):
    assert words in check({POLICY: policy.encode()}, status=1).out


def test_a_bad_policy_that_is_in_lets_only_its_own_repair_through(check):
    broken = {**PRODUCT, POLICY: b"[rules"}
    assert "blocked [policy]" in check(GOOD, old=broken, status=1).out
    check({POLICY: PRODUCT[POLICY]}, old=broken)


def test_a_change_order_lets_a_released_part_change(check):
    files = BAD["released"][0]
    for message in ("ECO-1042: longer", "longer (ecn #7)"):
        check(files, "-m", message)
    for message in ("ECO to follow", "DECO-1"):
        check(files, "-m", message, status=1)
    assert "removed or renamed" in check({"cover.part.toml": None}, status=1).out


def test_a_protected_hole_may_only_grow_longer_with_its_plate(check):
    old = {POLICY: b'[protected]\n"plate.part.toml" = "bore"\n', "plate.part.toml": plate()}
    check({"plate.part.toml": plate().replace(b"60, 10]", b"60, 12]").replace(b"height = 10", b"height = 12")}, old=old)
    check({"plate.part.toml": plate(radius=5.01)}, old=old, status=1)
    check({"plate.part.toml": box(100, 60, 10)}, old=old, status=1)
    misspelt = {**old, POLICY: b'[protected]\n"plate.part.toml" = "bores"\n'}
    assert "Did you mean bore?" in check(GOOD, old=misspelt, status=1).out


def test_two_files_need_no_repository(tmp_path):
    outside = shutil.copytree(EDITS, tmp_path / "edits")  # the project's own folder is a git clone
    said = run("check", outside / "bracket.FCStd", outside / "bracket-cell.FCStd", "--json", cwd=outside).json
    assert (said["passed"], said["paths"], said["diff"]["changed"]) == (True, ["bracket-cell.FCStd"], True)
    write(tmp_path, {"cut.FCStd": (EDITS / "bracket.FCStd").read_bytes()[:900], "strict.toml": b""})
    said = run("check", EDITS / "bracket.FCStd", "cut.FCStd", "--policy", "strict.toml", status=1, cwd=tmp_path)
    assert "blocked [rebuilds] cut.FCStd: the file is truncated" in said.out
    assert "nothing.FCStd: no such file" in refused("check", "nothing.FCStd", "cut.FCStd", cwd=tmp_path)


def test_users_text_stays_text_in_markdown_and_junit(check):
    name = "<img src=x>|[a](b) @all \x1b.part.toml"
    files = {name: plate(radius=500)}
    row = next(line for line in check(files, "--format", "markdown", status=1).lines if "blocked" in line)
    assert r"\<img src=x\>\|\[a\](b) @&#8203;all" in row
    suite = ElementTree.fromstring(check(files, "--format", "junit", status=1).out)
    assert (suite.get("tests"), suite.get("failures")) == ("8", "1")
    assert suite.find("testcase[@name='rebuilds']/failure").get("message").startswith("<img src=x>|")


def test_markdown_has_the_impact_and_fits_in_a_comment(tmp_path):
    def side(name, length):
        notes = {f"{n} {'long name ' * 20}.txt": b"%d %d" % (n, length) for n in range(400)}
        write(
            tmp_path / name,
            {"p.part.toml": plate(length), "a.asm.toml": instance("p", "p.part.toml").encode(), **notes},
        )
        return tmp_path / name

    said = run("check", side("old", 100), side("new", 110), "--format", "markdown", cwd=tmp_path).out
    assert 50_000 < len(said) < 65_536 and "There is no room for" in said
    assert "1 part and 1 assembly change shape" in said and "It reaches a.asm.toml" in said


def test_another_package_adds_rules_and_one_that_breaks_does_not_pass(check, tmp_path, monkeypatch):
    module = b"""
from partrev.hooks.gate import Finding, Rule
NAMES = Rule(lambda change, _: [Finding(p, "no part number", "Rename it.") for p in change.parts if p[0].isalpha()])
BROKEN = Rule(lambda change, _: 1 / 0, default="block")
"""
    points = b"[partrev.rules]\nnames = house_rules:NAMES\nbroken = house_rules:BROKEN\nabsent = nowhere:RULE\n"
    info = {"house-1.dist-info/METADATA": b"Name: house\nVersion: 1\n", "house-1.dist-info/entry_points.txt": points}
    monkeypatch.syspath_prepend(write(tmp_path / "site", {"house_rules.py": module, **info}))
    said = check(GOOD, status=1).out
    del sys.modules["house_rules"]
    assert "warning [names] plate.part.toml: no part number" in said
    assert "blocked [broken] not checked: ZeroDivisionError" in said
    assert "warning [absent] not checked: the rule nowhere:RULE does not load" in said


def test_a_first_policy_is_read_and_does_not_hold_yet(tmp_path):
    folder = Folder(tmp_path)
    folder.write({"partrev-policy.toml": b"[mass"})
    assert "refused: partrev-policy.toml: " in run("commit", "-m", "A", cwd=tmp_path, status=1).err
    folder.write({**PRODUCT, **BAD["mass"][0]})
    run("commit", "-m", "A", cwd=tmp_path)


def test_under_a_policy_a_commit_goes_through_the_gate(tmp_path):
    folder = Folder(tmp_path)
    first = folder.commit(PRODUCT).id
    folder.write(BAD["mass"][0])
    assert "blocked [mass]" in run("check", cwd=tmp_path, status=1).out
    assert "blocked [mass]" in run("commit", "-m", "Longer", cwd=tmp_path, status=1).err
    assert folder.repository.resolve("HEAD") == first
    folder.commit(GOOD)
    assert run("check", "HEAD^", "HEAD", "--json", cwd=tmp_path).json["paths"] == ["plate.part.toml"]


def test_the_repositorys_own_releases_and_locks_count(tmp_path, monkeypatch):
    folder = Folder(tmp_path)
    folder.repository.configure("user.name", "Holder")
    folder.commit({POLICY: b"", "pin.part.toml": box(), "stop.part.toml": box()})
    run("lock", "stop.part.toml", cwd=tmp_path)
    run("release", "submit", "pin.part.toml", cwd=tmp_path)
    run("release", "approve", "pin.part.toml", "-m", "First", cwd=tmp_path)
    folder.write({"pin.part.toml": box(11), "stop.part.toml": box(11)})
    monkeypatch.chdir(tmp_path)
    assert [(each.rule, each.finding.text) for each in partrev.check(author="Other").rulings] == [
        ("released", "it is released as A, and changes with no change order"),
        ("locks", "it is locked by Holder"),
    ]
    assert partrev.check(author="Holder <holder@example.com>", message="ECO-1").passed


def test_the_example_policy_reads_and_a_name_that_matches_no_file_is_told(check):
    example = (Path(__file__).parents[2] / "examples/vaults" / POLICY).read_bytes()
    said = check({POLICY: example, "flang.part.toml": plate()}).out
    assert "[protected] flange.part.toml matches no file\n  Did you mean flang.part.toml?" in said
    assert "[mass] bracket.FCStd matches no file" in said


def test_a_path_in_the_policy_may_go_without_quotes(check):
    old = {**PRODUCT, POLICY: b'[mass]\nplate.part.toml = "500 g"\n[protected]\nplate.part.toml = ["bore"]\n'}
    assert "blocked [protected]" in check(BAD["protected"][0], old=old, status=1).out
    assert "blocked [mass]" in check(BAD["mass"][0], old=old, status=1).out


def test_a_file_that_only_moves_is_shown_as_renamed_and_not_rebuilt(tmp_path):
    folder = Folder(tmp_path)
    folder.commit({POLICY: b"", "old.part.toml": plate(radius=500)})
    folder.write({"old.part.toml": None, "legacy/old.part.toml": plate(radius=500)})
    said = run("check", "--json", cwd=tmp_path).json
    assert [(part["path"], part["state"]) for part in said["diff"]["parts"]] == [("legacy/old.part.toml", "renamed")]


def test_a_collision_that_the_kernel_cannot_tell_does_not_pass(check, monkeypatch):
    unknown = "the kernel could not tell whether left and right collide"
    monkeypatch.setattr("partrev.impact.collisions.collisions", lambda *_: ([], [unknown]))
    said = check(BAD["interference"][0], status=1).out
    assert f"blocked [interference] pair.asm.toml: not checked: {unknown}" in said


def test_a_protected_sketch_moves_with_its_body_and_a_new_label_needs_the_policy(check, tmp_path):
    policy = '[protected]\n"b.FCStd" = ["{}"]\n'
    old = {POLICY: policy.format("Bolt circles").encode(), "b.FCStd": (EDITS / "bracket.FCStd").read_bytes()}

    def edited(setting):
        run("set", write(tmp_path / "edited", old) / "b.FCStd", setting, cwd=tmp_path)
        return {"b.FCStd": (tmp_path / "edited/b.FCStd").read_bytes()}

    assert "it moves with Bracket" in check(edited("Body.Placement.Base.x=1"), old=old, status=1).out
    relabelled = edited("Sketch002.Label=Bolts")
    assert "would be called Bolts" in check(relabelled, old=old, status=1).out
    check({**relabelled, POLICY: policy.format("Bolts").encode()}, old=old)


def test_protected_holes_and_containers_of_real_parts(check, corpus):
    def judged(old, new, words, status):
        files = {POLICY: f'[protected]\n"*" = {words}\n[exempt]\nprotected = "*.toml"\n'.encode()}
        name = f"part{old.suffix}"
        return check({name: new.read_bytes()}, old={**files, name: old.read_bytes()}, status=status).out

    disk, ring = corpus / "step/thor-Art4Optodisk", corpus / "edits/asm4-bague"
    said = judged(disk / "01.step", disk / "02.step", ["Hole1", "Hole5"], 1)
    assert "Hole5 is protected, but it changes: cylinder Ø54 → Ø58.4 mm" in said
    assert "Hole1" not in said
    assert "moved 0.0254 mm" in judged(ring / "base.FCStd", ring / "move.FCStd", ["Model"], 1)  # an App::Part


def test_a_part_that_comes_with_its_master_but_was_saved_before_it_is_stale(check, corpus, tmp_path):
    master, disk = "Master_of_Puppets.FCStd", "Alternator/Rotor/Rotor_Disk_Back.FCStd"
    old = {POLICY: b'[rules]\nrebuilds = "off"\n'}
    old |= {name: (corpus / "assemblies/turbine" / name).read_bytes() for name in (master, disk)}
    edited = write(tmp_path / "edited", old)
    run("set", master, "Spreadsheet.RotorDiskThickness=5.2", cwd=edited)
    with zipfile.ZipFile(edited / disk, "a") as archive:
        archive.comment = b"saved again"
    said = check({name: (edited / name).read_bytes() for name in (master, disk)}, old=old, status=1).out
    assert f"blocked [dependents] {disk}: it is stale" in said
