"""With the real git, whose hooks and drivers start partrev as a user's would."""

import json

import pytest

import partrev
from tests.hooks.vaults import BAD, EDITS, GOOD, ODD_MESSAGE, ODD_NAME, PRODUCT, GitFolder, box
from tests.manual import block_with, commands
from tests.repositories import Folder, plate
from tests.transcript import run

POLICY = "partrev-policy.toml"


def bracket(edit=""):
    return {"bracket.FCStd": (EDITS / f"bracket{edit}.FCStd").read_bytes()}


@pytest.fixture
def server(git, tmp_path):
    bare = GitFolder.made(tmp_path / "server.git", "--bare")
    git("remote", "add", "origin", bare.root.as_uri())
    run("hooks", "install", "git", bare.root)
    return bare


def test_diff_and_log_speak_of_features(git):
    git.commit({**bracket(), ODD_NAME: plate(), "cut.FCStd": b"PK"})
    git.commit({**bracket("-cell"), ODD_NAME: plate(radius=6), "cut.FCStd": b"PK!"})
    run(*commands(block_with("docs/git.md", "hooks install git"))[0], cwd=git.root)
    said = git("diff", "HEAD^", "HEAD")
    assert f"{ODD_NAME}: 1 feature changed" in said
    assert "radius 5 mm → 6 mm" in said
    assert "cut.FCStd: changed" in said
    for line in run("diff", EDITS / "bracket.FCStd", EDITS / "bracket-cell.FCStd").lines[1:]:
        assert line in said
    log = git("log", "-p", "-1")
    assert "-  bore.radius = 5.0 mm\n+  bore.radius = 6.0 mm" in log
    assert "+not read (the file is truncated" in log
    assert not (git.root / "pwned").exists()
    assert not (git.root / ".partrev").exists()


@pytest.mark.parametrize("store", ["git", "lfs"])
def test_git_merges_two_freecad_edits_into_a_file_that_builds(request, store):
    git = request.getfixturevalue(store)
    git.commit(bracket())
    git("switch", "-c", "other")
    git.commit(bracket("-relabelled"))
    git("switch", "main")
    git.commit(bracket("-dimension"))
    run("hooks", "install", "git", cwd=git.root)
    git("merge", "other", "-m", "Merge")
    merged, built = git.root / "bracket.FCStd", partrev.build(git.root / "bracket.FCStd")
    assert built.ok
    assert built.solids[0].volume == pytest.approx(partrev.build(EDITS / "bracket-dimension.FCStd").solids[0].volume)
    labels = [
        [f.label for f in partrev.compare(each, each).parts[0].features]
        for each in (merged, EDITS / "bracket-relabelled.FCStd")
    ]
    assert sorted(labels[0]) == sorted(labels[1])
    assert git("show", "--no-textconv", "HEAD:bracket.FCStd").startswith("version https://git-lfs") == (store == "lfs")
    assert not git("status", "--short")


def test_a_conflict_stops_gits_merge_and_is_resolved_by_value(git):
    git.commit({ODD_NAME: plate()})
    git("switch", "-c", "other")
    git.commit({ODD_NAME: plate(length=120, radius=6)})
    git("switch", "main")
    git.commit({ODD_NAME: plate(radius=7)})
    run("hooks", "install", "git", cwd=git.root)
    assert "[bore.radius]" in git("merge", "other", ok=False)
    assert (git.root / ODD_NAME).read_bytes() == plate(radius=7)
    assert "bore.radius" in run("hooks", "resolve", "--", ODD_NAME, cwd=git.root, status=1).out
    run("hooks", "resolve", "--resolve", "bore.radius=8", "--", ODD_NAME, cwd=git.root)
    assert not partrev.compare(git.root / ODD_NAME, _saved(git, plate(length=120, radius=8))).changed
    git("commit", "--no-edit")


def _saved(git, data):
    (file := git.root.parent / "expected.part.toml").write_bytes(data)
    return file


def test_pre_commit_checks_what_is_staged_and_commit_msg_the_change_order(git):
    git.commit(PRODUCT)
    run("hooks", "install", "git", cwd=git.root)
    (git.root / "plate.part.toml").write_bytes(BAD["mass"][0]["plate.part.toml"])
    git("add", "--all")
    (git.root / "plate.part.toml").write_bytes(GOOD["plate.part.toml"])
    assert "blocked [mass]" in git("commit", "-m", "Longer", ok=False)
    assert "blocked [released]" in git.commit(BAD["released"][0], "Longer", ok=False)
    git.commit({ODD_NAME: box()}, f"{ODD_MESSAGE} ECO-1")
    assert not (git.root / "pwned").exists()


def test_install_keeps_hooks_that_are_there_and_can_be_undone(git):
    hook, attributes = git.root / ".git/hooks/pre-commit", git.root / ".git/info/attributes"
    hook.write_text('#!/bin/sh\nbasename "$0" >> ../ran\ntest ! -e stop\n')
    hook.chmod(0o755)
    attributes.write_text("*.pdf binary\n")
    before = {file: file.read_bytes() for file in (git.root / ".git").rglob("*") if file.is_file()}
    for _ in range(2):
        run("hooks", "install", "git", cwd=git.root)
    git.commit({"stop": b""}, ok=False)
    assert (git.root.parent / "ran").read_text() == "pre-commit\n"
    run("hooks", "uninstall", "git", cwd=git.root)
    assert {file: file.read_bytes() for file in before} == before
    assert set(hook.parent.iterdir()) <= before.keys()


