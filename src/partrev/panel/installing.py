"""Puts the add-on into FreeCAD's `Mod` folder."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

from platformdirs import user_data_path

from partrev.base.errors import PartrevError

_SOURCE = Path(__file__).parent.parent / "addon"
_NEWEST = "v1-1"  # since 1.1, each version of FreeCAD has a folder of its own


def install(mod: Path | None = None) -> Path:
    """Copy the add-on, over an earlier one, and give its folder. It will run the partrev that installs it."""
    target = (mod or mod_folder()).absolute() / "partrev"
    package = target / "partrev_addon"
    if target.is_dir() and any(target.iterdir()) and not package.is_dir():
        hint = "If FreeCAD's Addon Manager put it there, update it from there. Otherwise, move it away."
        raise PartrevError("a folder of this name is there already", hint, path=target)
    shutil.rmtree(package, ignore_errors=True)
    shutil.copytree(_SOURCE, target, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True)
    (target / "__init__.py").unlink()
    # With -P, no file in a user's folder can stand in for one of Python's modules.
    (package / "program.json").write_text(json.dumps([sys.executable, "-P", "-m", "partrev"]), "ascii")
    return target


def mod_folder() -> Path:
    """Give the folder from which the user's newest FreeCAD loads add-ons."""
    if named := os.environ.get("FREECAD_USER_DATA") or os.environ.get("FREECAD_USER_HOME"):
        return Path(named, "Mod")
    data = user_data_path("FreeCAD", appauthor=False, roaming=True)
    versions = [folder for folder in data.glob("v*-*") if re.fullmatch(r"v\d+-\d+", folder.name)]
    newest = max(versions, key=lambda folder: list(map(int, folder.name[1:].split("-"))), default=None)
    return (newest or (data if data.is_dir() else data / _NEWEST)) / "Mod"
