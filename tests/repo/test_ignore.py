import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from partrev import Repository
from tests.repositories import Folder
from tests.transcript import refused

FILES = [
    "a.stl",
    "keep.stl",
    "#x",
    "a b",
    "out/a.txt",
    "out/keep.stl",
    "out/deep/b.txt",
    "sub/a.stl",
    "sub/a.txt",
    "sub/out/c",
    "sub/x/out",
]
PATTERNS = [
    *(
        "*.stl",
        "/a.stl",
        "keep.stl",
        "out",
        "out/",
        "/out/",
        "out/*",
        "out/**",
        "**/out",
        "sub/**/c",
        "sub/*.stl",
        "*",
        "*/",
    ),
    *(
        "a.???",
        "[ab].txt",
        "\\#x",
        "#x",
        "a b  ",
        " a.stl",
        "out/deep",
        "out/**/",
        "**/a.txt",
        "sub",
        "a.stl\\",
        "[",
        "/",
    ),
]
lines = st.lists(st.tuples(st.sampled_from(["", "", "!"]), st.sampled_from(PATTERNS)).map("".join), max_size=4)


def seen(folder):
    return {change.path for change in folder.repository.status().changes if not change.path.endswith("ignore")}


@pytest.mark.skipif(not shutil.which("git"), reason="git is the oracle")
def test_patterns_mean_what_they_mean_to_git(tmp_path):
    folder = Folder(tmp_path)
    folder.write(dict.fromkeys(FILES, b""))
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)

    @settings(max_examples=200, suppress_health_check=list(HealthCheck))
    @given(lines, lines)
    def check(top, inner):
        folder.write({".partrevignore": "\n".join(top).encode(), "sub/.partrevignore": "\n".join(inner).encode()})
        command = ["git", "ls-files", "-z", "--others", "--exclude-per-directory=.partrevignore"]
        listed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
        assert seen(folder) == set(listed.split("\0")) & set(FILES)

    check()


def test_freecads_backups_and_other_repositories_are_skipped(folder):
    skipped = ["a.20260101-120000.FCBak", "a.FCStd1", "a.fcstd12", "a.FCStd.0b1e6f52-9f0c-4f43-a7a4-3c2f1f5b8d11"]
    folder.write(dict.fromkeys([*skipped, ".git/HEAD", "sub/.svn/x", "inner/b.txt", "a.txt", ".github/x"], b""))
    Repository.init("inner")
    assert seen(folder) == {"a.txt", ".github/x"}
    assert "ignored" in refused("commit", "-m", "x", "a.FCStd1")
    folder.write({".partrevignore": b"!a.FCStd1\n!.git\n"})
    assert seen(folder) == {"a.txt", ".github/x", "a.FCStd1"}


def test_a_tracked_file_stays_tracked(folder):
    folder.commit({"out/deep/a.stl": b"1"})
    folder.commit({".partrevignore": b"out/"})
    folder.write({"out/deep/a.stl": b"2", "out/deep/b.stl": b"3"})
    assert folder.changes() == [("modified", "out/deep/a.stl")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_the_file_is_read_as_editors_save_it(folder, encoding, end):
    folder.write(
        {".partrevignore": f"*.stl{end}pièces/{end}".encode(encoding), "a.stl": b"", "pièces/a": b"", "b": b""}
    )
    assert seen(folder) == {"b"}
