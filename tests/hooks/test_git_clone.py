"""The whole product in a clone of real git, with a bare remote and no repository of our own."""

import json
import shutil
import subprocess
import zipfile

import psutil
import pytest
from fastapi.testclient import TestClient

from partrev import Repository
from partrev.api.repository import file_pairs
from partrev.base.programs import PARTREV
from partrev.web.app import create_app
from tests.conftest import ROOT
from tests.hooks.vaults import PRODUCT, GitFolder, box, write
from tests.manual import block_with
from tests.repositories import fcstd, plate
from tests.transcript import refused, run

LEDGER = "partrev-ledger"
RELEASED = "it is released as A, and changes with no change order"


@pytest.fixture(autouse=True)
def here(git, tmp_path, monkeypatch):
    monkeypatch.chdir(git.root)
    yield
    assert not list(tmp_path.rglob(".partrev"))


@pytest.fixture
def hub(git, tmp_path):
    made = GitFolder.made(tmp_path / "hub.git", "--bare")
    git("remote", "add", "origin", made.root)
    return made


@pytest.fixture
def clone(hub, tmp_path):
    def make(name, *options):
        hub("clone", *options, hub.root.as_uri(), tmp_path / name)
        return GitFolder(tmp_path / name)

    return make


@pytest.fixture
def released(git, hub):
    git.commit({"partrev-policy.toml": b"", "a.part.toml": plate(), "b.part.toml": box()}, "Draw")
    git.commit({"b.part.toml": box(11)}, "Widen")
    git("push", "origin", "main")
    run("release", "issue", "a.part.toml")


