import base64
import io
import json
import zipfile

import pytest

from partrev import Repository
from tests.hooks.vaults import EDITS, ODD_MESSAGE, ODD_NAME, GitFolder, box
from tests.repositories import Folder, plate
from tests.transcript import refused, run


@pytest.fixture
def here(tmp_path):
    (tmp_path / "imported").mkdir()
    return tmp_path / "imported"


def as_zippey(data):
    """As Zippey's README gives its format."""
    text = b""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            raw = archive.read(name)
            kind, body = ("A", raw) if raw.isascii() else ("B", base64.b64encode(raw))
            text += f"{len(body)}|{len(raw)}|{kind}|{name}\n".encode() + body + b"\n"
    return text


def test_authors_dates_renames_branches_and_merges_come_in(git, here):
    odd = f"new\nline/{ODD_NAME}"
    git.commit(
        {"a.part.toml": plate(), "notes.txt": b"1"},
        ODD_MESSAGE,
        "--author=Zoë <z@example.com>",
        "--date=2019-03-04T05:06:07+05:30",
    )
    git("tag", "-a", "v1", "-m", "First")
    git("switch", "-c", "side")
    git.commit({"b.part.toml": box()}, "Side")
    git("switch", "main")
    git.commit({"a.part.toml": None, odd: plate(radius=6)}, "Rename")
    git("merge", "side", "-m", "Merge")
    assert run("import", "git", git.root, "--json", cwd=here).json["revisions"] == 4

    repository = Repository(here)
    assert repository.status().clean
    assert (here / odd).read_bytes() == plate(radius=6)
    assert repository.resolve("HEAD^2") == repository.resolve("side")
    assert [entry.message for entry in repository.log(odd)] == ["Rename", ODD_MESSAGE]
    first = repository.log(revision="tag/v1")[0]
    assert (first.author, first.time.isoformat()) == ("Zoë <z@example.com>", "2019-03-04T05:06:07+05:30")
    assert repository.verify().ok


def test_a_second_run_takes_only_what_is_new_and_keeps_our_own_work(git, here):
    git.commit({"a.part.toml": plate()})
    run("import", "git", git.root, cwd=here)
    assert run("import", "git", git.root, cwd=here).lines == ["Nothing new to import."]
    git.commit({"a.part.toml": plate(110)})
    assert run("import", "git", git.root, "--json", cwd=here).json["revisions"] == 1
    ours = Folder(here).commit({"b.part.toml": box()}).id
    git.commit({"a.part.toml": plate(120)})
    assert "`partrev merge import/git/main`" in run("import", "git", git.root, cwd=here).err
    assert Repository(here).resolve("main") == ours
    run("merge", "import/git/main", cwd=here)
    assert (here / "a.part.toml").read_bytes() == plate(120)


def test_in_gits_own_work_tree_no_file_is_touched(git):
    git.commit({"a.part.toml": plate()})
    (git.root / "a.part.toml").write_bytes(plate(110))
    run("import", "git", ".", cwd=git.root)
    assert Folder(git.root).changes() == [("modified", "a.part.toml")]
    assert git("status", "--short") == " M a.part.toml\n"


def test_git_lfs_is_followed_also_from_a_clone_that_lacks_old_files(lfs, here, tmp_path):
    versions = [(EDITS / name).read_bytes() for name in ("bracket.FCStd", "bracket-cell.FCStd")]
    for data in versions:
        lfs.commit({"bracket.FCStd": data})
    bare = GitFolder.made(tmp_path / "server.git", "--bare")
    lfs("remote", "add", "origin", bare.root.as_uri())
    lfs("push", "origin", "main")
    lfs("clone", bare.root.as_uri(), tmp_path / "clone")
    assert not run("import", "git", tmp_path / "clone", cwd=here).err
    assert [Repository(here).read("bracket.FCStd", revision) for revision in ("HEAD^", "HEAD")] == versions


def test_zippeys_text_is_read_and_what_cannot_be_is_kept_with_a_warning(git, here):
    old, new = (as_zippey((EDITS / name).read_bytes()) for name in ("bracket.FCStd", "bracket-cell.FCStd"))
    git.commit({"bracket.FCStd": old})
    git.commit({"bracket.FCStd": new, "cut.FCStd": new[:5000], ".partrev/hooks/pre-commit": b"#!/bin/sh\n"})
    warnings = run("import", "git", git.root, cwd=here).err
    assert "cut.FCStd: the text that Zippey stored for it is damaged" in warnings
    assert ".partrev/hooks/pre-commit: left out" in warnings
    assert (here / "cut.FCStd").read_bytes() == new[:5000]
    assert not (here / ".partrev" / "hooks").exists()
    direct = run("diff", EDITS / "bracket.FCStd", EDITS / "bracket-cell.FCStd").lines
    assert run("diff", "HEAD^", "HEAD", "bracket.FCStd", cwd=here).lines[1:] == direct[1:]


def test_what_is_no_whole_git_repository_is_refused(git, here, tmp_path):
    assert "not a git repository" in refused("import", "git", here, cwd=here)
    git.commit({"a": b"1"})
    git.commit({"a": b"2"})
    git("clone", "--depth=1", git.root.as_uri(), tmp_path / "shallow")
    assert "--unshallow" in refused("import", "git", tmp_path / "shallow", cwd=here)


def test_real_histories_give_the_same_diffs_as_when_committed_directly(git, here, tmp_path, corpus):
    """Three of them; benchmarks/vaults.py takes all."""
    direct = Folder(tmp_path / "direct")
    histories = sorted(
        (corpus / "histories").glob("*/log.json"), key=lambda log: sum(f.stat().st_size for f in log.parent.iterdir())
    )
    files = [(log.parent.name, file) for log in histories[:3] for file in sorted(log.parent.glob("*.FCStd"))]
    for name, file in files:
        git.commit({f"{name}.FCStd": file.read_bytes()}, file.name)
        direct.commit({f"{name}.FCStd": file.read_bytes()}, file.name)
    run("import", "git", git.root, cwd=here)
    assert len(files) > 6
    for back in range(len(files)):
        imported, committed = (
            json.dumps(each.show(f"HEAD~{back}").to_json()) for each in (Repository(here), direct.repository)
        )
        assert imported == committed


def test_a_rename_that_git_does_not_see_is_found_beside_one_that_it_does(git, here):
    git.commit({"a.FCStd": (EDITS / "bracket.FCStd").read_bytes(), "notes.txt": b"words"})
    with zipfile.ZipFile(EDITS / "bracket-cell.FCStd") as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name))
    git.commit({"a.FCStd": None, "b.FCStd": stream.getvalue(), "notes.txt": None, "read.txt": b"words"})
    git("switch", "--detach")
    git.commit({"only-tagged.txt": b""})
    git("tag", "v1")
    run("import", "git", git.root, cwd=here)
    run("gc", cwd=here)
    assert len(Repository(here).log("b.FCStd")) == 2
    assert Repository(here).read("only-tagged.txt", "tag/v1") == b""
    assert Repository(here).verify().ok
