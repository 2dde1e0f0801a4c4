"""Merging three versions of one file. It needs no repository."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.merge.files import Merged, merge_versions
from partrev.model.conflicts import Resolutions
from partrev.parts.formats import format_of, merger_of
from partrev.parts.opening import files_beside, in_usual_form, open_bytes
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour
from partrev.repo.part_arguments import open_optional, open_part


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
    """Merge three versions of one file, and write nothing. The name of `ours` gives the format.

    `base` is None where both sides added the file. `resolutions` answers conflicts by their ids.
    `only` takes just those features' changes from theirs. `neighbour` gives the files beside the result.
    """
    mine, yours = open_part(ours), open_part(theirs)
    return merge_versions(
        open_optional(base), mine, yours, resolutions=resolutions, only=only, verify=verify, neighbour=neighbour
    )


def versions_of(
    base: str, ours: str, theirs: str, path: str | None, output: Path | None
) -> tuple[PartSource | None, PartSource, PartSource]:
    """Open three part arguments as versions of one file. `path` is its real name, if they have lost it."""
    old, mine, yours = in_usual_form(open_part(base)), open_part(ours), in_usual_form(open_part(theirs))
    names = [mine.path, *([str(output)] if output else []), yours.path, old.path]
    real = path or next((name for name in names if merger_of(name).name), mine.path)

    def named(part: PartSource) -> PartSource:
        if not path and format_of(part.path) not in (None, format_of(real)):
            raise PartrevError(
                f"not the same kind of file as {real}", "Give three versions of one file.", path=part.path
            )
        if format_of(part.path) == format_of(real) and not path and (format_of(real) or part is not mine):
            return part
        return open_bytes(real, lambda: part.data, files_beside(Path(real)))

    return named(old) if old.data else None, named(mine), named(yours)  # git gives an empty base where there is none
