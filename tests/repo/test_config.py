import getpass
import shutil

import pytest

from tests.transcript import refused, run


def author(folder):
    folder.write({"a.txt": str(len(folder.repository.log())).encode()})
    run("commit", "-m", "x")
    return folder.repository.log()[0].author


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_author_comes_from_the_repository_the_user_git_or_the_login(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    assert author(folder) == getpass.getuser()
    (tmp_path / "gitconfig").write_text("[user]\nname = From git\nemail = git@example.org\n")
    assert author(folder) == "From git <git@example.org>"
    run("config", "--global", "user.name", "From the user")
    assert author(folder) == "From the user"
    run("config", "user.name", "Zoë")
    run("config", "user.email", "z@example.org")
    assert author(folder) == "Zoë <z@example.org>"
    run("config", "--unset", "user.name")
    assert run("config", "--json").json == {"user.name": "From the user", "user.email": "z@example.org"}


def test_a_hand_written_file_keeps_its_comments(folder):
    folder.write({".partrev/config.toml": '# Mine\r\n[User]\r\nName = "Zoë" \r\n'.encode("utf-8-sig")})
    assert run("config", "user.name").lines == ["Zoë"]
    assert run("config", "user.email", status=1).out == ""
    run("config", "user.name", "Other")
    assert (folder.root / ".partrev/config.toml").read_text().startswith('# Mine\n[User]\nName = "Other"')


@pytest.mark.parametrize(
    ("text", "cause"),
    [(b"[user]\nname = Zoe", "line 2"), (b"[user]\nname = 5", "not text"), (b'name = "Zoe"', "no section")],
)
def test_a_broken_file_is_named(folder, text, cause):
    folder.write({".partrev/config.toml": text})
    said = refused("config")
    assert "config.toml" in said and cause in said


def test_a_mistyped_key_is_refused(folder, tmp_path):
    assert "no such setting" in refused("config", "user.nmae", "Zoë")
    assert "--global" in refused("config", "user.name", "Zoë", cwd=tmp_path)
