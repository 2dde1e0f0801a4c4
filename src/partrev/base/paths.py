"""Paths as one file writes them of another."""

import posixpath
from collections.abc import Callable

_MOST_LINKS = 40  # on one path, as Linux has it


def beside(path: str, link: str) -> str:
    """The path that a link in the file at `path` leads to."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), link.replace("\\", "/")))


def resolved(path: str, target_of: Callable[[str], str | None]) -> str | None:
    """The path without symbolic links, to folders or to the file. None where they lead out of the root, or in a circle.

    `target_of` gives the text of the symbolic link at a path, and None for any other path.
    """
    if path.startswith(("/", "../")):
        return path
    real: list[str] = []
    waiting, links = path.split("/")[::-1], 0
    while waiting:
        step = waiting.pop()
        if step == "..":
            if not real:
                return None
            real.pop()
        elif step in ("", "."):
            continue
        elif (target := target_of("/".join((*real, step)))) is None:
            real.append(step)
        elif target.startswith("/") or links == _MOST_LINKS:
            return None
        else:
            waiting += target.split("/")[::-1]
            links += 1
    return "/".join(real)


def counts_from_link(path: str) -> bool:
    """Whether a file that is opened through a symbolic link looks for others beside that link.

    OpenSCAD's files do, and so do native parts and assemblies. FreeCAD looks beside the real file.
    """
    return path.lower().endswith((".scad", ".part.toml", ".asm.toml"))
