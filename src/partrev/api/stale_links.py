"""The derivation links that `status` should mention. It never builds, so it may have to say that it cannot tell."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from partrev.impact.results import Stale
from partrev.model.errors import PartrevError
from partrev.repo.layout import FOLDER, write_whole


def stale_links_in(root: Path, files: Mapping[str, str]) -> list[Stale]:
    """`files` holds the hash of each file of the working copy. One that was all up to date costs a single read."""
    if not any(path.lower().endswith(".asm.toml") for path in files):
        return []
    key, kept = hashlib.sha256(ascii(sorted(files.items())).encode()).digest(), root / FOLDER / "links-cache"
    with suppress(OSError):
        if kept.read_bytes() == key:
            return []
    from partrev.api.parts import files_beside
    from partrev.api.trees import working_tree
    from partrev.impact.links.planning import plan_links

    plan = plan_links(working_tree(root), outside=files_beside(root / "_"))
    names: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for link in plan.links:
        if link.name and link.state not in ("current", "off"):
            names[link.file or link.target_part, link.assembly, link.state].append(link.name)
    found = [
        Stale(path, "part", assembly, _text(each, assembly, state)) for (path, assembly, state), each in names.items()
    ]
    told = {stale.path for stale in found}
    left = (edit for edit in plan.edits if edit.path not in told and not edit.path.lower().endswith(".asm.toml"))
    found += [Stale(edit.path, "part", edit.path, f"{edit.cause}: run `partrev propagate`") for edit in left]
    with suppress(PartrevError):  # a read-only repository is only slower
        write_whole(kept, b"" if found else key, durable=False)
    return found


def _text(links: list[str], assembly: str, state: str) -> str:
    which = f"link {links[0]} of {assembly} is" if len(links) == 1 else f"{len(links)} links of {assembly} are"
    if state == "unchecked":
        return f"may be stale: {which} not checked with the parts as they are now; run `partrev propagate`"
    return f"{which} stale: run `partrev propagate`" if state == "stale" else f"{which} broken: see `partrev link list`"
