"""What people type for a revision: HEAD, a branch, an id or its start, each with any of ~, ~2, ^ and ^2 after it."""

import re
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import nfc
from partrev.repo.layout import open_store
from partrev.repo.refs import named
from partrev.repo.releases import ReleaseEvent, record_at
from partrev.storage.history import History
from partrev.storage.records import Tree, Version
from partrev.storage.store import Store

_SPEC = re.compile(r"([^~^]+)((?:[~^][0-9]{0,9})*)")
_LETTER = re.compile(r"([A-Za-z]{1,3})((?:[~^][0-9]{0,9})*)")
UNSHALLOW = "`git fetch --unshallow` gets the rest."
_LIST = "`partrev log` lists the revisions."


class UnknownRevisionError(PartrevError):
    """The text names no revision at all, so it may be something else, such as a path."""


def resolve(history: History, text: str) -> str:
    """Give the whole id of the revision that the text names."""
    if split_operation(text)[1] is not None:
        hint = "An operation goes with its part, as PART@REV:N, in `build`, `diff`, `restore` and `revert`."
        raise UnknownRevisionError(f"{text}: an operation, where a revision is needed", hint)
    spec = _SPEC.fullmatch(text.strip())
    revision = _named(history, spec[1]) if spec else None
    if spec is None or revision is None:
        if found := history.matching(text):  # git has further ways to name one, such as main^{}
            return found[0]
        hint = f"Give HEAD, HEAD~2, a branch, or 4 or more characters of an id. {_LIST}"
        raise UnknownRevisionError(f"{text or 'an empty name'}: no such revision", hint)
    for sign, digits in re.findall(r"([~^])([0-9]*)", spec[2]):
        number = int(digits or 1)
        position, steps = (0, number) if sign == "~" else (number - 1, min(number, 1))
        for _ in range(steps):
            parents = history.revision(revision).parents
            if revision in history.cut:
                raise before_the_cut(text)
            if position >= len(parents):
                raise PartrevError(f"{text}: history does not go back that far", _LIST)
            revision = parents[position]
    return revision


def split_operation(text: str) -> tuple[str, int | None]:
    """Split REV:N into the revision and the operation's number, which is None where the text names none."""
    found = re.fullmatch(r"(.+):([0-9]{1,9})", text.strip())
    return (found[1], int(found[2])) if found else (text, None)


def is_revision(root: Path, text: str) -> bool:
    """Tell whether the text names a revision. One that is ambiguous, or goes too far back, is an error."""
    with open_store(root) as store:
        try:
            resolve(store.history, text)
        except UnknownRevisionError:
            return False
    return True


def resolve_for(store: Store, text: str, path: str) -> str:
    """Give a revision's whole id. With a path, the text may also be one of that file's release letters."""
    return locate(store, path, text)[1] if path else resolve(store.history, text)


def locate(store: Store, path: str, text: str) -> tuple[Version | None, str]:
    """Give the file, if it is there, and the revision that PATH@REV names."""
    history, lettered = store.history, _LETTER.fullmatch(text.strip())
    if lettered and (release := release_named(store, path, lettered[1])):
        revision = resolve(history, release.revision + lettered[2])
        released = _with_path(history.tree(release.revision), release.path)
        return released and history.tree(revision).get(released.part), revision
    try:
        revision = resolve(history, text)
    except UnknownRevisionError as error:
        if lettered and lettered[1].isupper():
            hint = "`partrev release list PATH` gives its letters, and `partrev branch` the branches."
            raise UnknownRevisionError(f"{path}@{text}: no such release or revision", hint) from error
        raise
    return version_at(history, path, revision), revision


def release_named(store: Store, path: str, text: str) -> ReleaseEvent | None:
    """Give the file's release of this letter. A branch of that name wins only in lower case."""
    if not path or not _LETTER.fullmatch(text) or (not text.isupper() and named(store.history.refs(), text)):
        return None
    return record_at(store, path).releases.get(text.upper())


def version_at(history: History, path: str, revision: str) -> Version | None:
    """Give the file that had this path in the revision; else the one that has it in HEAD, as it was then."""
    tree = history.tree(revision)
    return _with_path(tree, path) or _as_it_was(history, tree, path)


def missing(path: str, revision: str) -> PartrevError:
    """Give the error for a path that a revision does not hold."""
    hint = "`partrev log PATH` lists the revisions that changed it."
    return PartrevError(f"{path or '.'}: not in revision {revision[:12]}", hint)


def before_the_cut(what: str) -> PartrevError:
    """Give the error for a question about what came before a shallow clone's history."""
    return PartrevError(f"{what}: history does not go back that far in this shallow clone", UNSHALLOW)


def _as_it_was(history: History, tree: Tree, path: str) -> Version | None:
    now = _with_path(history.tree(history.head().revision), path)
    return tree.get(now.part) if now else None


def _with_path(tree: Tree, path: str) -> Version | None:
    spelt_so = next((version for version in tree.values() if version.path == path), None)
    return spelt_so or next((version for version in tree.values() if nfc(version.path) == nfc(path)), None)


def _named(history: History, name: str) -> str | None:
    head = history.head()
    if name.upper() == "HEAD" or name == head.branch:
        if head.revision is None:
            raise PartrevError(f"{name}: nothing is committed yet", "Run `partrev commit -m MESSAGE` first.")
        return head.revision
    if branch := named(history.refs(), name):
        return branch
    found = history.matching(name)
    if len(found) > 1:
        raise PartrevError(f"{name}: more than one revision starts so", f"Give more of the id. {_LIST}")
    return found[0] if found else None
