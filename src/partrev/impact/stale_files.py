"""The stale files of a working copy. `status` asks each time, so answers are kept by content."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.base.cache import code_stamp
from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.parts.references import Stale
from partrev.repo.layout import cache_file, open_store

if TYPE_CHECKING:
    from partrev.parts.file_tree import FileTree
    from partrev.storage.history import History
    from partrev.storage.records import Version


def stale_in(root: Path, head: str | None, working: FileTree) -> tuple[Stale, ...]:
    """List the stale parts, drawings and exports of the working copy, which was just scanned as `working`."""
    key = _key(head, list(working.files), list(working.files.values()), dict(working.links))
    kept, copies, settled = cache_file(root, "stale-cache"), None, False
    with suppress(OSError, ValueError, TypeError), open(kept, "rb") as file:
        if file.readline().strip() == key.encode():
            listed, settled = json.loads(file.readline())
            copies = [Stale(*stale) for stale in listed]
    if copies is not None and settled:
        return tuple(copies)
    from partrev.parts.exports import around_copies

    answers = {}
    with suppress(OSError, ValueError, IndexError, TypeError):
        answers = dict(json.loads(kept.read_bytes().split(b"\n")[2]))
    if is_new := copies is None:
        answers = _answers(root, head, working, starts, answers) if (starts := around_copies(working.files)) else {}
    copies = sorted(Stale(*stale) for stale in answers.values() if stale)
    links, settled = _stale_links(root, working)
    if is_new or settled:
        with suppress(PartrevError):  # a read-only repository is only slower
            write_whole(
                kept, "\n".join((key, json.dumps([copies, settled]), json.dumps(answers))).encode(), durable=False
            )
    return tuple(sorted((*copies, *links)))


def stale_at(root: Path, revision: str, tree: FileTree, paths: Collection[str]) -> list[Stale]:
    """List which of these files are stale in a revision, whose files are `tree`."""
    from partrev.links.stale import checked_stale_links
    from partrev.parts.exports import around_copies

    starts = around_copies(tree.files)
    answers = _answers(root, revision, tree, starts, {}, paths).values() if starts else ()
    found = [*filter(None, answers), *checked_stale_links(root, tree, paths)]
    return sorted(stale for stale in found if stale.path in paths)


def _stale_links(root: Path, working: FileTree) -> tuple[list[Stale], bool]:
    """Also whether that is settled by the working copy alone. An unchecked link is not: `link list` may check it."""
    from partrev.links.stale import stale_links_in
    from partrev.parts.opening import files_beside

    on_disk, asked = files_beside(root / "_"), []

    def outside(path: str) -> bytes | None:
        asked.append(path)
        return on_disk(path)

    found = stale_links_in(working, outside)
    return found, not found and not asked


def _answers(
    root: Path,
    head: str | None,
    working: FileTree,
    starts: list[str],
    earlier: Mapping[str, Any],
    only: Collection[str] | None = None,
) -> dict[str, Any]:
    """For each file that may go stale, under a hash of all that its answer follows from."""
    from partrev.parts.exports import DECLARATIONS
    from partrev.parts.graph import Graph
    from partrev.repo.trees import versions_tree

    graph = Graph(working, starts)
    paths, ids = [path for path in graph.savers() if only is None or path in only], graph.tree.files
    unread = ((path, summary.problem) for path, summary in graph.summaries.items() if path.endswith(DECLARATIONS))
    faults = {path: Stale(path, "export", path, f"its exports are not checked: {why}") for path, why in unread}
    if not paths:
        return faults
    with open_store(root) as store:
        committed = {version.path: version for version in store.history.tree(head).values()}
        saved = {path: committed[path] for path in paths if path in committed and committed[path].file == ids[path]}
        keys = {
            path: _key(path in saved and saved[path].revision, [(p, ids.get(p)) for p in (path, *graph.uses(path))])
            for path in paths
        }
        found = {}
        if unknown := [path for path in paths if keys[path] not in earlier]:
            from partrev.impact.staleness import stale_among

            by_part = {version.part: version for version in committed.values()}
            last_save = cache(partial(_last_save, store.history))

            def tree_of(revision: str) -> FileTree:
                """Each file under the path that it has now, and as it is now if only its references were respelt."""
                versions = store.history.tree(revision).items()
                return versions_tree(root, {part: followed(each) for part, each in versions}, revision)

            def followed(then: Version) -> Version:
                now = by_part.get(then.part, then)
                is_same = now.file != then.file and last_save(now).file == last_save(then).file
                return now if is_same else replace(then, path=now.path)

            def saved_in(path: str) -> str | None:
                return last_save(saved[path]).revision if path in saved else None

            found = stale_among(unknown, graph, saved_in, tree_of)
            for path in (path for path in unknown if store.history.cut and path not in found):
                if saved_in(path) in store.history.cut and (used := graph.uses(path, deep=False)):
                    text = "whether it is up to date cannot be told, since this shallow clone lacks its last save"
                    found[path] = Stale(path, "unchecked", used[0], text)
    return faults | {key: earlier[key] if key in earlier else found.get(path) for path, key in keys.items()}


def _last_save(history: History, version: Version) -> Version:
    """Neither a rename, a merge nor `mv` saves a file again."""
    from partrev.repo.moving import REFERENCES_ONLY

    while True:
        revision = history.revision(version.revision)
        merged = (history.version_in(parent, version.part) for parent in revision.parents[1:])
        is_move = revision.message.endswith(REFERENCES_ONLY)
        same = (
            each for each in (history.previous(version), *merged) if each and (is_move or each.file == version.file)
        )
        if (earlier := next(same, None)) is None:
            return version
        version = earlier


def _key(*parts: object) -> str:
    return hashlib.sha256(json.dumps([code_stamp(), parts]).encode()).hexdigest()[:24]
