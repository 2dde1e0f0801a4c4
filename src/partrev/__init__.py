"""Version control that understands CAD."""

from importlib import import_module
from typing import TYPE_CHECKING

# A public name stands here, for type checkers, and in __all__ and _HOMES below.
if TYPE_CHECKING:
    from partrev.api.build import build
    from partrev.api.compare import compare
    from partrev.api.gate import check
    from partrev.api.geometry import compare_geometry
    from partrev.api.part import Part
    from partrev.api.repository import Repository
    from partrev.diff.results import Diff
    from partrev.geometry.results import Build
    from partrev.model.errors import BadFileError, PartrevError

__all__ = [
    "BadFileError",
    "Build",
    "Diff",
    "Part",
    "PartrevError",
    "Repository",
    "build",
    "check",
    "compare",
    "compare_geometry",
]

# Each is imported on first use, so that a command pays only for what it needs.
_HOMES = {
    "Build": "geometry.results",
    "build": "api.build",
    "check": "api.gate",
    "compare": "api.compare",
    "Diff": "diff.results",
    "compare_geometry": "api.geometry",
    "BadFileError": "model.errors",
    "PartrevError": "model.errors",
    "Part": "api.part",
    "Repository": "api.repository",
}

__version__: str

if not TYPE_CHECKING:

    def __getattr__(name):
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return [*__all__, "__version__"]
