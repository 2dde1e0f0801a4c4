import subprocess
import sys

import pytest

from partrev.base import config, system
from partrev.base.safe_paths import UnsafePathError, target_in
from tests.repositories import Folder

linux = pytest.mark.skipif(not system.IS_LINUX, reason="spells Linux's folders")


@linux
def test_settings_in_the_older_place_serve_until_the_usual_place_has_some(tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CONFIG_HOME")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("APPDATA", str(tmp_path / "roaming"))
    older, usual = tmp_path / "roaming/partrev/config.toml", tmp_path / "home/.config/partrev/config.toml"
    assert config.file_of(None) == usual

    older.parent.mkdir(parents=True)
    older.write_text('[user]\nname = "Ann"\n')
    config.change(None, "user.email", "ann@example.com")
    assert config.settings(None) == {"user.name": "Ann", "user.email": "ann@example.com"} and not usual.exists()

    usual.parent.mkdir(parents=True)
    usual.write_text('[user]\nname = "Bob"\n')
    assert config.settings(None) == {"user.name": "Bob"}


@pytest.mark.parametrize("name", ["CON", "nul.txt", "nul  .txt", "lpt9/a", "a:b", "a\\b", "...", "a.", "what?"])
def test_a_name_that_windows_refuses_is_refused_only_there(tmp_path, monkeypatch, name):
    monkeypatch.setattr(system, "IS_WINDOWS", False)
    assert target_in(tmp_path, name) == tmp_path / name
    monkeypatch.setattr(system, "IS_WINDOWS", True)
    with pytest.raises(UnsafePathError, match="Windows allows no such name"):
        target_in(tmp_path, name)


@pytest.mark.parametrize("name", [".gitignore", " a", "console.FCStd", "部" * 100, "a\udcff", "git~1"])
def test_windows_allows_other_odd_names(monkeypatch, name):
    monkeypatch.setattr(system, "IS_WINDOWS", True)
    assert system.allows_name(name)


def test_status_imports_none_of_the_systems_libraries(tmp_path):
    folder = Folder(tmp_path)
    folder.commit({"a.part.toml": b'[[feature]]\nname = "a"\nkind = "box"\nsize = [1, 2, 3]\n'})
    words = [sys.executable, "-X", "importtime", "-m", "partrev", "status"]
    lines = subprocess.run(words, cwd=folder.root, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "partrev.base.system" in imported
    assert imported.isdisjoint({"platformdirs", "pathvalidate", "psutil"})
