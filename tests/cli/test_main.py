import os
import subprocess
import sys
from importlib.metadata import version

import pytest
import typer

import partrev
from partrev.cli import COMMANDS, app
from tests.repositories import Folder
from tests.transcript import refused, run


def spawn(*arguments, cwd=None, stdout=subprocess.PIPE, **variables):
    command = [sys.executable, "-m", "partrev", *arguments]
    return subprocess.run(
        command, cwd=cwd, env=os.environ | variables, stdout=stdout, stderr=subprocess.PIPE, text=True
    )


def test_version_and_help():
    assert run("--version").lines == [f"partrev {version('partrev')}"]
    assert all(f"\n  {command} " in run().out for command in COMMANDS)
    for command in COMMANDS:
        assert run(command, "-h").out.startswith(f"Usage: partrev {command} ")


def test_every_public_name_is_there():
    assert sorted(partrev.__all__) == sorted(partrev._HOMES)
    assert all(getattr(partrev, name).__name__ == name for name in partrev.__all__)


def test_a_mistyped_command_line_gets_a_line_and_a_hint():
    assert "Did you mean 'status'?" in refused("stauts")
    assert "partrev commit --help" in refused("commit")
    assert "`partrev commit` finds new" in refused("add", "a.FCStd")
    assert "give one of create, restore, verify" in refused("bundle")
    assert "`git clone` a URL first" in refused("import", "git", "absent")
    assert "absent/a.zip: its folder does not exist" in refused("bundle", "create", "absent/a.zip")
    assert "absent: no such file or folder" in refused("check", __file__, __file__, "--policy", "absent")


def test_every_command_that_ends_takes_json_and_explains_its_options():
    def leaves(command):
        inner = [each for each in getattr(command, "commands", {}).values() if not each.hidden]
        return [leaf for each in inner for leaf in leaves(each)] or [command]

    root = typer.main.get_command(app)
    for command in (leaf for name in COMMANDS for leaf in leaves(root.get_command(None, name))):
        assert command.name in ("serve", "watch") or any("--json" in each.opts for each in command.params), command.name
        assert [each.name for each in command.params if not (each.help or each.hidden)] == [], command.name


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (KeyboardInterrupt(), "interrupted"),
        (PermissionError(13, "Permission denied", "a.FCStd"), "a.FCStd: Permission denied"),
        (MemoryError(), "out of memory"),
        (EOFError(), "unexpected EOFError"),
        (KeyError("two\nlines"), "unexpected KeyError"),
    ],
)
def test_no_failure_shows_a_traceback(monkeypatch, error, words):
    def fail(*_):
        raise error

    monkeypatch.delenv("PARTREV_DEBUG", raising=False)
    monkeypatch.setattr(partrev.Repository, "__init__", fail)
    message, hint = run("status", status=2).err.splitlines()
    assert message.startswith(f"error: {words}") and hint.startswith("hint: ")


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = spawn("--version", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (2, "")


def test_a_terminal_without_unicode_gets_stand_ins(tmp_path):
    folder = Folder(tmp_path)
    folder.commit({"a.txt": b"1"})
    folder.write({"a.txt": None, "é.txt": b"1"})
    assert "a.txt -> \\xe9.txt" in spawn("status", cwd=tmp_path, PYTHONIOENCODING="ascii").stdout
    assert '"\\u00e9.txt"' in spawn("status", "--json", cwd=tmp_path, PYTHONIOENCODING="ascii").stdout


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere names are always Unicode")
def test_history_is_the_same_in_any_locale(tmp_path):
    folder = Folder(tmp_path)
    folder.commit({"pièce/a.txt": b"1", ".partrevignore": "*é".encode()})
    folder.write({"pièce/a.txt": b"2", "ignoré": b""})
    spawn("commit", "-m", "Épais", cwd=tmp_path, LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    newest = folder.repository.log()[0]
    assert (newest.message, [(c.state, c.path) for c in newest.changes]) == ("Épais", [("modified", "pièce/a.txt")])
    assert folder.repository.verify().ok


def test_the_shell_completes_commands_and_options():
    def offered(words):
        place = str(len(words.split()) - 1)
        return spawn(_PARTREV_COMPLETE="complete_bash", COMP_WORDS=words, COMP_CWORD=place).stdout.split()

    assert offered("partrev co") == ["commit", "config", "copy"]
    assert offered("partrev commit --as") == ["--as-blob"]
