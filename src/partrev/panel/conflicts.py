"""The two sides of a conflict: their values, who set them and why, and a picture of both."""

import base64
from contextlib import suppress
from dataclasses import replace
from typing import Any

from partrev.api.repository import Repository
from partrev.base.errors import PartrevError
from partrev.diff.compare import compare_pairs
from partrev.diff.file_pair import FilePair
from partrev.diff.words import Words
from partrev.model.conflicts import Conflict
from partrev.model.feature import Value
from partrev.parts.part_source import PartSource
from partrev.repo import pending
from partrev.repo.blame import Origin
from partrev.repo.layout import open_store


def conflict_sides(root: str, path: str, conflict: str) -> dict[str, Any]:
    """Describe a conflict of the merge in progress, by its file and its id."""
    repository = Repository(root)
    merge = repository.merge_in_progress()
    listed = (*merge.conflicts, *merge.resolved) if merge else ()
    found = [each for each in listed if (each.path, each.conflict.id) == (path, conflict)]
    with open_store(repository.root) as store:
        begun = pending.load(repository.root, store.history.head())
    if not (found and begun):
        raise PartrevError(f"{conflict}: no such conflict is open", path=path)
    asked, (_, ours, theirs) = found[0].conflict, repository.conflict_versions(found[0])
    # Their side of a revert is what was there before, which nobody has set anew.
    other = None if begun.operation == "revert" else begun.other
    sides = {"ours": (asked.ours, ours, begun.head), "theirs": (asked.theirs, theirs, other)}
    answer: dict[str, Any] = {
        side: {"value": _text(asked, value, part), "origin": revision and _origin(repository, path, asked, revision)}
        for side, (value, part, revision) in sides.items()
    }
    return answer | _picture(path, ours, theirs)


def _text(conflict: Conflict, value: Value, part: PartSource | None) -> str:
    if conflict.ours is None and conflict.theirs is None:
        return ""
    if value is None or part is None:
        return "removed"
    with suppress(PartrevError):
        return Words.of(part.reading.model).value(value, conflict.unit, conflict.field)
    return str(value)


def _origin(repository: Repository, path: str, conflict: Conflict, revision: str) -> dict[str, Any] | None:
    """The last revision that changed the field; else its feature; else its file."""
    for word in filter(None, (f"{conflict.feature}.{conflict.field}".strip("."), conflict.feature)):
        with suppress(PartrevError):
            for each in repository.feature_log(path, word, revision=revision, limit=1):
                return each.origin.to_json()
    with suppress(PartrevError):
        for entry in repository.log(path, revision=revision, limit=1):
            return Origin(entry.id, entry.author, entry.time, entry.message).to_json()
    return None


def _picture(path: str, ours: PartSource | None, theirs: PartSource | None) -> dict[str, Any]:
    from partrev.reports.scene.still import still
    from partrev.reports.viewing.scenes import diff_scene

    if not (ours or theirs):
        return {"picture": "", "notes": []}
    diff = replace(compare_pairs([FilePair(path, None, "modified", ours, theirs)]).parts[0], path=path)
    scene = diff_scene(ours, theirs, diff, titles=("Yours", "Theirs"), material=False)
    png = b"" if scene.empty else still(scene, (360, 280), bare=True).png()
    return {"picture": base64.b64encode(png).decode(), "notes": scene.all_notes()}
