"""What history must answer, whether our own store keeps it or git does."""

import hashlib
import re
import threading

import pytest

from partrev import Repository
from partrev.repo.layout import open_store
from partrev.storage import ancestry
from tests.conftest import ROOT
from tests.hooks.vaults import PRODUCT, GitFolder, box, write
from tests.repositories import fcstd, plate
from tests.transcript import refused, run


class InOurStore:
    def __init__(self, root):
        self.root = root

    def begin(self):
        run("init", cwd=self.root)

    def commit(self, files, message="Edit"):
        write(self.root, files)
        return run("commit", "-m", message, "--json", cwd=self.root).json["id"]

    def do(self, *words):
        run(*words, cwd=self.root)

    def shared(self, hub, other):
        run("init", "--bare", hub)
        run("push", hub, cwd=self.root)
        run("clone", hub, other)


class InGit(GitFolder):
    def begin(self):
        self("init")

    def commit(self, files, message="Edit"):
        super().commit(files, message)
        return self("rev-parse", "HEAD").strip()

    def do(self, *words):
        self(*words)

    def shared(self, hub, other):
        GitFolder.made(hub, "--bare")
        self("remote", "add", "origin", hub)
        self("push", "origin", "main")
        self("clone", hub, other)


@pytest.fixture(params=[InOurStore, InGit], ids=["own", "git"])
def keeper(request, git, tmp_path, monkeypatch):
    (root := tmp_path / "parts").mkdir()
    monkeypatch.chdir(root)
    (made := request.param(root)).begin()
    yield made
    assert (root / ".partrev").exists() == (request.param is InOurStore)


def test_revisions_trees_and_bytes(keeper):
    first = keeper.commit({"a.FCStd": fcstd(Box=(1, 2, 3)), "é/b c.txt": b"one\n"}, "First\n\nWith more.")
    keeper.do("switch", "-c", "side")
    side = keeper.commit({"é/b c.txt": None, "new.txt": b"\0\xff"})
    keeper.do("switch", "main")
    main = keeper.commit({"a.FCStd": fcstd(Box=(4, 2, 3))})
    keeper.do("merge", "side", "-m", "Join")
    with open_store(keeper.root) as store:
        history = store.history
        branch, merge = history.head()
        assert (branch, history.refs("branch/")) == ("main", {"main": merge, "side": side})
        assert history.revision(merge).parents == (main, side)
        assert history.revision(first).message == "First\n\nWith more."
        files = {version.path: version.file for version in history.tree(merge).values()}
        saved = {"a.FCStd": fcstd(Box=(4, 2, 3)), "new.txt": b"\0\xff"}
        assert files == {path: hashlib.sha256(data).hexdigest() for path, data in saved.items()}
        assert {path: store.objects.get(file) for path, file in files.items()} == saved
        assert ancestry.merge_bases(store, [main], [side]) == [first]
        assert ancestry.since(store, merge, [main]) == [side, merge]
    repository = Repository()
    assert [repository.resolve(name) for name in ("HEAD^2", "main~2", side[:8])] == [side, first, side]
    assert [entry.id for entry in repository.log("a.FCStd")] == [main, first]
    assert "does not go back" in refused("diff", "HEAD~3")
    assert "no such revision" in refused("log", "a.FCStd@nowhere")


def test_a_part_is_followed_through_a_rename_with_an_edit(keeper):
    first = keeper.commit({"a.FCStd": fcstd(Box=(11, 22, 33), Lid=(44, 55, 66), uid="x")})
    second = keeper.commit({"a.FCStd": None, "sub/b.FCStd": fcstd(Box=(12, 22, 33), Lid=(44, 55, 66), uid="x")})
    (blamed,) = run("blame", "sub/b.FCStd", "Box", "--json").json["features"]
    by = {field["name"]: field["revision"]["id"] for field in blamed["fields"]}
    assert (by["Length"], by["Width"]) == (second, first)
    assert "a.FCStd → sub/b.FCStd" in run("diff", "HEAD~1", "HEAD").out
    assert run("find", "box", "--json").out.count(first) >= 1


def test_a_part_changes_with_the_variables_that_it_reads(keeper):
    part = b'shared = ["sizes.vars.toml"]\n' + box().replace(b"[10,", b'["wide",')
    keeper.commit({"block.part.toml": part, "sizes.vars.toml": b"[variables]\nwide = 10\n"})
    second = keeper.commit({"sizes.vars.toml": b"[variables]\nwide = 12\n"})
    assert Repository().log("block.part.toml")[0].id == second
    assert Repository().model("block.part.toml").variables["wide"].value == 12
    assert "block.part.toml" in run("diff", "HEAD~1", "HEAD").out


