"""What git's diff and merge drivers run. None of it needs a partrev repository."""

from __future__ import annotations

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.base.text import decoded
from partrev.parts import formats
from partrev.repo.git.program import Git
from partrev.vaults.git.merge_bases import ancestor_for
from partrev.vaults.git.trees import part_of

if TYPE_CHECKING:
    from partrev.merge.files import Merged
    from partrev.model.differences import Diff


def diff(git: Git, arguments: Sequence[str]) -> Diff:
    """Compare what git gives an external diff: the path, file, id and mode of each side, and a new path if renamed."""
    from partrev.diff.compare import compare_pairs
    from partrev.diff.file_pair import FilePair

    old_path, old_file, _, old_mode, new_file, _, new_mode, *renamed = arguments
    path = renamed[0] if renamed else old_path
    old = None if old_mode == "." else part_of(git, Path(old_file).read_bytes(), old_path)
    new = None if new_mode == "." else part_of(git, Path(new_file).read_bytes(), path)
    if path != old_path:
        return compare_pairs([FilePair(path, old_path, "renamed", old, new)])
    return compare_pairs([FilePair(path, None, "modified" if old and new else "added" if new else "removed", old, new)])


def as_lines(git: Git, file: str) -> list[str]:
    """List a part for textconv. git gives a temporary file or the work tree's, so no file beside it is read."""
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
    """Merge git's three temporary files, and write the result over `ours` as git would store it."""
    from partrev.api.merge import merge_file

    old, own, other = (Path(file).read_bytes() for file in (base, ours, theirs))
    ancestor, mine = ancestor_for(git, old, own, other, path), part_of(git, own, path)
    merged = merge_file(part_of(git, ancestor, path) if ancestor else None, mine, part_of(git, other, path))
    if merged.data != mine.data:
        write_whole(Path(ours), git.as_stored(merged.data, path))
    return merged


@contextmanager
def sides_of_conflict(git: Git, part: Path) -> Iterator[list[str]]:
    """Yield base, ours and theirs of a stopped merge as temporary files. The base is empty if both added it."""
    rows = git.text("ls-files", "-u", "-z", "--", str(part)).split("\0")[:-1]
    blobs = {stage: blob for _, blob, stage in (row.partition("\t")[0].split() for row in rows)}
    if not blobs.keys() >= {"2", "3"}:
        raise PartrevError("git has no two edits of it to merge", "`git status` says where things stand.", path=part)
    base, ours, theirs = (git.object(blobs[stage]) if stage in blobs else b"" for stage in "123")
    base = ancestor_for(git, base, ours, theirs, str(part))
    sides = [git.as_saved(stored, str(part)) for stored in (base, ours, theirs)]
    if part.is_file() and git.text("hash-object", "--", str(part)) != blobs["2"]:
        hint = "Keep your edit with `git add`, or give it up with `git checkout --ours`."
        raise PartrevError("it was edited since the merge stopped", hint, path=part)
    with tempfile.TemporaryDirectory() as folder:
        for stage, data in zip("123", sides, strict=True):
            Path(folder, stage).write_bytes(data)
        yield [str(Path(folder, stage)) for stage in "123"]
