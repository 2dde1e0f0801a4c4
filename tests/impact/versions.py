"""Projects that a script makes in FreeCAD, with later versions of their files beside them."""

import shutil
import subprocess
from pathlib import Path

from tests.transcript import run


def make(freecadcmd, script, folder):
    subprocess.run([freecadcmd, Path(__file__).parent / script], cwd=folder, check=True, capture_output=True)
    return folder


def commit_first(made, usual):
    """Commit the first versions here, under an empty policy. Gives a way to put a later one in a file's place."""
    for path in made.glob("*.FCStd"):
        shutil.copy(path, path.name)
    Path("partrev-policy.toml").touch()
    run("init")
    run("commit", "-m", "First")
    return lambda version, name=usual: shutil.copy(made / f"{version}.later", f"{name}.FCStd")