def test_the_working_copy(keeper):
    keeper.commit({"a.part.toml": plate(), "gone.txt": b"x", "same.txt": b"y"})
    write(keeper.root, {"a.part.toml": plate(110), "gone.txt": None, "d/new.stl": b"z", "a.20270101-101010.FCBak": b""})
    changes = [(each["state"], each["path"]) for each in run("status", "--json").json["changes"]]
    assert changes == [("modified", "a.part.toml"), ("added", "d/new.stl"), ("removed", "gone.txt")]
    assert "100" in run("diff", "a.part.toml").out
    assert "not committed" in refused("restore", "a.part.toml")
    run("restore", "a.part.toml", "--force")
    assert (keeper.root / "a.part.toml").read_bytes() == plate()


def test_a_move_keeps_references_and_letters(keeper):
    keeper.commit({name: PRODUCT[name] for name in ("pin.part.toml", "pair.asm.toml")})
    run("release", "issue", "pin.part.toml")
    run("mv", "pin.part.toml", "bought/")
    assert run("status", "--json").json["clean"]
    assert b'"bought/pin.part.toml"' in Repository().read("pair.asm.toml")
    assert Repository().release_states()["bought/pin.part.toml"].letter == "A"


def test_releases_and_locks_reach_another_clone(keeper, tmp_path):
    first = keeper.commit({"a.part.toml": plate()})
    keeper.shared(tmp_path / "hub", other := tmp_path / "other")
    second = keeper.commit({"a.part.toml": plate(110)})  # not pushed, so it has to travel with its release
    run("release", "issue", f"a.part.toml@{first}")
    run("release", "issue", "a.part.toml")
    run("lock", "a.part.toml", "-m", "Mine")
    assert [each["reason"] for each in run("locks", "--json", cwd=other).json["locks"]] == ["Mine"]
    run("lock", "a.part.toml", status=1, cwd=other)
    there = Repository(other)
    assert [there.resolve(letter, "a.part.toml") for letter in "AB"] == [first, second]
    assert there.read("a.part.toml", "B") == plate(110)


def test_clones_that_number_parts_at_once_never_share_a_number(keeper, tmp_path):
    names = [f"{number}.part.toml" for number in range(6)]
    keeper.commit({name: box(10 + at) for at, name in enumerate(names)})
    keeper.shared(tmp_path / "hub", other := tmp_path / "other")

    def number(root, own):
        for name in own:
            Repository(root).set_fields(name, next_number="N-#")

    threads = [threading.Thread(target=number, args=each) for each in ((keeper.root, names[:3]), (other, names[3:]))]
    for step in ("start", "join"):
        for thread in threads:
            getattr(thread, step)()
    Repository().locks()
    assert sorted(state.number for state in Repository().release_states().values()) == [f"N-{n}" for n in range(1, 7)]


def answers(root, paths):
    """What the commands say, with each revision called by its message."""
    revisions = run("log", "--all", "--json", cwd=root).json["revisions"]
    commands = [("diff", "HEAD~1", "HEAD"), ("diff", "HEAD~4", "HEAD"), ("impact", "HEAD~4", "HEAD", "--no-rebuild")]
    commands += [("impact", "HEAD~1", "HEAD"), *(("blame", path) for path in paths)]
    said = "".join(run(*command, "--json", cwd=root).out for command in commands)
    for each in revisions:
        said = re.sub(f"{each['id'][:12]}({each['id'][12:]})?", each["message"], said)
    return said.replace(root.name, "")


def assert_as_imported(git, tmp_path, paths):
    (imported := tmp_path / "imported").mkdir()
    run("import", "git", git.root, cwd=imported)
    cold = answers(git.root, paths)
    assert cold == answers(imported, paths)
    assert cold == answers(git.root, paths)
    assert not (git.root / ".partrev").exists()


def test_answers_equal_those_of_the_same_history_imported(git, tmp_path, monkeypatch):
    monkeypatch.chdir(git.root)
    run("hooks", "install", "git")
    git.commit(
        {**PRODUCT, "partrev-policy.toml": b"", "b.FCStd": (ROOT / "examples/bracket.FCStd").read_bytes()}, "One"
    )
    git("switch", "-c", "side")
    run("set", "b.FCStd", "Pad.Length=12")
    git.commit({}, "Two", "--author", "Checker <c@example.com>")
    git("switch", "main")
    git.commit({"pin.part.toml": box(9)}, "Three")
    git.commit({"plate.part.toml": None, "sub/plate.part.toml": plate(104)}, "Four")
    git("merge", "side", "-m", "Five")
    git.commit({"pin.part.toml": box(8)}, "Six")
    assert_as_imported(git, tmp_path, ["b.FCStd", "pin.part.toml", "sub/plate.part.toml"])


def test_answers_on_a_real_history_equal_those_of_its_import(corpus, git, tmp_path):
    for number, file in enumerate(sorted((corpus / "histories" / "case-standoffs").glob("*.FCStd"))):
        git.commit({"case.FCStd": file.read_bytes()}, f"Save {number}")
    assert_as_imported(git, tmp_path, ["case.FCStd"])
