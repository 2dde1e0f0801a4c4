"""Where the file that a `use` or an `include` names may be."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from partrev.model.paths import beside

_LEVELS = 4  # of folders above a file, in which a folder of libraries is looked for


def library_folders() -> list[Path]:
    """Where OpenSCAD looks after the folder of the file itself, in its order."""
    home = Path(os.path.expanduser("~"))
    own = home / (".local/share" if sys.platform == "linux" else "Documents") / "OpenSCAD/libraries"
    shared = (
        "/usr/local/share/openscad/libraries",
        "/usr/share/openscad/libraries",
        "/Applications/OpenSCAD.app/Contents/Resources/libraries",
        r"C:\Program Files\OpenSCAD\libraries",
    )
    listed = filter(None, os.environ.get("OPENSCADPATH", "").split(os.pathsep))
    return [*(Path(folder).absolute() for folder in listed), own, *map(Path, shared)]


def installed(name: str) -> Path | None:
    return next((folder / name for folder in library_folders() if os.path.isfile(folder / name)), None)


def places(name: str, user: str) -> Iterator[str]:
    """Where a project may keep the library that the file `user` names. Its own copy goes before an installed one."""
    yield beside(user, name)
    if not name.startswith((".", "/")):
        folders = dict.fromkeys((*(folder.name for folder in library_folders() if folder.is_dir()), "libraries"))
        yield from (beside(user, f"{'../' * up}{folder}/{name}") for up in range(_LEVELS) for folder in folders)
