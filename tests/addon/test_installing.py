"""The two ways to install the add-on."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from partrev.panel.installing import mod_folder
from tests.conftest import ROOT
from tests.transcript import refused, run

# What the Addon Manager does on "Install", for a custom repository. Without an allow_list it would go online for one.
FETCH = """
sys.path.append(App.getHomePath() + "Mod/AddonManager")
from Addon import Addon
from addonmanager_installer import AddonInstaller, InstallationMethod
App.ParamGet("User parameter:BaseApp/Preferences/Addons").SetString("force_git_in_repos", "partrev")
AddonInstaller(Addon("partrev", url, Addon.Status.NOT_INSTALLED, "main"), allow_list=[]).run(InstallationMethod.GIT)
"""


def test_it_goes_where_the_real_freecad_looks(freecadcmd, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    folder = Path(run("addon", "install", "--json").json["folder"])
    (folder / "partrev_addon" / "dropped.py").touch()
    run("addon", "install")
    assert not (folder / "partrev_addon" / "dropped.py").exists()
    script = "import sys; print('from', sys.modules['partrev_addon.observer'].__file__)"
    assert f"from {folder}" in subprocess.run([freecadcmd, "-c", script], capture_output=True, text=True).stdout


@pytest.mark.skipif(sys.platform != "linux", reason="it sets the folder as Linux does")
@pytest.mark.parametrize(("there", "wanted"), [([""], ""), (["v1-1", "v1-10", "v1-2", "very-old"], "v1-10")])
def test_it_takes_the_newest_freecads_folder(tmp_path, monkeypatch, there, wanted):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    for name in there:
        (tmp_path / "FreeCAD" / name).mkdir(parents=True)
    assert mod_folder() == tmp_path / "FreeCAD" / wanted / "Mod"


def test_it_replaces_nothing_that_it_did_not_put_there(tmp_path):
    (tmp_path / "partrev").mkdir()
    (tmp_path / "partrev" / "package.xml").touch()
    assert "is there already" in refused("addon", "install", "--mod", tmp_path)


@pytest.mark.skipif(not shutil.which("git"), reason="no git")
def test_the_addon_manager_takes_it_from_git_and_it_asks_for_the_program(freecad, bracket, tmp_path, monkeypatch):
    project = tmp_path / "project"
    shutil.copytree(ROOT / "src/partrev/addon", project / "src/partrev/addon")
    for name in ("package.xml", "pyproject.toml", "LICENSE"):
        shutil.copy(ROOT / name, project)
    for words in ("init -b main", "add .", "-c user.name=Tester -c user.email=tester@example.org commit -m All"):
        subprocess.run(["git", *words.split()], cwd=project, check=True, capture_output=True)
    with freecad(addon=False) as window:
        assert window(FETCH, url=project.as_uri())

    program = shutil.which("partrev", path=Path(sys.executable).parent)
    monkeypatch.setenv("PATH", "/nowhere")
    with freecad(addon=False) as window:
        window("doc = show(file); edit(doc.Pad, lengthEdit=12); settle()", file=bracket)
        assert "Install partrev" in window("[each.text() for each in shown(QtWidgets.QPushButton, panel())]")
        window("click('I have it already…'); reply(program)", program=program)
        assert "Base plate: length 10 mm → 12 mm" in window("lines(tab('Changes').lines)")
