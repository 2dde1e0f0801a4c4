"""File ⇄ model, one subpackage a format."""

from importlib import import_module

from partrev.formats.base import Neighbour, Reading
from partrev.model.errors import BadFileError, PartrevError, ReaderError
from partrev.model.feature import Model

__all__ = ["READER_VERSION", "Neighbour", "Reading", "align", "endings", "format_of", "read"]

# Raise it whenever a reader would give another model for the same bytes.
READER_VERSION = 3

# File ending → the subpackage whose reader module has read(data, path, neighbour).
_FORMATS = {".fcstd": "freecad", ".part.toml": "native"}
_FORMATS |= {".asm.toml": "assembly", ".vars.toml": "variables", ".mfg.toml": "annotations"}
_FORMATS |= dict.fromkeys((".step", ".stp", ".stpz", ".iges", ".igs", ".brep", ".brp"), "step")
_FORMATS |= dict.fromkeys((".scad", ".csg"), "openscad")


def format_of(path: str) -> str | None:
    """The format that a file's name claims; None for a plain blob."""
    name = path.lower()
    last = name.rfind(".")
    return None if last < 0 else _FORMATS.get(name[last:]) or _FORMATS.get(name[max(name.rfind(".", 0, last), 0) :])


def endings() -> list[str]:
    """Of the files that are read as parts, in lower case."""
    return list(_FORMATS)


def read(data: bytes, path: str, neighbour: Neighbour = lambda _: None) -> Reading:
    """Raises BadFileError where the file is at fault, and ReaderError where we are."""
    name = format_of(path)
    if name is None:
        raise BadFileError(
            f"{path}: not a kind of part that partrev reads",
            "Parts end in .FCStd, .part.toml, .scad, .csg, .step, .stp, .iges or .brep.",
        )
    if name != "step" and data.startswith(b"version https://git-lfs.github.com/spec/"):
        raise BadFileError(f"{path}: a Git LFS pointer, not the part itself", "Run `git lfs pull` to get the part.")
    try:
        reading: Reading = import_module(f"{__name__}.{name}.reader").read(data, path, neighbour)
    except PartrevError:
        raise
    except Exception as error:
        raise ReaderError(
            f"{path}: partrev could not read it ({type(error).__name__}: {error})",
            "This is a fault in partrev. Please report it, with the file if you can.",
        ) from error
    return reading


def align(old: Reading, new: Reading) -> tuple[Model, Model, list[str]]:
    """Both models without the differences that their CAD program made by itself, and what that leaves uncompared."""
    if old.model.properties.get("format") == new.model.properties.get("format") == "freecad":
        from partrev.formats.freecad.align import align_documents

        aligned = align_documents(old, new)
        return aligned.old, aligned.new, list(aligned.not_compared)
    return old.model, new.model, []