def test_the_manuals_walkthrough_and_then_a_fresh_clone(git, hub, clone, tmp_path, monkeypatch):
    write(git.root, {"bracket.FCStd": (ROOT / "examples" / "bracket.FCStd").read_bytes()})
    script = f'partrev() {{ "{PARTREV[0]}" -m partrev "$@"; }}\n{block_with("docs/git.md", "git switch -c")}'
    done = subprocess.run(["sh", "-e", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Base plate: length 10 mm → 12 mm" in (tmp_path / "change.html").read_text()
    assert "bracket" in (tmp_path / "report.html").read_text()

    fresh = clone("fresh")
    monkeypatch.chdir(fresh.root)
    assert run("change", "show", "ECO-1", "--json").json["state"] == "released"
    letters = [Repository().resolve(letter, "bracket.FCStd") for letter in "AB"]
    assert letters == fresh("rev-parse", "HEAD~1", "HEAD").split()
    run("release", "export", "bracket.FCStd", "-o", tmp_path / "package.zip")
    with zipfile.ZipFile(tmp_path / "package.zip") as package:
        (name,) = (name for name in package.namelist() if name.endswith("bracket.FCStd"))
        assert package.read(name) == (fresh.root / "bracket.FCStd").read_bytes()
    run("hooks", "install", "git")
    run("set", "bracket.FCStd", "Pad.Length=13")
    assert "it is released as B, and changes with no change order" in fresh.commit({}, ok=False)


@pytest.mark.parametrize("options", [(), ("--depth", "1"), ("--single-branch",), ("--filter=blob:none",)])
def test_any_clone_in_ci_refuses_an_edit_to_a_released_part(released, hub, clone, options):
    hub("config", "uploadpack.allowFilter", "true")
    ci = clone("ci", *options)
    ci.commit({"a.part.toml": plate(110)})
    assert RELEASED in run("check", "--git", status=1, cwd=ci.root).out
    assert RELEASED in run("check", "HEAD~1", "HEAD", status=1, cwd=ci.root).out
    ci.commit({"b.part.toml": box(12)})
    run("check", "--git", cwd=ci.root)


def test_a_clone_that_cannot_learn_of_the_releases_says_so(released, hub, clone, tmp_path):
    ci = clone("ci", "--depth", "1")
    hub.root.rename(tmp_path / "gone")
    ci.commit({"a.part.toml": plate(110)})
    assert "origin could not be asked for the releases" in run("check", "--git", status=1, cwd=ci.root).out
    assert "Nothing was recorded" in refused("lock", "a.part.toml", cwd=ci.root)


def test_a_shallow_clone_cannot_tell_where_a_released_part_went(released, git, clone):
    git.commit({"a.part.toml": None, "moved.part.toml": plate()}, "ECO-1: move it")
    git("push", "origin", "main")
    for name, options, words in (("whole", (), RELEASED), ("ci", ("--depth", "1"), "whether a.part.toml was moved")):
        (other := clone(name, *options)).commit({"moved.part.toml": plate(110)})
        assert words in run("check", "--git", status=1, cwd=other.root).out


def test_a_shallow_clone_says_what_it_cannot_know_until_it_is_whole(released, git, clone, monkeypatch):
    git.commit({"b.stl": b"solid b\nendsolid b\n"})
    git.commit({"b.part.toml": box(12)})
    git("push", "origin", "main")
    monkeypatch.chdir((shallow := clone("shallow", "--depth", "1")).root)
    said = run("blame", "a.part.toml", "plate", "--json")
    added = said.json["features"][0]["added"]
    assert (added["author"], added["or_earlier"]) == ("unknown", True) and "shallow" in said.err
    assert [(each["is_cut"], each["changes"]) for each in run("log", "--json").json["revisions"]] == [(True, [])]
    assert "git fetch --unshallow" in refused("diff", "HEAD~1") and "shallow" in refused("show")
    assert [(each["path"], each["kind"]) for each in run("status", "--json").json["stale"]] == [("b.stl", "unchecked")]
    shallow("fetch", "--unshallow")
    assert Repository().blame("a.part.toml", "plate").features[0].added.message == "Draw"
    assert [(each["path"], each["kind"]) for each in run("status", "--json").json["stale"]] == [("b.stl", "export")]


def test_two_clones_that_release_at_once_never_share_a_letter(released, git, hub, clone):
    # The remote holds the first push back until the second has begun, so both have read the same ledger.
    wait = 'touch "began-$$"; for n in $(seq 600); do [ "$(ls began-* | wc -l)" -ge 2 ] && break; sleep .1; done'
    write(hub.root, {"hooks/pre-receive": f"#!/bin/sh\n{wait}\n".encode()})
    (hub.root / "hooks/pre-receive").chmod(0o755)
    clones = [git, clone("other")]
    for at, each in enumerate(clones):
        each.commit({"a.part.toml": plate(110 + at)})
    words = [*PARTREV, "release", "issue", "a.part.toml", "--json"]
    racing = [subprocess.Popen(words, cwd=each.root, stdout=subprocess.PIPE) for each in clones]
    letters = [json.loads(each.communicate()[0])["letter"] for each in racing]
    assert sorted(letters) == ["B", "C"] and len(list(hub.root.glob("began-*"))) == 3
    third = Repository(clone("third").root)
    assert [third.read("a.part.toml", letter) for letter in letters] == [plate(110), plate(111)]


def test_a_server_enforces_releases_and_locks_and_keeps_the_ledger(released, git, hub, clone):
    run("hooks", "install", "git", hub.root)
    run("lock", "b.part.toml")
    other = clone("other")
    other("config", "user.name", "Other")
    other("config", "user.email", "other@example.com")
    for files, words in (({"a.part.toml": plate(110)}, RELEASED), ({"b.part.toml": box(13)}, "locked by Tester")):
        other("reset", "--hard", "origin/main")
        other.commit(files)
        assert words in other("push", ok=False)
    run("release", "submit", "b.part.toml", cwd=other.root)  # which takes the commit there, but not past the gate
    assert "locked by Tester" in other("push", "origin", "HEAD:refs/heads/new", ok=False)
    assert "removes" in other("push", "origin", f":{LEDGER}", ok=False)
    assert "removes" in other("push", "--force", "origin", f"origin/{LEDGER}~1:refs/heads/{LEDGER}", ok=False)


def test_commits_that_were_released_before_their_push_need_no_order(released, git, hub):
    run("hooks", "install", "git", hub.root)
    git.commit({"b.part.toml": box(12)})
    run("release", "issue", "b.part.toml")
    git.commit({"b.part.toml": box(13)})
    assert RELEASED in git("push", "origin", "main", ok=False)
    git("push", "origin", "main~1:refs/heads/main")


def test_a_deleted_ledger_comes_back_with_the_next_step(released, git, hub):
    hub("branch", "-D", LEDGER)
    git("fetch", "--prune")
    git.commit({"a.part.toml": plate(110)})
    assert run("release", "issue", "a.part.toml", "--json").json["letter"] == "B"
    assert Repository(hub.root).read("a.part.toml", "A") == plate()


def test_what_was_recorded_before_there_was_a_remote_is_joined_or_refused(released, git, hub, clone):
    for name, part in (("apart", "b.part.toml"), ("rival", "a.part.toml")):
        other = clone(name)
        other("remote", "remove", "origin")
        other.commit({"a.part.toml": plate(120)})
        run("release", "issue", part, cwd=other.root)
        other("remote", "add", "origin", hub.root)
    run("lock", "a.part.toml", cwd=other.root.with_name("apart"))
    assert set(Repository(hub.root).release_states()) == {"a.part.toml", "b.part.toml"}
    assert "both here and on origin" in refused("lock", "b.part.toml", cwd=other.root)
    assert Repository(other.root).read("a.part.toml", "A") == plate()


def test_a_release_outlasts_a_squash_and_the_loss_of_its_branch(released, git, hub, clone):
    git("switch", "-c", "side")
    git.commit({"new.part.toml": box(20)})
    run("release", "issue", "new.part.toml")
    git("switch", "main")
    git("merge", "--squash", "side")
    git("commit", "-m", "Squashed")
    git("push", "origin", "main")
    hub("gc", "--prune=now")
    fresh = Repository(clone("fresh").root)
    assert fresh.release_states()["new.part.toml"].state == "released"
    assert fresh.read("new.part.toml", "A") == box(20)


def test_git_lfs_fetches_an_old_version_when_it_is_needed(lfs, hub, clone, tmp_path):
    run("hooks", "install", "git")
    lfs("lfs", "install")  # which refuses if one of its hooks is taken
    for length in (1, 2, 3):
        lfs.commit({"a.FCStd": fcstd(Box=(length, 5, 5))})
    lfs("push", "origin", "main")
    other = clone("other")
    assert run("status", "--json", cwd=other.root).json["clean"]
    assert "2 mm → 3 mm" in run("diff", "HEAD~1", cwd=other.root).out
    hub.root.rename(tmp_path / "gone")
    assert "Git LFS does not hold" in refused("blame", "a.FCStd", cwd=other.root)
    (tmp_path / "gone").rename(hub.root)
    assert run("blame", "a.FCStd", "--json", cwd=other.root).json["unread"] == []


def test_a_work_tree_has_its_own_head_and_shares_the_releases(released, git, tmp_path):
    git("worktree", "add", "--detach", tmp_path / "second", "HEAD~1")
    run("hooks", "install", "git")
    second = GitFolder(tmp_path / "second")
    assert run("status", "--json", cwd=second.root).json["head"] == git("rev-parse", "HEAD~1").strip()
    assert RELEASED in second.commit({"a.part.toml": plate(110)}, ok=False)
    assert [part["path"] for part in run("diff", "--json", cwd=second.root).json["parts"]] == ["a.part.toml"]
    assert run("status", "--json").json["clean"]


def test_windows_line_ends_and_a_sparse_checkout_are_no_change(released, git, clone):
    git.commit({"sub/c.part.toml": box(), "notes.txt": b"one\ntwo\nthree\n"})
    git("push", "origin", "main")
    other = clone("other", "--config", "core.autocrlf=true", "--sparse")
    assert b"\r\n" in (other.root / "b.part.toml").read_bytes() and not (other.root / "sub").exists()
    assert run("status", "--json", cwd=other.root).json["clean"]
    run("release", "issue", "b.part.toml", cwd=other.root)
    assert Repository(other.root).read("b.part.toml", "A") == box(11)
    write(other.root, {"notes.txt": b"one\r\n2\r\nthree\r\n"})
    said = run("diff", cwd=other.root).out
    assert "two" in said and "-one" not in said.replace(" ", "") and "line end" not in said


def test_the_parts_of_a_submodule_count_once_it_is_there(git, hub, clone, tmp_path, monkeypatch):
    git("config", "--global", "protocol.file.allow", "always")
    library = GitFolder.made(tmp_path / "library")
    library.commit({"pin.part.toml": box()})
    git("submodule", "add", library.root, "lib")
    git.commit({"pair.asm.toml": PRODUCT["pair.asm.toml"].replace(b'"pin', b'"lib/pin')})
    GitFolder(git.root / "lib").commit({"pin.part.toml": box(9)})
    assert [each["path"] for each in run("status", "--json").json["changes"]] == ["lib/pin.part.toml"]
    git.commit({})
    assert "pair.asm.toml" in run("impact", "HEAD~1", "HEAD", "--no-rebuild").out
    git("push", "origin", "main~1:refs/heads/main")
    monkeypatch.chdir((other := clone("other")).root)
    assert Repository().project.uses("pair.asm.toml@HEAD").problems
    other("submodule", "update", "--init")
    assert not Repository().project.uses("pair.asm.toml@HEAD").problems
    assert run("status", "--json").json["clean"]


def test_the_browser_shows_gits_history(released, git):
    with TestClient(create_app(Repository()), base_url="http://127.0.0.1") as client:
        head = git("rev-parse", "HEAD").strip()
        assert "a.part.toml" in client.get("/").text
        assert [each["id"] for each in client.get("/api/history").json()["revisions"]] == git(
            "rev-list", "HEAD"
        ).split()
        assert "Widen" in client.get("/revision", params={"rev": head}).text


def test_a_diff_of_many_files_reads_them_through_few_processes(git):
    for text in (b"one", b"two"):
        git.commit({f"{number}.txt": text + b" %d" % number for number in range(30)})
    pairs = file_pairs(Repository(), "HEAD~1", "HEAD", ())
    assert all(pair.old.data != pair.new.data for pair in pairs)
    assert len([each for each in psutil.Process().children() if str(git.root) in each.cmdline()]) == 1


def test_gits_own_names_for_revisions(git):
    for length in (100, 110, 120):
        git.commit({"a.part.toml": plate(length)}, f"Make it {length}")
    git("tag", "-a", "-m", "Tagged", "v1", "HEAD~2")
    git("commit", "--amend", "-m", "Amended")
    for name in ("v1", "HEAD@{1}", "main@{1}~1", "v1^{}", "refs/tags/v1"):
        assert Repository().resolve(name) == git("rev-parse", f"{name}^{{commit}}").strip()
    assert Repository().read("a.part.toml", "v1") == plate(100)
    assert git("rev-parse", "HEAD@{1}").strip() not in run("find", "box", "--json").out


def test_git_alone_changes_history(git):
    git.commit({"a.part.toml": plate()})
    write(git.root, {"a.part.toml": plate(110), "new.txt": b"x", "staged.txt": b"y"})
    git("add", "staged.txt")
    for words in ("commit -m x", "switch -c b", "branch b", "merge main", "revert HEAD", "push", "pull", "gc", "watch"):
        assert "this is a git clone" in refused(*words.split())
    made = run("commit", "--git", "-m", "# Longer", "a.part.toml", "new.txt", "--json").json["id"]
    assert git("show", "--format=%H %s", "--name-only").split() == [made, "#", "Longer", "a.part.toml", "new.txt"]
    assert git("status", "--short") == "A  staged.txt\n"


def test_a_move_that_the_gate_refuses_changes_nothing(released, git):
    run("hooks", "install", "git")
    assert "no change order" in run("mv", "a.part.toml", "sub/", status=1).err
    assert git("status", "--short") == "" and not (git.root / "sub").exists()


def test_a_folder_that_git_ignores_is_a_plain_folder(git):
    git.commit({".gitignore": b"scratch/\n", **{f"scratch/{name}": PRODUCT[name] for name in PRODUCT}})
    assert "pin.part.toml" in run("bom", "pair.asm.toml", cwd=git.root / "scratch").out


def test_an_output_in_a_folder_that_git_ignores_is_replaced_as_in_a_plain_one(git):
    git.commit({".gitignore": b"out/\n", "a.part.toml": plate(), "out/m.part.toml": b"an earlier result"})
    run("merge-file", *["a.part.toml"] * 3, "-o", "out/m.part.toml")
    assert (git.root / "out/m.part.toml").read_bytes() == plate()


def test_a_file_with_windows_line_ends_is_put_back_as_it_was_and_may_be_restored(released, git, clone, monkeypatch):
    monkeypatch.chdir((windows := clone("windows", "-c", "core.autocrlf=true")).root)
    run("hooks", "install", "git")
    run("mv", "a.part.toml", "c.part.toml", status=1)
    assert (windows.root / "a.part.toml").read_bytes() == plate().replace(b"\n", b"\r\n")
    assert windows("status", "--short") == ""
    run("restore", "b.part.toml@HEAD~1")
    assert (windows.root / "b.part.toml").read_bytes() == box()
    write(windows.root, {"b.part.toml": box(12).replace(b"\n", b"\r\n")})
    assert "not committed" in refused("restore", "b.part.toml")
    run("mv", "a.part.toml", "c.part.toml", "-m", "ECO-1: move it")


def test_a_move_keeps_an_edit_that_git_was_told_to_overlook(git):
    git.commit({"a.part.toml": plate()})
    git("update-index", "--assume-unchanged", "a.part.toml")
    write(git.root, {"a.part.toml": plate(110)})
    assert "a.part.toml" in refused("mv", "a.part.toml", "b.part.toml")
    assert (git.root / "a.part.toml").read_bytes() == plate(110)


@pytest.mark.parametrize("operation", ["merge", "rebase", "cherry-pick"])
def test_gits_conflicts_are_shown_and_never_committed(git, operation):
    git.commit({"a.FCStd": fcstd(Box=(1, 2, 3)), "notes.txt": b"1"})
    git("switch", "-c", "side")
    git.commit({"a.FCStd": fcstd(Box=(4, 2, 3))})
    git("switch", "main")
    git.commit({"a.FCStd": fcstd(Box=(5, 2, 3))})
    git(operation, "side", ok=False)
    said = run("status").out
    assert "conflict a.FCStd" in said and f"git {operation} --abort" in said and "Nothing to commit" not in said
    assert "partrev hooks resolve" in refused("resolve")
    write(git.root, {"a.FCStd": fcstd(Box=(6, 2, 3))})
    refused("commit", "--git", "-m", "Too early")
    git(operation, "--abort")
    assert "Nothing to commit" in run("status").out


def test_the_index_outlasts_a_move_of_all_history_into_git_lfs(lfs):
    (lfs.root / ".gitattributes").unlink()
    for length in (1, 4):
        lfs.commit({"a.FCStd": fcstd(Box=(length, 2, 3))})
    before = run("diff", "HEAD~1", "HEAD").out
    lfs("lfs", "migrate", "import", "--everything", "--include=*.FCStd")
    lfs("reflog", "expire", "--expire=now", "--all")
    lfs("gc", "--prune=now")
    assert run("diff", "HEAD~1", "HEAD").out.splitlines()[:2] == before.splitlines()[:2]
    run("restore", "a.FCStd@HEAD~1")


def test_a_hook_of_one_repository_can_ask_about_another(released, git, tmp_path, monkeypatch):
    (other := GitFolder.made(tmp_path / "other")).commit({"c.part.toml": box()}, "Elsewhere")
    monkeypatch.chdir(other.root)
    monkeypatch.setenv("GIT_DIR", str(other.root / ".git"))
    monkeypatch.setenv("GIT_INDEX_FILE", str(other.root / ".git/index"))
    assert [entry.message for entry in Repository(git.root).log()] == ["Widen", "Draw"]
    assert Repository(git.root).status().clean


def test_a_part_that_git_ignores_is_still_in_the_bill(git):
    pair = PRODUCT["pair.asm.toml"].replace(b'"pin.', b'"bought/pin.', 1)
    git.commit(
        {".gitignore": b"bought/\npin.*", "pair.asm.toml": pair, "bought/pin.part.toml": box(), "pin.part.toml": box()}
    )
    said = run("bom", "pair.asm.toml", "--flat").out
    assert "bought/pin.part.toml" in said and said.count("pin.part.toml") == 2
    assert Repository().project.uses("pair.asm.toml").problems == []
    assert run("diff", "--json").json["parts"] == []


def test_a_clone_that_git_will_not_open_is_a_plain_folder_with_a_warning(released, git, monkeypatch, caplog):
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    assert "b.part.toml" in run("bom", "b.part.toml").out
    assert "releases and locks are left out" in caplog.text and "safe.directory" in refused("log")


def test_a_damaged_or_deleted_index_changes_no_answer(released, git):
    before = run("blame", "b.part.toml").out, run("release", "list").out
    (git.root / ".git/partrev/index/store.sqlite").write_bytes(b"no database" * 1000)
    assert (run("blame", "b.part.toml").out, run("release", "list").out) == before
    run("verify", "--repair")
    assert (run("blame", "b.part.toml").out, run("release", "list").out) == before


def test_recorded_operations_follow_the_push_also_after_a_rebase(git, hub, clone, tmp_path_factory):
    """The stored repository has a journal from its last commit to the file on disk."""
    shutil.unpack_archive(ROOT / "tests" / "fixtures" / "operations-1.zip", own := tmp_path_factory.mktemp("own"))
    git.commit({"bracket.FCStd": Repository(own).read("bracket.FCStd")}, "Draw")
    git("push", "origin", "main")
    run("hooks", "install", "git")
    (journals := git.root / ".git/partrev/journal").mkdir(parents=True)
    for file in (own / ".partrev/journal").glob("*.journal"):
        shutil.copy(file, journals)
    git.commit({"bracket.FCStd": (own / "bracket.FCStd").read_bytes()}, "Round it")

    def names(folder):
        return [each.name for each in Repository(folder.root).operations("bracket.FCStd")]

    assert names(git) == ["Round"]
    (other := clone("other")).commit({"notes.txt": b"x"})
    other("push")
    git("pull", "--rebase", "origin", "main")
    assert LEDGER not in hub("branch")  # work that is not pushed stays here
    git("push", "origin", "main")
    assert not list(journals.iterdir())
    other("pull", "origin", "main")
    assert names(other) == []
    other("fetch")
    assert names(other) == names(git) == ["Round"]
    assert "(Round)" in run("blame", "bracket.FCStd", cwd=other.root).out
