"""Version control that understands CAD."""

from importlib import import_module
from typing import TYPE_CHECKING

from partrev.model.dialects import find_dialects_with

# A public name stands here, for type checkers, and in __all__ and _HOMES below.
if TYPE_CHECKING:
    from partrev.api.build import build
    from partrev.api.comparing import compare, compare_faces, compare_geometry
    from partrev.api.gate import check
    from partrev.api.links import add_links, find_crossings, propagate
    from partrev.api.merge import merge_file
    from partrev.api.part import Part
    from partrev.api.planning import check_plan, plan
    from partrev.api.project import Project
    from partrev.api.recognizing import recognize, recover
    from partrev.api.repository import Repository
    from partrev.base.errors import BadFileError, PartrevError
    from partrev.geometry.results import Build
    from partrev.impact.limits import Limits
    from partrev.impact.results import Impact
    from partrev.model.differences import Diff
    from partrev.repo.hosting import init_bare
    from partrev.reports.impact.files import write_report

__all__ = [
    "BadFileError",
    "Build",
    "Diff",
    "Impact",
    "Limits",
    "Part",
    "PartrevError",
    "Project",
    "Repository",
    "add_links",
    "build",
    "check",
    "check_plan",
    "compare",
    "compare_faces",
    "compare_geometry",
    "find_crossings",
    "init_bare",
    "merge_file",
    "plan",
    "propagate",
    "recognize",
    "recover",
    "write_report",
]

# Each is imported on first use, so that a command pays only for what it needs.
_HOMES = {
    "BadFileError": "base.errors",
    "Build": "geometry.results",
    "Diff": "model.differences",
    "Impact": "impact.results",
    "Limits": "impact.limits",
    "Part": "api.part",
    "PartrevError": "base.errors",
    "Project": "api.project",
    "Repository": "api.repository",
    "add_links": "api.links",
    "build": "api.build",
    "check": "api.gate",
    "check_plan": "api.planning",
    "compare": "api.comparing",
    "compare_faces": "api.comparing",
    "compare_geometry": "api.comparing",
    "find_crossings": "api.links",
    "init_bare": "repo.hosting",
    "merge_file": "api.merge",
    "plan": "api.planning",
    "propagate": "api.links",
    "recognize": "api.recognizing",
    "recover": "api.recognizing",
    "write_report": "reports.impact.files",
}

__version__: str

find_dialects_with(lambda name: import_module("partrev.parts.formats").named(name).dialect)

if not TYPE_CHECKING:

    def __getattr__(name):
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return [*__all__, "__version__"]
