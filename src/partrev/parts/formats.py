"""The register of formats: which one a file has, and its plug-in, which is loaded on first use."""

import os
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path

from partrev.base.errors import BadFileError, PartrevError, ReaderError
from partrev.model.feature import Model
from partrev.parts.format import Format
from partrev.parts.opaque import Opaque
from partrev.parts.reading import Neighbour, NoShapeError, Reading

# Raise it whenever a reader would give another model for the same bytes.
READER_VERSION = 5
SIDECAR_ENDING = ".mfg.toml"  # of the annotations beside a part of any format

ENTRY_POINTS = "partrev.formats"  # the group in which another package lists "NAME.ENDING" = "MODULE"

# Each format's name, the module that has its `FORMAT`, and the endings of its files, the usual one first.
_REGISTER = {
    "freecad": ("partrev.formats.freecad.format", ".FCStd"),
    "native": ("partrev.formats.native.format", ".part.toml"),
    "assembly": ("partrev.formats.native.assembly.format", ".asm.toml"),
    "variables": ("partrev.formats.native.variables.format", ".vars.toml"),
    "annotations": ("partrev.formats.native.annotations.format", SIDECAR_ENDING),
    "openscad": ("partrev.formats.openscad.format", ".scad .csg"),
    "step": ("partrev.formats.step.format", ".step .stp .stpz .iges .igs .brep .brp"),
    "mesh": ("partrev.formats.mesh.format", ".stl .3mf"),
    "foreign": ("partrev.formats.foreign.format", ""),
}


def _is_installed_in(folder: str) -> bool:
    """`python -m` puts the working copy on the path, and nothing that was cloned may bring in code."""
    return os.path.isdir(folder) and os.access(folder, os.R_OK) and not os.path.samefile(folder, ".")


def _installed() -> dict[str, tuple[str, str]]:
    """Give the formats of other packages, as `_REGISTER` has ours. None can take a name or an ending of ours."""
    folders = [folder for folder in sys.path if _is_installed_in(folder)]
    found: dict[str, tuple[str, str]] = {}
    for package in (each.path for folder in folders for each in os.scandir(folder) if each.name.endswith("-info")):
        listing = os.path.join(package, "entry_points.txt")
        if os.access(listing, os.R_OK) and f"[{ENTRY_POINTS}]".encode() in Path(listing).read_bytes():
            from importlib.metadata import Distribution  # only now: it would add a fifth to the time of `status`

            for entry in Distribution.at(package).entry_points.select(group=ENTRY_POINTS):
                name, _, ending = entry.name.partition(".")
                module, listed = found.get(name, (entry.module, ""))
                found[name] = (module, f"{listed} .{ending}")
    return {name: each for name, each in found.items() if name not in _REGISTER}


_REGISTER |= _installed()
# Each ending in lower case, with the name of the first format that claims it.
_FORMATS = {ending.lower(): name for name, (_, listed) in reversed(_REGISTER.items()) for ending in listed.split()}
# Part of FreeCAD's registration, since `status` asks it of every file and loads no plug-in.
# Its backups are part.20240101-120000.FCBak, part.FCStd1, and part.FCStd.<uuid> while a save is under way.
_BACKUP = re.compile(r"\.(fcbak|fcstd\d+|fcstd\.[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$", re.IGNORECASE)
# The locks and backups of SOLIDWORKS, Inventor and Creo.
_FOREIGN_BACKUP = re.compile(
    r"(^|/)(~\$[^/]*|Backup (\(\d+\) )?of [^/]*\.sld\w+|lockfile\.lck"
    r"|OldVersions/[^/]*\.i(pt|am|dw|pn)|trail\.txt\.\d+)$|\.swbak$",
    re.IGNORECASE,
)


def format_of(path: str) -> str | None:
    """Name the format that a file's ending claims, without loading it. None for a plain file."""
    name = path.lower()
    last = name.rfind(".")
    if last < 0:
        return None
    second_last = max(name.rfind(".", 0, last), 0)
    return _FORMATS.get(name[last:]) or _FORMATS.get(name[second_last:])


def is_backup(path: str) -> bool:
    """Tell whether a CAD program made this file beside a part, for its own safety."""
    return bool(_BACKUP.search(path) or _FOREIGN_BACKUP.search(path))


