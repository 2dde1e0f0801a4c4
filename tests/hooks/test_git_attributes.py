"""What git is told of each format comes from the register."""

from partrev.parts import formats
from tests.transcript import run


def attributes(git, path):
    return [line.rpartition(": ")[2] for line in git("check-attr", "diff", "merge", "filter", "--", path).splitlines()]


def test_parts_get_the_drivers_and_source_code_stays_with_git(git):
    run("hooks", "install", "git", cwd=git.root)
    for path in ("a.FCStd", "a.part.toml", "a.asm.toml", "a.vars.toml", "a.mfg.toml", "A.STP", "a.brep", "a.csg"):
        assert attributes(git, path) == ["partrev", "partrev", "unspecified"]
    for path in ("a.scad", "a.toml"):
        assert attributes(git, path) == ["unspecified"] * 3


def test_a_format_that_does_not_merge_is_never_joined_by_lines(git, monkeypatch):
    def cloud(first=0, last=0):
        return {"scan.xyz": "".join(f"{x} 0 0\n" for x in (first, *range(1, 20), last)).encode()}

    git.commit(cloud())
    git("switch", "-c", "other")
    git.commit(cloud(first=-1))
    git("switch", "main")
    git.commit(cloud(last=-1))
    monkeypatch.setitem(formats._FORMATS, ".xyz", "cloud")  # a format that overrides nothing
    run("hooks", "install", "git", cwd=git.root)
    assert attributes(git, "scan.xyz") == ["partrev", "unset", "unspecified"]
    assert "CONFLICT" in git("merge", "other", ok=False)
    assert (git.root / "scan.xyz").read_bytes() == cloud(last=-1)["scan.xyz"]
