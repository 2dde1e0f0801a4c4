"""The derivation links that are stale. `status` and `build` check none, so they may say that they cannot tell."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.base.root import find_root, from_disk
from partrev.links.marks import ASSEMBLY_ENDINGS
from partrev.parts.file_tree import FileTree
from partrev.parts.reading import Neighbour
from partrev.parts.references import Stale

if TYPE_CHECKING:
    from partrev.links.results import Propagation


def stale_links_in(working: FileTree, outside: Neighbour) -> list[Stale]:
    """List the targets in a working copy whose links are not known to be up to date."""
    if not any(path.lower().endswith(ASSEMBLY_ENDINGS) for path in working.files):
        return []
    from partrev.links.planning import plan_links

    return _stale(plan_links(working, outside=outside))


def checked_stale_links(root: Path, tree: FileTree, paths: Collection[str]) -> list[Stale]:
    """List the stale links of these files. Unlike `status`, it builds what it takes to be sure."""
    if not any(path.lower().endswith(ASSEMBLY_ENDINGS) for path in tree.files):
        return []
    from partrev.links.builder import LinkBuilder
    from partrev.links.planning import plan_links

    return _stale(plan_links(tree, LinkBuilder(root), only=list(paths)))


def stale_links_of(part: Path) -> list[Stale]:
    """List the stale links of a part or an assembly. To spare a scan, only assemblies in its folder and above count."""
    part, here = Path(os.path.realpath(part)), Path(os.path.realpath("."))
    root = find_root(part.parent) or (here if part.is_relative_to(here) else part.parent)
    assemblies = {}
    for folder in (folder for folder in part.parents if folder.is_relative_to(root)):
        with suppress(OSError):
            for file in (folder / name for name in os.listdir(folder) if name.lower().endswith(ASSEMBLY_ENDINGS)):
                if b"link" in (data := file.read_bytes()).replace(b"\0", b""):
                    assemblies[from_disk(file.relative_to(root).as_posix())] = data
    if not assemblies:
        return []
    from partrev.base.cache import cache_for
    from partrev.links.planning import plan_links
    from partrev.parts.opening import files_beside

    path = from_disk(part.relative_to(root).as_posix())
    tree = FileTree({}, assemblies.__getitem__, cache=cache_for(root).folder).with_files(assemblies)
    try:
        plan = plan_links(tree, only=[path], outside=files_beside(root / "_"))
    except PartrevError as error:
        return [Stale(path, "part", path, f"its links are not checked: {error.message}")]
    return [stale for stale in _stale(plan) if path in (stale.path, stale.cause)]


def _stale(plan: Propagation) -> list[Stale]:
    names: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for link in plan.links:
        if link.name and link.state not in ("current", "off"):
            names[link.file or link.target_part, link.assembly, link.state].append(link.name)
    found = [
        Stale(path, "part", assembly, _text(each, assembly, state)) for (path, assembly, state), each in names.items()
    ]
    told = {stale.path for stale in found}
    left = (edit for edit in plan.edits if edit.path not in told and not edit.path.lower().endswith(ASSEMBLY_ENDINGS))
    return found + [Stale(edit.path, "part", edit.path, f"{edit.cause}: run `partrev propagate`") for edit in left]


def _text(links: list[str], assembly: str, state: str) -> str:
    which = f"link {links[0]} of {assembly} is" if len(links) == 1 else f"{len(links)} links of {assembly} are"
    if state == "unchecked":
        return f"may be stale: {which} not checked with the parts as they are now; run `partrev propagate`"
    return f"{which} stale: run `partrev propagate`" if state == "stale" else f"{which} broken: see `partrev link list`"