def opaque(path: str) -> Opaque | None:
    """Say what a file is, if it makes a part in a way that partrev cannot read. Creo numbers its saves: part.prt.7."""
    stem, _, ending = path.lower().rpartition(".")
    return _opaque_endings().get("." + (stem.rpartition(".")[2] if ending.isdigit() else ending)) if stem else None


@cache
def _opaque_endings() -> dict[str, Opaque]:
    return {ending: what for each in every() for ending, what in each.opaque.items()}


def endings() -> list[str]:
    """List the endings of the files that are read as parts, in lower case."""
    return sorted(_FORMATS)


def without_ending(path: str) -> str:
    """Take its format's ending off a path: "plate.part.toml" gives "plate"."""
    return next((path[: -len(ending)] for ending in endings() if path.lower().endswith(ending)), path)


def spelt_endings(wanted: Callable[[Format], object]) -> list[str]:
    """List the endings of the formats that pass a test, as people spell them."""
    return [ending for name, (_, listed) in _REGISTER.items() if wanted(named(name)) for ending in listed.split()]


@cache
def named(name: str | None) -> Format:
    """Load the plug-in of this name. An unknown name gives the format of a plain file, which supports nothing."""
    if name not in _REGISTER:
        return Format()
    module = _REGISTER[name][0]
    try:
        plugin: Format = import_module(module).FORMAT
    except Exception as error:
        cause = f"the plug-in {module} does not load ({type(error).__name__}: {error})"
        raise PartrevError(cause, "Install it again, or uninstall it.") from error
    return plugin


def of(path: str) -> Format:
    """Give the format that a file's ending claims."""
    return named(format_of(path))


def every() -> list[Format]:
    """Load all the plug-ins."""
    return [named(name) for name in _REGISTER]


def merger_of(path: str) -> Format:
    """Give the format that merges a file: its own, or for a plain file the one whose parts it goes with."""
    if format_of(path):
        return of(path)
    return next((each for each in every() if path.lower().endswith(each.companions)), of(path))


def endings_where(test: Callable[[Format], bool]) -> tuple[str, ...]:
    """List the endings of the formats that pass a test, for `str.endswith` on many paths in lower case."""
    return tuple(ending for ending, name in _FORMATS.items() if test(named(name)))


def unwrapped(path: str, load: Callable[[], bytes], neighbour: Neighbour) -> tuple[str, bytes] | None:
    """Find a part, by content, in a file whose ending no format claims. Give its usual ending, and its bytes."""
    if format_of(path):
        return None
    for name, (_, listed) in _REGISTER.items():
        if (data := named(name).unwrapped(path, load, neighbour)) is not None:
            return listed.split()[0], data
    return None


def of_model(model: Model) -> Format:
    """Give the format that a model was read from."""
    return named(model.properties.get("format"))


def read(data: bytes, path: str, neighbour: Neighbour = lambda _: None) -> Reading:
    """Read a file of any format. Raises BadFileError where the file is at fault, and ReaderError where we are."""
    if format_of(path) is None:
        *most, last = spelt_endings(lambda _: True)
        hint = f"Parts end in {', '.join(most)} or {last}."
        raise BadFileError("not a kind of part that partrev reads", hint, path=path)
    if data.startswith(b"version https://git-lfs.github.com/spec/"):
        fault = NoShapeError if of(path).tolerates_damage else BadFileError
        raise fault("a Git LFS pointer, not the part itself", "Run `git lfs pull` to get the part.", path=path)
    try:
        return of(path).read(data, path, neighbour)
    except PartrevError:
        raise
    except Exception as error:
        raise ReaderError(
            f"partrev could not read it ({type(error).__name__}: {error})",
            "This is a fault in partrev. Please report it, with the file if you can.",
            path=path,
        ) from error


def align(old: Reading, new: Reading) -> tuple[Model, Model, list[str]]:
    """Give both models without the differences that their CAD program made, and what that leaves uncompared."""
    shared = of_model(old.model)
    if shared is not of_model(new.model):
        return old.model, new.model, []
    aligned = shared.align(old, new)
    return aligned.old, aligned.new, list(aligned.not_compared)
