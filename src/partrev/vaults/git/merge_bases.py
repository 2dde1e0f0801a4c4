"""The ancestor of a merge in git where history has crossed.

git merges the common ancestors with a driver too, and takes whatever that leaves as the ancestor. Where they conflict,
we leave a *disputed* ancestor: their own base, and a last line that names one version for each way to settle them.
It equals neither side, so git must ask us about the real merge, which is clean only if every version gives one result.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.repo.git.program import Git
from partrev.vaults.git.trees import part_of

if TYPE_CHECKING:
    from partrev.merge.files import Merged

_MARK = b"\n# partrev: the common ancestors disagree:"
_DISPUTED = re.compile(re.escape(_MARK) + rb"((?: [0-9a-f]{40,64})+)\n\Z")


def merge_ancestors(git: Git, base: str, ours: str, theirs: str, path: str) -> None:
    """Merge two common ancestors, from git's three temporary files. The result goes over `ours`."""
    from partrev.model.conflicts import ALL

    old, mine, yours = (Path(file).read_bytes() for file in (base, ours, theirs))
    settled, older = _split(git, old)
    sides = _split(git, mine)[1], _split(git, yours)[1]
    # First, so that a failure below does not leave one side as the ancestor.
    Path(ours).write_bytes(_disputed(git, settled, [*sides[0], *sides[1]]))
    results = []
    for versions in product(older, *sides):
        merged = _trial(git, path, *versions)
        ways = [merged]
        if merged.conflicts:
            ways = [_trial(git, path, *versions, {ALL: side}) for side in ("ours", "theirs")]
        if any(way.conflicts for way in ways):
            return
        results += [git.as_stored(way.data, path) for way in ways]
    Path(ours).write_bytes(results[0] if len(set(results)) == 1 else _disputed(git, settled, results))


def ancestor_for(git: Git, base: bytes, ours: bytes, theirs: bytes, path: str) -> bytes:
    """Choose what to merge these two against, as git stores it. Empty where only a person can choose."""
    settled, versions = _split(git, base)
    if versions == [base]:
        return base
    trials = [_trial(git, path, version, ours, theirs) for version in versions]
    if not any(trial.conflicts for trial in trials) and len({trial.data for trial in trials}) == 1:
        return versions[0]
    trials.insert(0, _trial(git, path, settled, ours, theirs))
    disagreements = {conflict.id for trial in trials for conflict in trial.conflicts}
    for version, trial in zip([settled, *versions], trials, strict=True):
        if disagreements and {conflict.id for conflict in trial.conflicts} == disagreements:
            return version
    return b""


def crossed_bases(git: Git) -> tuple[str, list[str]] | None:
    """Give the other side of a running `git merge` and its common ancestors, if there are several."""
    for name in os.environ:
        if name.startswith("GITHEAD_") and (other := git.commit_id(name.removeprefix("GITHEAD_"))):
            try:
                bases = git.text("merge-base", "--all", "HEAD", other).split()
            except PartrevError:  # they share no history
                continue
            if len(bases) > 1:
                return other, bases
    return None


def is_of_ancestors(git: Git, base: str, ours: str, theirs: str, other: str, bases: list[str]) -> bool:
    """Tell whether git is asking about the ancestors, where one driver serves both kinds of merge."""

    def blobs(*commits: str) -> set[str]:
        return {entry.blob for commit in commits for entry in git.entries(commit).values()}

    mine, yours = git.text("hash-object", "--no-filters", "--", ours, theirs).split()
    if mine not in blobs("HEAD") or yours not in blobs(other):
        return True
    return {mine, yours} <= blobs(*bases) and not _DISPUTED.search(Path(base).read_bytes())


def _trial(
    git: Git, path: str, base: bytes, ours: bytes, theirs: bytes, resolutions: dict[str, str] | None = None
) -> Merged:
    from partrev.api.merge import merge_file

    old, mine, yours = (part_of(git, stored, path) for stored in (base, ours, theirs))
    return merge_file(old if base else None, mine, yours, resolutions=resolutions, verify=False)


def _disputed(git: Git, settled: bytes, versions: Iterable[bytes]) -> bytes:
    ids = (git.text("hash-object", "-w", "--stdin", given=version) for version in dict.fromkeys(versions))
    return settled + _MARK + f" {' '.join(ids)}\n".encode()


def _split(git: Git, stored: bytes) -> tuple[bytes, list[bytes]]:
    """Give the last version that nobody disputes, and those that the ancestor may stand for."""
    if found := _DISPUTED.search(stored):
        return stored[: found.start()], [git.object(blob) for blob in found[1].decode().split()]
    return stored, [stored]
