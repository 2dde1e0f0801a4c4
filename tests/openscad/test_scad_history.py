"""A .scad in a repository, among people who have OpenSCAD and people who do not."""

import subprocess
from pathlib import Path

import pytest

import partrev
from partrev.parts import formats
from tests.repositories import Folder
from tests.transcript import refused, run

PLATE = "use <hole.scad>\nlength = 40;\n\nthickness = 3;\ndifference() { cube([length, 20, thickness]); hole(); }\n"
HOLE = "module hole() translate([5, 5, -1]) cube([2, 2, 9]);\n"
POLICY = "unchecked = 'warn'\n[rules]\nrebuilds = 'block'\ndependents = 'block'\ninterference = 'block'\n"
ASSEMBLY = '[[instance]]\nname = "plate"\npart = "plate.scad"\n'


@pytest.fixture
def compiles(openscad, tmp_path, monkeypatch):
    """Gives the number of times that OpenSCAD has run since it was last asked."""
    log, spy = tmp_path / "runs", tmp_path / "spy"
    spy.write_text(f'#!/bin/sh\necho >> "{log}"\nexec "{openscad}" "$@"\n')
    spy.chmod(0o755)
    monkeypatch.setenv("PARTREV_OPENSCAD", str(spy))

    def count():
        runs = len(log.read_text()) if log.exists() else 0
        log.unlink(missing_ok=True)
        return runs

    return count


@pytest.fixture
def home(tmp_path, monkeypatch):
    (folder := tmp_path / "home").mkdir()
    monkeypatch.chdir(folder)
    Path("plate.scad").write_text(PLATE)
    Path("hole.scad").write_text(HOLE)
    run("init")
    return folder


def commit(path, old, new, cwd="."):
    file = Path(cwd, path)
    file.write_text(file.read_text().replace(old, new))
    return run("commit", "-m", new, cwd=cwd)


def volume(part):
    return partrev.build(part).solids[0].volume


def test_a_library_comes_from_the_same_revision(home, compiles):
    run("commit", "-m", "First")
    commit("hole.scad", "2, 2", "4, 4")
    assert (volume("plate.scad@HEAD~1"), volume("plate.scad@HEAD")) == pytest.approx((3 * 796, 3 * 784))
    assert len(run("log", "plate.scad", "--json").json["revisions"]) == 2
    assert "hole: size (2, 2, 9) mm → (4, 4, 9) mm" in run("diff", "HEAD~1", "HEAD").out
    compiles()
    assert "plate.scad" in run("where-used", "hole.scad").out
    assert compiles() == 0


def test_an_edit_reaches_through_a_library_that_uses_another(home, compiles):
    Path("hole.scad").write_text("use <pin.scad>\nmodule hole() pin();\n")
    Path("pin.scad").write_text(HOLE.replace("hole", "pin"))
    Path("partrev-policy.toml").write_text(POLICY.replace("warn", "block"))
    run("commit", "-m", "First")
    Path("pin.scad").write_text(HOLE.replace("hole", "pin").replace("2, 2", "3, 3"))
    verdicts = {each["path"]: each["verdict"] for each in run("impact", "--json").json["affected"]}
    assert verdicts["plate.scad"] == "changes"
    run("commit", "-m", "Wider")


@pytest.mark.parametrize("missing", ["none", "no-such-openscad"])
def test_without_openscad_nothing_is_blocked_or_lost(home, openscad, monkeypatch, missing):
    Path("top.asm.toml").write_text(ASSEMBLY)
    run("commit", "-m", "First")
    with monkeypatch.context() as elsewhere:
        elsewhere.setenv("PARTREV_OPENSCAD", missing)
        assert "not compiled" in commit("plate.scad", "= 40", "= 50").err
        assert "not compiled" in run("diff", "HEAD~1", "HEAD").out
        assert "not compiled" in refused("build", "plate.scad")
        commit("hole.scad", "2, 2", "4, 4")
    commit("plate.scad", "= 3", "= 4")
    assert volume("plate.scad@HEAD~2") == pytest.approx(3 * 996)
    assert "length 40 → 50" in run("diff", "HEAD~3", "HEAD~2").out
    assert "= 50" in next(line for line in run("blame", "plate.scad").lines if "length 50" in line)
    run("verify")