def test_the_server_refuses_each_rules_bad_push_and_takes_a_good_one(git, server, tmp_path):
    keeper = Folder(tmp_path / "keeper")
    keeper.repository.configure("user.name", "Holder")
    keeper.commit({"notes.txt": b""})
    run("lock", "notes.txt", cwd=keeper.root)
    git.commit(PRODUCT)
    git("push", "origin", "main")
    run("hooks", "install", "git", server.root, "--repository", keeper.root)
    for rule, (files, words) in {**BAD, "locks": ({"notes.txt": b"x"}, "notes.txt: it is locked by Holder")}.items():
        git.commit(files)
        assert f"remote: blocked [{rule}] {words}" in git("push", "origin", "main", ok=False)
        git("reset", "--hard", "HEAD^")
    git.commit({**GOOD, ODD_NAME: box()}, ODD_MESSAGE)
    git("push", "origin", "main")
    assert server("rev-parse", "main") == git("rev-parse", "main")


def test_the_server_handles_new_and_deleted_branches_and_force_pushes(git, server):
    git.commit({name: data for name, data in PRODUCT.items() if name != POLICY})
    git.commit(PRODUCT)
    git.commit(GOOD)
    git("push", "origin", "main", "main:copy")
    git("switch", "-c", "early", "main~2")  # from before the policy
    git.commit(BAD["mass"][0])
    assert "blocked [mass]" in git("push", "origin", "early", ok=False)
    assert "blocked [mass]" in git("push", "--force", "origin", "early:main", ok=False)
    git("switch", "-c", "rewritten", "main^")
    git.commit(BAD["released"][0], "No order")
    git.commit({"notes.txt": b""}, "ECO-1")  # for another commit
    assert "blocked [released]" in git("push", "--force", "origin", "rewritten:main", ok=False)
    git("push", "--force", "origin", "main^:refs/heads/main")
    git("push", "origin", ":copy")
    assert server("branch", "--format=%(refname:short)") == "main\n"


def test_the_server_follows_git_lfs(lfs, server):
    lfs.commit({POLICY: b"", **bracket()})
    lfs("push", "origin", "main")
    lfs.commit(bracket("-cell"))
    said = lfs("push", "--no-verify", "origin", "main", ok=False)  # so its content is not uploaded
    assert "blocked [rebuilds] bracket.FCStd: not checked: Git LFS does not hold" in said
    lfs("push", "origin", "main")
    lfs.commit({"bracket.FCStd": bracket()["bracket.FCStd"][:900]})
    assert "bracket.FCStd: the file is truncated" in lfs("push", "origin", "main", ok=False)


def test_a_pull_request_is_checked_from_its_fork_under_the_targets_policy(git):
    git.commit({name: data for name, data in PRODUCT.items() if name != POLICY})
    git("switch", "-c", "longer")
    git.commit(BAD["mass"][0])
    git("switch", "main")
    git.commit(PRODUCT)
    said = run("check", "--git", "main", "longer", "--format", "markdown", cwd=git.root, status=1).out
    assert "| **blocked** | mass |" in said
    assert "(100, 60, 10) mm → (110, 60, 10) mm" in said
    assert json.loads(run("check", "--git", "main", "longer", "--json", cwd=git.root, status=1).out)["paths"] == [
        "plate.part.toml"
    ]


def test_a_dependent_whose_large_file_is_missing_is_named_until_it_is_there(lfs):
    lfs.commit({POLICY: b"", "a.part.toml": box(), **bracket()})
    lfs.commit({"a.part.toml": box(11)})
    objects = lfs.root / ".git/lfs/objects"
    objects.rename(objects.with_name("away"))
    said = run("check", "--git", cwd=lfs.root, status=1).out
    assert "blocked [dependents] bracket.FCStd: not checked: what it uses is unknown" in said
    objects.with_name("away").replace(objects)
    assert run("check", "--git", cwd=lfs.root).lines == ["Passed: 1 file checked."]


def test_what_the_server_has_accepted_is_not_judged_again_by_a_pull_or_a_branch(git, server, tmp_path):
    keeper = Folder(tmp_path / "keeper")
    keeper.repository.configure("user.name", "Holder")
    keeper.commit({"notes.txt": b""})
    run("lock", "notes.txt", cwd=keeper.root)
    git.commit({POLICY: b""})
    git("branch", "side")
    git.commit({"notes.txt": b"before the lock"})
    git("push", "--set-upstream", "origin", "main", "side")
    git("reset", "--hard", "side")
    git.commit({"mine.txt": b""})
    for each in (git, server):
        run("hooks", "install", "git", each.root, "--repository", keeper.root)
    git("pull", "--no-rebase", "--no-edit")
    git("push", "origin", "main:side")


def test_the_log_of_a_part_that_needs_other_files_is_its_text(git):
    part = b'shared = ["v.vars.toml"]\n[[feature]]\nname = "p"\nkind = "box"\nsize = [100, 60, "t"]\n'
    git.commit({"v.vars.toml": b"[variables]\nt = 10\n", "p.part.toml": part})
    git.commit({"p.part.toml": part.replace(b"100", b"110")})
    run("hooks", "install", "git", cwd=git.root)
    assert '-size = [100, 60, "t"]\n+size = [110, 60, "t"]' in git("log", "-p", "-1")


def test_install_leaves_hooks_that_git_tracks_alone(git):
    git.commit({".githooks/pre-commit": b"#!/bin/sh\n"})
    git("config", "core.hooksPath", ".githooks")
    assert "The gate is NOT set up" in run("hooks", "install", "git", cwd=git.root).out
    assert not git("status", "--short")
    assert "git-merge" in git("config", "merge.partrev.driver")
