"""Derivation links: listing, adding and finding them, and bringing their targets up to date."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from partrev.api.base import Paths
from partrev.base.errors import PartrevError, Refusal
from partrev.base.paths import is_under
from partrev.base.root import AnyPath, from_disk, inside, own_root
from partrev.formats.native.assembly import edits
from partrev.formats.native.model.assembly import rule_named
from partrev.links.builder import LinkBuilder
from partrev.links.crossings import find_crossings as crossings_in
from partrev.links.files import TracedFiles
from partrev.links.planning import Progress, plan_links
from partrev.links.results import Crossings, Edit, LinkState, Propagation
from partrev.links.writing import apply_edits, interrupted, undo_interrupted
from partrev.parts import formats
from partrev.parts.opening import files_beside
from partrev.repo.trees import folder_tree, working_tree


def builder(root: Path) -> LinkBuilder:
    """Give a builder for the files of a tree, with the cache of the repository or folder at `root`."""
    return LinkBuilder(root)


def list_links(
    paths: Paths = (), *, start: AnyPath = ".", check: bool = True, progress: Progress | None = None
) -> tuple[LinkState, ...]:
    """List the links of the repository or folder at `start`, or those that touch these assemblies, parts or folders.

    Without `check` it needs no kernel, and a link whose parts have changed since it was last checked is "unchecked".
    """
    folder = _Folder(start)
    only = folder.selection(paths)
    links = folder.plan(only, progress, check=check).links
    return tuple(
        link
        for link in links
        if not only
        or any(is_under(path, only) for path in (link.assembly, link.target_part, link.file, *link.reference_parts))
    )


def propagate(
    paths: Paths = (),
    *,
    start: AnyPath = ".",
    approve: bool | Callable[[Propagation], bool] = True,
    commit: bool = True,
    message: str | None = None,
    author: str | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Propagation:
    """Bring every stale target up to date, all or none. With `approve=False` it is only the preview.

    In a repository the result is one revision, which also takes the uncommitted changes that caused it; in a git clone
    the files are only written. Nothing is written if any link is in the result's `failed`, nor without `force` if
    edits that are not committed would be lost.
    """
    root = own_root(Path(start))
    if root and approve is not False:
        undo_interrupted(root)
    folder = _Folder(start)
    if root and approve is False:  # a preview writes nothing, so it only supposes that they are put back
        folder.suppose(interrupted(root))
    if commits := commit and folder.is_repository and approve is not False:
        from partrev.api.repository import Repository
        from partrev.links.revisions import commit_edits  # slow to import, so now, while the kernel loads
    plan = folder.plan(folder.selection(paths), progress)
    if plan.failed or not plan.edits or not (approve(plan) if callable(approve) else approve):
        return plan
    if callable(approve):  # the answer may have taken a while
        now = _Folder(start).tree.files
        if changed := next((path for path in plan.sources if now.get(path) != folder.tree.files.get(path)), None):
            raise Refusal(f"{changed}: it changed after the preview", "Nothing was written. Run propagate again.")
    if not commits:
        apply_edits(folder.root, plan.edits, force=force)
        return replace(plan, written=True)
    sources = [path for path in plan.sources if path in folder.tree.files]
    record = partial(Repository(folder.root).commit, author=author)
    return commit_edits(folder.root, folder.files(), plan, sources, message, record, force)


def add_links(
    assembly: AnyPath, tables: Iterable[Mapping[str, Any]], progress: Progress | None = None
) -> list[LinkState]:
    """Add links to an assembly, all or none. Each has the fields of a [[link]] table, and may leave out its name."""
    folder, path, old = _assembly(assembly)
    tables = [{**table, "rule": rule_named(table.get("rule"))} for table in tables]
    data, names = edits.with_links(old, path, folder.files().neighbour(path), tables)
    tree = folder.tree.with_files({path: data})
    plan = plan_links(tree, builder(folder.root), only=[path], outside=folder.outside, progress=progress)
    states = {link.name: link for link in plan.links if link.assembly == path}
    for link in (states.get(name) or states[""] for name in names):
        if link.state == "failed":
            raise Refusal(f"{path}: {link.name}: {link.text}" if link.name else link.text, link.hint)
        if link.state in ("current", "stale") and not link.features:
            hint = " ".join(f"Note that {text}." for text in link.warnings[:-1]) or "Check where each is placed."
            raise Refusal(f"{path}: {', '.join(link.references)} does not meet {link.target}", hint)
    apply_edits(folder.root, [Edit(path, data, old, {}, "")])
    return [states[name] for name in names]


def remove_links(assembly: AnyPath, names: Iterable[str]) -> None:
    """Remove links from an assembly's file. The next `propagate` takes their features out of the targets."""
    folder, path, old = _assembly(assembly)
    # The user has named what goes, so its comments go with it.
    apply_edits(folder.root, [Edit(path, edits.without_links(old, path, names), old, {}, "")], force=True)


def find_crossings(assembly: AnyPath, progress: Progress | None = None) -> Crossings:
    """Find every instance that goes through the web of another, and the link that joins them if there is one."""
    folder, path, _ = _assembly(assembly)
    return crossings_in(folder.files(), path, builder(folder.root), progress)


class _Folder:
    """The working copy that holds `start`, or else that folder. To links, a git clone is a plain folder."""

    def __init__(self, start: AnyPath) -> None:
        self._start = Path(os.path.realpath(start))
        root = own_root(self._start)
        self.is_repository, self.root = root is not None, root or self._start
        self.tree = working_tree(root) if root else folder_tree(self.root)
        self.outside = files_beside(self.root / "_")

    def suppose(self, files: Mapping[str, bytes | None]) -> None:
        """As if the files held these bytes. None is no file."""
        tree = self.tree.with_files({path: data for path, data in files.items() if data is not None})
        gone = {path for path, data in files.items() if data is None}
        self.tree = replace(tree, files={path: file for path, file in tree.files.items() if path not in gone})
        on_disk = self.outside
        self.outside = lambda path: None if path in gone else on_disk(path)

    def files(self) -> TracedFiles:
        return TracedFiles(self.tree, self.outside)

    def plan(self, only: Sequence[str], progress: Progress | None, *, check: bool = True) -> Propagation:
        build = builder(self.root) if check else None
        return plan_links(self.tree, build, only=only, outside=self.outside, progress=progress)

    def selection(self, paths: Paths) -> list[str]:
        return [self.path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]

    def path(self, given: AnyPath) -> str:
        full = self._start / given
        if not os.path.exists(full):
            raise PartrevError(f"{given}: no such file", "Name an assembly, a part or a folder.")
        if self.is_repository:
            return inside(self.root, full)
        if (real := Path(os.path.realpath(full))).anchor != Path(self.root).anchor:
            raise PartrevError(f"{given}: it is on another drive than {self.root}", "Keep the files on one drive.")
        path = from_disk(Path(os.path.relpath(real, self.root)).as_posix())
        return "" if path == "." else path


def _assembly(given: AnyPath) -> tuple[_Folder, str, bytes]:
    if formats.of(os.fspath(given)).holds != "assembly":
        raise PartrevError(f"{given}: not a native assembly", "Links stand in a file whose name ends in .asm.toml.")
    full = Path(os.path.realpath(given))
    is_here = full.is_relative_to(os.path.realpath(".")) and own_root(full.parent) is None
    if not full.is_file():
        raise PartrevError(f"{given}: no such file", "Name an assembly on disk.")
    folder = _Folder("." if is_here else full.parent)
    return folder, folder.path(full), full.read_bytes()
