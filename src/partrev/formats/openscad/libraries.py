"""Where the file that a `use` or an `include` names may be."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from partrev.base.paths import beside
from partrev.base.system import user_files_folder

_LEVELS = 4  # of folders above a file, in which a folder of libraries is looked for
_DIRECTIVE = re.compile(rb"\b(?:use|include)\s*<([^<>\n\0]+)>")


def library_folders() -> list[Path]:
    """Where OpenSCAD looks after the folder of the file itself, in its order."""
    own = user_files_folder() / "OpenSCAD/libraries"
    shared = (
        "/usr/local/share/openscad/libraries",
        "/usr/share/openscad/libraries",
        "/Applications/OpenSCAD.app/Contents/Resources/libraries",
        r"C:\Program Files\OpenSCAD\libraries",
    )
    listed = filter(None, os.environ.get("OPENSCADPATH", "").split(os.pathsep))
    return [*(Path(folder).absolute() for folder in listed), own, *map(Path, shared)]


def installed(name: str) -> Path | None:
    """Find a library among those installed on this machine."""
    return next((folder / name for folder in library_folders() if os.path.isfile(folder / name)), None)


def with_its_libraries(file: Path) -> Iterator[bytes]:
    """The bytes of an installed file, and of those that it names, at any depth."""
    files = [file.resolve()]
    for user in files:
        yield (data := user.read_bytes())
        for name in map(os.fsdecode, _DIRECTIVE.findall(data)):
            found = user.parent / name if os.path.isfile(user.parent / name) else installed(name)
            if found and found.resolve() not in files:
                files.append(found.resolve())


def places(name: str, user: str) -> Iterator[str]:
    """Where a project may keep the library that the file `user` names. Its own copy goes before an installed one."""
    yield beside(user, name)
    if not name.startswith((".", "/")):
        folders = dict.fromkeys((*(folder.name for folder in library_folders() if folder.is_dir()), "libraries"))
        yield from (beside(user, f"{'../' * up}{folder}/{name}") for up in range(_LEVELS) for folder in folders)
