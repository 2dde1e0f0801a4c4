"""Merging three versions of one file. It needs no repository."""

from __future__ import annotations

import gc
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from partrev.base.errors import BadFileError, PartrevError, ReaderError
from partrev.merge.conflicts import Conflict, Decisions, Resolutions, Side, other
from partrev.merge.task import Task
from partrev.parts.formats import Neighbour, format_of
from partrev.parts.part_source import PartSource, files_beside, in_usual_form
from partrev.repo.part_arguments import open_optional, open_part


@dataclass(frozen=True)
class Merged:
    """While a conflict is open, `data` is our file as it was."""

    path: str
    data: bytes
    conflicts: tuple[Conflict, ...] = ()
    resolved: tuple[Conflict, ...] = ()
    verified: bool | None = None  # None where nothing new was made, or the file is no part
    warnings: tuple[str, ...] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)  # their new names that ours had taken: old → new

    def to_json(self) -> dict[str, Any]:
        return {
            "path": self.path,
            "conflicts": [conflict.to_json() for conflict in self.conflicts],
            "resolved": [conflict.id for conflict in self.resolved],
            "verified": self.verified,
            "warnings": list(self.warnings),
            "renamed": dict(self.renamed),
        }


def merge_file(
    base: str | Path | PartSource | None,
    ours: str | Path | PartSource,
    theirs: str | Path | PartSource,
    *,
    resolutions: Resolutions | None = None,
    only: Collection[str] | None = None,
    verify: bool = True,
    neighbour: Neighbour | None = None,
) -> Merged:
    """`base` is None where both sides added the file. The name of `ours` gives the format. Nothing is written.

    `only` takes just those features' changes from theirs. `neighbour` gives the files beside the result.
    """
    mine, yours = open_part(ours), open_part(theirs)
    old = open_optional(base)
    if mine.data == yours.data or (old and old.data == yours.data):
        return Merged(mine.path, mine.data)
    if old and old.data == mine.data and only is None:
        return Merged(mine.path, yours.data)
    decisions = Decisions(resolutions)
    sources: dict[Side, PartSource] = {"base": old or mine, "ours": mine, "theirs": yours}
    task = Task(mine.path, sources, neighbour or mine.neighbour, decisions, only, verify)
    collecting = gc.isenabled()
    gc.disable()  # all that is made here lives to the end, and the collector would walk it again and again
    try:
        data = _merged(task) if old else None
    finally:
        if collecting:
            gc.enable()
    if old is None:
        task.refuse("file", "both sides added the file, and they differ")
    if decisions.open:
        return Merged(mine.path, mine.data, tuple(decisions.open.values()), tuple(decisions.resolved.values()))
    resolved = tuple(decisions.resolved.values())
    if decisions.whole:
        warning = f"{decisions.whole} is taken whole, without any of the changes of {other(decisions.whole)}"
        return Merged(mine.path, sources[decisions.whole].data, (), resolved, None, (warning,))
    assert data is not None
    if said := ", ".join(f"{own} is now {name}" for own, name in decisions.renamed.items()):
        decisions.warnings.insert(0, f"ours has the same names, so their {said}; other files are not changed to match")
    return Merged(mine.path, data, (), resolved, task.verified, tuple(decisions.warnings), decisions.renamed)


def versions_of(
    base: str, ours: str, theirs: str, path: str | None, output: Path | None
) -> tuple[PartSource | None, PartSource, PartSource]:
    """Three part arguments as versions of one file. `path` is its real name, if they have lost it."""
    old, mine, yours = in_usual_form(open_part(base)), open_part(ours), in_usual_form(open_part(theirs))
    names = [mine.path, *([str(output)] if output else []), yours.path, old.path]
    real = path or next(
        (name for name in names if format_of(name) or name.lower().endswith((".toml", ".scad", ".json"))),
        mine.path,
    )

    def named(part: PartSource) -> PartSource:
        if not path and format_of(part.path) not in (None, format_of(real)):
            raise PartrevError(
                f"not the same kind of file as {real}", "Give three versions of one file.", path=part.path
            )
        if format_of(part.path) == format_of(real) and not path and (format_of(real) or part is not mine):
            return part
        return PartSource.of(real, lambda: part.data, files_beside(Path(real)))

    return named(old) if old.data else None, named(mine), named(yours)  # git gives an empty base where there is none


def _merged(task: Task) -> bytes | None:
    name, kind = task.path.lower(), format_of(task.path)
    if task.only is not None and kind != "freecad" and not name.endswith(".toml"):
        raise PartrevError("it has no features that can be taken one by one", "Take the whole file.", path=task.path)
    try:
        if kind == "freecad":
            from partrev.formats.freecad.merge.documents import merge_freecad

            return merge_freecad(task)
        if name.endswith((".toml", ".scad", ".csg")):
            from partrev.merge.text import merge_scad, merge_toml

            return merge_toml(task) if name.endswith(".toml") else merge_scad(task)
        from partrev.formats.openscad.presets import is_presets, merge_presets

        if is_presets(task):
            return merge_presets(task)
        task.refuse("file", "both sides changed it, and such a file merges only as a whole")
    except (BadFileError, ReaderError) as error:
        task.refuse("file", f"both sides changed it, and one version cannot be read: {error.message}")
    except PartrevError as error:
        raise PartrevError(
            error.message if task.path in error.message else f"{task.path}: {error.message}", error.hint
        ) from None
    return None
