"""The merge of one file: the easy cases here, and the rest by its format."""

import gc
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from partrev.base.errors import BadFileError, PartrevError, ReaderError
from partrev.merge.plain_text import merge_plain_text
from partrev.model.conflicts import Conflict, Decisions, Resolutions, Side, other
from partrev.parts import formats
from partrev.parts.merge_task import MergeTask
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour


@dataclass(frozen=True)
class Merged:
    """The result of merging one file. While a conflict is open, `data` is our file as it was."""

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


def merge_versions(
    base: PartSource | None,
    ours: PartSource,
    theirs: PartSource,
    *,
    resolutions: Resolutions | None = None,
    only: Collection[str] | None = None,
    verify: bool = True,
    neighbour: Neighbour | None = None,
) -> Merged:
    """Merge three open versions of one file. The arguments are those of `partrev.merge_file`."""
    if ours.data == theirs.data or (base and base.data == theirs.data):
        return Merged(ours.path, ours.data)
    if base and base.data == ours.data and only is None:
        return Merged(ours.path, theirs.data)
    decisions = Decisions(resolutions)
    versions: dict[Side, PartSource] = {"base": base or ours, "ours": ours, "theirs": theirs}
    task = MergeTask(ours.path, versions, neighbour or ours.neighbour, decisions, only, verify)
    if base is None:
        task.refuse("file", "both sides added the file, and they differ")
    data = _merged_by_format(task) if base else b""
    resolved = tuple(decisions.resolved.values())
    if decisions.open:
        return Merged(ours.path, ours.data, tuple(decisions.open.values()), resolved)
    if decisions.whole:
        warning = f"{decisions.whole} is taken whole, without any of the changes of {other(decisions.whole)}"
        return Merged(ours.path, versions[decisions.whole].data, (), resolved, None, (warning,))
    if said := ", ".join(f"{own} is now {name}" for own, name in decisions.renamed.items()):
        decisions.warnings.insert(0, f"ours has the same names, so their {said}; other files are not changed to match")
    return Merged(ours.path, data, (), resolved, task.verified, tuple(decisions.warnings), decisions.renamed)


def _merged_by_format(task: MergeTask) -> bytes:
    form = formats.merger_of(task.path)
    if task.only is not None and not form.merges_by_feature:
        raise PartrevError("it has no features that can be taken one by one", "Take the whole file.", path=task.path)
    if not form.name and (text := merge_plain_text(task)) is not None:
        return text
    collecting = gc.isenabled()
    gc.disable()  # all that is made here lives to the end, and the collector would walk it again and again
    try:
        return form.merge(task)
    except (BadFileError, ReaderError) as error:
        task.refuse("file", f"both sides changed it, and one version cannot be read: {error.message}")
        return b""
    except PartrevError as error:
        if task.path in error.message:
            raise
        raise error.about(task.path) from None
    finally:
        if collecting:
            gc.enable()