def test_versions_from_before_the_reader_are_compiled_only_when_asked_for(home, compiles, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.delitem(formats._FORMATS, ".scad")
        run("commit", "-m", "First")
        commit("plate.scad", "= 40", "= 50")
    run("log")
    run("verify", "--repair")
    assert compiles() == 0
    assert "length 40 → 50" in run("diff", "HEAD~1", "HEAD").out
    commit("plate.scad", "= 3", "= 4")
    assert "thickness 3 → 4" in run("diff", "HEAD~1", "HEAD").out
    run("verify")


def test_what_arrives_from_others_is_not_compiled(home, compiles, tmp_path):
    Path("partrev-policy.toml").write_text(POLICY)
    Path("top.asm.toml").write_text(ASSEMBLY)
    run("commit", "-m", "First")
    remote, other = tmp_path / "remote", tmp_path / "other"
    run("init", "--bare", remote)
    compiles()
    run("push", remote)
    run("clone", remote, other)
    assert compiles() == 0
    commit("plate.scad", "= 40", "= 50")
    commit("plate.scad", "= 3", "= 4", cwd=other)
    compiles()
    run("push", remote)
    assert compiles() == 0
    assert "not compiled" in run("pull", cwd=other).err
    assert compiles() == 0
    for command in (
        ["status"],
        ["log"],
        ["push"],
        ["verify", "--replay"],
        ["bundle", "create", tmp_path / "all.bundle"],
    ):
        run(*command, cwd=other)
        assert compiles() == 0, command
    assert volume(f"{other}/plate.scad@HEAD") == pytest.approx(4 * 996)


def test_a_merge_is_by_line_and_then_rebuilt(home, openscad):
    Path("plate.scad").write_text(PLATE + "assert(length * thickness < 200);\n")
    run("commit", "-m", "First")
    run("branch", "thick")
    commit("plate.scad", "= 40", "= 45")
    run("switch", "thick")
    commit("plate.scad", "= 3", "= 4")
    run("merge", "main")
    assert volume("plate.scad@HEAD") == pytest.approx(4 * 896)
    run("switch", "main")
    commit("plate.scad", "= 45", "= 60")
    assert "Assertion" in run("merge", "thick", status=1).out


def test_a_broken_program_is_committed_unless_a_gate_refuses_it(home, openscad):
    assert "syntax error" in commit("plate.scad", "= 40;", "= ;").err
    Path("partrev-policy.toml").write_text(POLICY)
    commit("plate.scad", "= ;", "= 40;")
    Path("plate.scad").write_text("cube(;")
    said = run("commit", "-m", "Broken", status=1)
    assert "syntax error" in said.out + said.err


@pytest.mark.parametrize(("unchecked", "status"), [("warn", 0), ("block", 1)])
def test_the_policy_says_whether_what_needs_openscad_gets_in(home, monkeypatch, unchecked, status):
    monkeypatch.setenv("PARTREV_OPENSCAD", "none")
    Path("partrev-policy.toml").write_text(POLICY.replace("warn", unchecked))
    run("commit", "-m", "First")
    Path("top.asm.toml").write_text(ASSEMBLY)
    Path("sign.csg").write_text('linear_extrude(height = 1) { text(text = "A"); }')
    said = run("commit", "-m", "More", status=status)
    assert "sign.csg: not checked" in said.out + said.err


def test_git_shows_a_csg_by_feature_and_its_server_compiles_nothing(home, compiles, tmp_path):
    def git(*words):
        identity = ["-c", "user.name=A", "-c", "user.email=a@example.org"]
        done = subprocess.run(["git", *identity, *words], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    Path("die.csg").write_text("cube(size = [1, 1, 1]);\n")
    Path("partrev-policy.toml").write_text(POLICY)
    git("init", "-q")
    git("init", "-q", "--bare", tmp_path / "server")
    git("add", "die.csg", "hole.scad", "plate.scad", "partrev-policy.toml")
    git("commit", "-m", "First")
    git("push", tmp_path / "server", "HEAD")
    Path("plate.scad").write_text(PLATE.replace("40", "50"))
    git("commit", "-am", "Longer")
    run("hooks", "install", "git")
    run("hooks", "install", "git", cwd=tmp_path / "server")
    Path("die.csg").write_text("cube(size = [1, 1, 2]);\n")
    assert "cube: size (1, 1, 1) mm → (1, 1, 2) mm" in git("diff")
    assert "not compiled" in git("push", tmp_path / "server", "HEAD")
    assert compiles() == 0


def test_a_program_keeps_its_features_under_a_newer_reader_without_openscad(openscad, tmp_path, monkeypatch):
    folder = Folder(tmp_path)
    for size in (10, 12):
        folder.commit({"a.scad": b"include <b.scad>\ncube(s);\n", "b.scad": b"s = %d;\n" % size}, f"Size {size}")
    models = [folder.repository.model("a.scad", revision) for revision in ("HEAD~1", "HEAD")]
    monkeypatch.setattr(formats, "READER_VERSION", formats.READER_VERSION + 1)
    monkeypatch.setenv("PARTREV_OPENSCAD", "none")
    assert [folder.repository.model("a.scad", revision) for revision in ("HEAD~1", "HEAD")] == models
    assert "Size 12" in run("blame", "a.scad", cwd=tmp_path).out
    assert folder.repository.verify().ok
