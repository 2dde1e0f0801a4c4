"""What git's drivers and hooks run. None of it needs a partrev repository."""

from __future__ import annotations

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.cache import cache_for
from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.base.root import FOLDER
from partrev.parts import formats
from partrev.parts.opening import files_beside, open_bytes
from partrev.parts.part_source import PartSource
from partrev.vaults.git.merge_bases import ancestor_for
from partrev.vaults.git.messages import cleaned
from partrev.vaults.git.objects import Git
from partrev.vaults.git.pushes import arrivals, being_merged, edits_between, pulled

if TYPE_CHECKING:
    from partrev.hooks.gate.verdict import Verdict
    from partrev.merge.files import Merged
    from partrev.model.differences import Diff

_NEEDS_MESSAGE = ("released",)


def version(git: Git, file: str, path: str) -> PartSource:
    """One of git's temporary files, as the part at `path`. The files beside it are the work tree's."""
    return open_bytes(path, lambda: git.as_saved(Path(file).read_bytes(), path), files_beside(Path(path)))


def diff(git: Git, arguments: Sequence[str]) -> Diff:
    """From what git gives an external diff: the path, file, id and mode of each side, and a new path if renamed."""
    from partrev.diff.compare import compare_pairs
    from partrev.diff.file_pair import FilePair

    old_path, old_file, _, old_mode, new_file, _, new_mode, *renamed = arguments
    path = renamed[0] if renamed else old_path
    old = None if old_mode == "." else version(git, old_file, old_path)
    new = None if new_mode == "." else version(git, new_file, path)
    if path != old_path:
        return compare_pairs([FilePair(path, old_path, "renamed", old, new)])
    return compare_pairs([FilePair(path, None, "modified" if old and new else "added" if new else "removed", old, new)])


def as_lines(git: Git, file: str) -> list[str]:
    """For textconv. git gives a temporary file or the work tree's, so what lies beside it must not count."""
    from partrev.base.text import decoded
    from partrev.reports.listing import listing

    data = Path(file).read_bytes()
    try:
        data = git.as_saved(data, file)
        return list(listing(formats.read(data, file).model))
    except PartrevError as error:
        if formats.of(file).is_readable_text:
            return decoded(data).splitlines()
        digest = hashlib.sha256(data).hexdigest()[:12]
        return [f"not read ({error.cause_in(file)}); its bytes are #{digest}"]


def merge(git: Git, base: str, ours: str, theirs: str, path: str) -> Merged:
    """Writes the result over `ours`, as git would store it."""
    from partrev.api.merge import merge_file

    stored = ancestor_for(git, Path(base).read_bytes(), Path(ours).read_bytes(), Path(theirs).read_bytes(), path)
    ancestor = open_bytes(path, lambda: git.as_saved(stored, path), files_beside(Path(path))) if stored else None
    mine = version(git, ours, path)
    merged = merge_file(ancestor, mine, version(git, theirs, path))
    if merged.data != mine.data:
        write_whole(Path(ours), git.as_stored(merged.data, path))
    return merged


@contextmanager
def sides_of_conflict(git: Git, part: Path) -> Iterator[list[str]]:
    """Base, ours and theirs as temporary files. The base is empty where both sides added it."""
    rows = (
        row.partition("\t")[0].split() for row in git.text("ls-files", "-u", "-z", "--", str(part)).split("\0")[:-1]
    )
    blobs = {stage: blob for _, blob, stage in rows}
    if not blobs.keys() >= {"2", "3"}:
        raise PartrevError(f"{part}: git has no two edits of it to merge", "`git status` says where things stand.")
    base, ours, theirs = (git.object(blobs[stage]) if stage in blobs else b"" for stage in "123")
    base = ancestor_for(git, base, ours, theirs, str(part))
    sides = [git.as_saved(stored, str(part)) for stored in (base, ours, theirs)]
    if part.is_file() and git.text("hash-object", "--", str(part)) != blobs["2"]:
        hint = "Keep your edit with `git add`, or give it up with `git checkout --ours`."
        raise PartrevError(f"{part}: it was edited since the merge stopped", hint)
    with tempfile.TemporaryDirectory() as folder:
        for stage, data in zip("123", sides, strict=True):
            Path(folder, stage).write_bytes(data)
        yield [str(Path(folder, stage)) for stage in "123"]


