"""The register of formats: which one a file has, and its plug-in, which is loaded on first use."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

from partrev.base.errors import BadFileError, PartrevError, ReaderError
from partrev.model.feature import Model
from partrev.parts.format import Format
from partrev.parts.reading import Neighbour, Reading

__all__ = ["READER_VERSION", "Neighbour", "Reading", "align", "endings", "format_of", "named", "of", "of_model", "read"]

# Raise it whenever a reader would give another model for the same bytes.
READER_VERSION = 3

# Each format's name, the module that has its `FORMAT`, and the endings of its files.
_REGISTER = {
    "freecad": ("partrev.formats.freecad.format", ".fcstd"),
    "native": ("partrev.formats.native.format", ".part.toml"),
    "assembly": ("partrev.formats.native.assembly.format", ".asm.toml"),
    "variables": ("partrev.formats.native.variables.format", ".vars.toml"),
    "annotations": ("partrev.formats.native.annotations.format", ".mfg.toml"),
    "step": ("partrev.formats.step.format", ".step .stp .stpz .iges .igs .brep .brp"),
    "openscad": ("partrev.formats.openscad.format", ".scad .csg"),
}
_BY_ENDING = {ending: name for name, (_, listed) in _REGISTER.items() for ending in listed.split()}


def format_of(path: str) -> str | None:
    """Name the format that a file's ending claims, without loading it. None for a plain file."""
    name = path.lower()
    last = name.rfind(".")
    if last < 0:
        return None
    second_last = max(name.rfind(".", 0, last), 0)
    return _BY_ENDING.get(name[last:]) or _BY_ENDING.get(name[second_last:])


def endings() -> list[str]:
    """List the endings of the files that are read as parts, in lower case."""
    return list(_BY_ENDING)


@cache
def named(name: str | None) -> Format:
    """Load the plug-in of this name. An unknown name gives the format of a plain file, which supports nothing."""
    if name not in _REGISTER:
        return Format()
    plugin: Format = import_module(_REGISTER[name][0]).FORMAT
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
    return next((each for each in map(named, _REGISTER) if path.lower().endswith(each.companions)), of(path))


def endings_where(test: Callable[[Format], bool]) -> tuple[str, ...]:
    """List the endings of the formats that pass a test, for `str.endswith` on many paths in lower case."""
    return tuple(ending for ending, name in _BY_ENDING.items() if test(named(name)))


def of_model(model: Model) -> Format:
    """Give the format that a model was read from."""
    return named(model.properties.get("format"))


def read(data: bytes, path: str, neighbour: Neighbour = lambda _: None) -> Reading:
    """Read a file of any format. Raises BadFileError where the file is at fault, and ReaderError where we are."""
    if format_of(path) not in (None, "step") and data.startswith(b"version https://git-lfs.github.com/spec/"):
        raise BadFileError("a Git LFS pointer, not the part itself", "Run `git lfs pull` to get the part.", path=path)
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
