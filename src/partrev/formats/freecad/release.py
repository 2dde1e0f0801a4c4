"""Which FreeCAD wrote a file."""

import re

from partrev.model.feature import Model

Release = tuple[int, ...]  # the major and minor number; a fork that goes by year counts as later, as in FreeCAD

UNKNOWN: Release = ()  # the oldest files name none, so it sorts before every other


def release_in(program: str) -> Release:
    """Read the release from a file's ProgramVersion, such as "0.19R24276 (Git)", with or without "FreeCAD" before."""
    return tuple(map(int, re.findall(r"\d{1,9}", program.partition("R")[0])[:2]))


def release_of(model: Model) -> Release:
    """Give the release that saved the file which a model was read from."""
    return release_in(str(model.properties.get("program", "")))
