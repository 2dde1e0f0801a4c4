"""Comparing two parts, each a file on disk or `PATH@REV`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.diff.compare import compare_sources
from partrev.model.density import STEEL
from partrev.model.differences import Diff
from partrev.repo.part_arguments import PartArgument, open_optional, open_part

if TYPE_CHECKING:
    from partrev.diff.solids.results import FaceDiff
    from partrev.geometry.results import GeometryDiff


def compare(old: str | Path, new: str | Path) -> Diff:
    """Give the five-class diff of two parts."""
    return Diff((compare_sources(open_part(old), open_part(new)),))


def compare_faces(
    old: PartArgument | None, new: PartArgument | None, *, material: bool = False, timeout: float = 20.0
) -> FaceDiff:
    """Tell which faces are the same, moved, resized, added or removed.

    With `material`, also measure the material added and removed, for `timeout` seconds at most.
    """
    from partrev.diff import faces

    return faces.compare_faces(open_optional(old), open_optional(new), material=material, timeout=timeout)


def compare_geometry(
    old: PartArgument | None,
    new: PartArgument | None,
    density: float | str | None = STEEL,
    *,
    progress: Callable[[str], None] | None = None,
) -> GeometryDiff:
    """Build both versions and compare their volume, area, mass and inertia.

    `density`, in kg/m³ unless it has a unit, is for a solid whose file gives none. With None, its mass is unknown.
    """
    from partrev.diff import measures

    return measures.compare_geometry(open_optional(old), open_optional(new), density, progress=progress)