def read_ahead(git: Git) -> None:
    """Learn what each part refers to now, so that the first check-in does not wait for that."""
    from partrev.parts.reference_index import Index

    index = Index(tree := git.tree(git.commit_id("HEAD"), cache_for(git.folder).folder))
    index.summaries(tree.files)
    index.save()


def check_index(git: Git, message_file: Path | None, repository: Path | None, policy: Path | None) -> Verdict:
    """What is staged, against HEAD. With a message, only the rules that need one run; without, only the others."""
    from partrev.hooks.check_in import Standing, check_trees
    from partrev.hooks.gate.authors import one_edit

    cache, head, merging = cache_for(git.folder).folder, git.commit_id("HEAD"), being_merged(git)
    message = cleaned(git, message_file.read_bytes()) if message_file else ""
    edits = one_edit(git.text("var", "GIT_AUTHOR_IDENT").rsplit(" ", 2)[0], message)
    if (
        head and merging and pulled(git, merging)
    ):  # the server has accepted its side, so ours is checked as the push will be
        head, edits = merging, edits_between(git, merging, head)
    elif merging:
        edits = edits_between(git, head, merging, _alike(git, head, "refs/remotes/origin/HEAD"))
    return check_trees(
        git.tree(head, cache),
        git.tree(git.text("write-tree"), cache),
        edits,
        Standing.of(_repository(git, repository)),
        accepted=policy,
        wanted=lambda rule: (rule in _NEEDS_MESSAGE) == bool(message_file),
    )


def check_push(
    git: Git, lines: Sequence[str], repository: Path | None, policy: Path | None
) -> Iterator[tuple[str, Verdict]]:
    from partrev.hooks.check_in import Standing, check_trees

    cache, standing = cache_for(git.folder).folder, Standing.of(_repository(git, repository))
    for arrival in arrivals(git, lines):
        old, new = git.tree(arrival.old, cache), git.tree(arrival.new, cache)
        edits = edits_between(git, arrival.old, arrival.new, _alike(git, arrival.accepted, "HEAD"))
        yield arrival.ref, check_trees(old, new, edits, standing, accepted=policy or git.tree(arrival.accepted, cache))


def check_range(
    git: Git, target: str, proposed: str, policy: Path | None = None, message: str | None = None
) -> Verdict:
    """As a pull request is: from where `proposed` left `target`, under the policy that `target` has now."""
    from partrev.hooks.check_in import Standing, check_trees
    from partrev.hooks.gate.authors import one_edit

    old, new = (_commit(git, name) for name in (target, proposed))
    try:
        base = git.text("merge-base", old, new)
    except PartrevError:  # they share no history
        base = old
    base = old if base == new else base
    cache = cache_for(git.folder).folder
    edits = edits_between(git, old, new) if message is None else one_edit(git.commit(new).author, message)
    standing, accepted = Standing.of(_repository(git, None)), policy or git.tree(old, cache)
    return check_trees(git.tree(base, cache), git.tree(new, cache), edits, standing, accepted=accepted, with_diff=True)


def _alike(git: Git, accepted: str | None, default: str) -> str | None:
    """The default branch's tip, if it has the same policy: what it holds has then passed this very gate."""
    from partrev.hooks.gate.policy import NAME

    tip = accepted and git.commit_id(default)
    return tip if accepted and tip and not git.text("diff-tree", accepted, tip, "--", NAME) else None


def _commit(git: Git, name: str) -> str:
    if found := git.commit_id(name):
        return found
    raise PartrevError(f"{name}: git knows no such revision", "Fetch it first; a CI job needs the whole history.")


def _repository(git: Git, named: Path | None) -> Path | None:
    """The partrev repository that keeps the releases and locks, if there is one."""
    return named or (git.top if git.top and (git.top / FOLDER).is_dir() else None)
