"""The check-in gate on two trees, folders, files or revisions."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from partrev.base import config
from partrev.base.errors import PartrevError
from partrev.base.root import find_root, inside
from partrev.hooks.check_in import Standing, check_trees
from partrev.hooks.gate.authors import edits_between, one_edit
from partrev.hooks.gate.verdict import Verdict
from partrev.parts.file_tree import FileTree
from partrev.parts.formats import format_of
from partrev.repo.layout import open_store
from partrev.repo.part_arguments import open_part, split_revision
from partrev.repo.policy_file import NAME
from partrev.repo.trees import folder_tree, project_root, revision_tree, working_tree


def check(
    old: str | Path | None = None,
    new: str | Path | None = None,
    *,
    message: str | None = None,
    author: str | None = None,
    policy: str | Path | None = None,
) -> Verdict:
    """Run the gate on two files, two folders, or two revisions of the repository here.

    Without `new` it checks the working copy, and without `old` against HEAD. `message` and `author` stand for those
    of the check-in. The policy is the old side's partrev-policy.toml, unless `policy` names a file.
    """
    accepted, root, revision = Path(policy) if policy else None, find_root(Path.cwd()), None
    if old is not None and new is not None and os.path.isdir(old) and os.path.isdir(new):
        before, after, root = *_folders(Path(old), Path(new)), find_root(Path(new))
    elif old is not None and new is not None and all(map(_is_a_file, (old, new))):
        before, after, root = _files(old, new)
        beside = Path(split_revision(old)[0]).parent / NAME
        accepted = accepted or (beside if root is None and beside.is_file() else None)
    elif root is None:
        absent = next((each for each in (old, new) if each and not os.path.exists(each)), None)
        cause = f"{absent}: no such file or folder" if absent else f"{Path.cwd()}: not in a partrev repository"
        raise PartrevError(cause, "Give two files or two folders; for two of git's revisions, add --git.")
    elif part := next((each for each in (old, new) if each and _is_meant_as_a_file(root, str(each))), None):
        absent = next((each for each in (old, new) if each and not (os.path.isdir(each) or _is_a_file(each))), None)
        cause = f"{absent}: no such file or folder" if absent else f"{part}: a file or folder, with no other to compare"
        raise PartrevError(cause, "Give two files, two folders or two revisions; or nothing, for the working copy.")
    else:
        from partrev.repo.revspec import resolve

        with open_store(root) as store:
            revision = store.history.head().revision if old is None else resolve(store.history, str(old))
            last = None if new is None else resolve(store.history, str(new))
            before, after = revision_tree(root, revision), revision_tree(root, last) if last else working_tree(root)
            if last and message is None:
                edits, standing = edits_between(store, revision, last), Standing.of(root, revision)
                return check_trees(before, after, edits, standing, accepted=accepted, with_diff=True)
    edits = one_edit(author or config.author(root or Path.cwd()), message or "")
    return check_trees(before, after, edits, Standing.of(root, revision), accepted=accepted, with_diff=True)


def _is_a_file(argument: str | Path) -> bool:
    return os.path.isfile(argument) or split_revision(argument)[1] is not None


def _is_meant_as_a_file(root: Path, argument: str) -> bool:
    from partrev.repo.revspec import is_revision

    return bool(os.path.exists(argument) or format_of(argument)) and not is_revision(root, argument)


def _folders(old: Path, new: Path) -> tuple[FileTree, FileTree]:
    """A folder's files are known by their places, so those with the same bytes have to be found."""
    before, after = folder_tree(old), folder_tree(new)
    same = {path for path in before.files.keys() & after.files.keys() if before.read(path) == after.read(path)}
    return before, replace(after, files={**after.files, **{path: before.files[path] for path in same}})


def _files(old: str | Path, new: str | Path) -> tuple[FileTree, FileTree, Path | None]:
    """Each stands in turn in the new one's place: in its repository, else under the current folder or its own."""
    place = Path(os.path.abspath(split_revision(new)[0]))
    root, here = project_root(place.parent), Path.cwd().resolve()
    top = root or (here if place.parent.resolve().is_relative_to(here) else place.parent.resolve())
    around, path = working_tree(root) if root else folder_tree(top), inside(top, place)
    if root:  # the policy that is committed, not one that was just edited
        with open_store(root) as store:
            head = store.history.head().revision
        around = around.taking({NAME}, revision_tree(root, head))
    return around.with_files({path: open_part(old).data}), around.with_files({path: open_part(new).data}), root
