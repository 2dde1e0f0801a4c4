"""Keeps a partrev repository in step with Subversion: trunk is main, and branches/x is x."""

from partrev.repo.callbacks import NO_CALLBACKS, Callbacks
from partrev.repo.record import record
from partrev.storage.heads import BRANCH, TAG
from partrev.storage.store import Store
from partrev.vaults.foreign_names import is_safe, our_name
from partrev.vaults.svn.look import Look


def catch_up(store: Store, newest: Look, callbacks: Callbacks = NO_CALLBACKS) -> list[str]:
    """Record every revision up to this one that is not there yet. Gives the warnings about this one."""
    assert newest.revision is not None
    source, warnings = f"svn {newest.uuid}", list[str]()
    while True:
        with store.writing():  # hooks of two commits may run at once
            number = (store.state.get(source) or 0) + 1
            if number > newest.revision:
                return warnings
            warnings = _take(store, source, newest.at(number), callbacks if number == newest.revision else NO_CALLBACKS)
            store.state.put(source, number)


def _ref_of(look: Look, line: str) -> str:
    if line.startswith("tags/"):
        return TAG + our_name(line.removeprefix("tags/").rstrip("/"))
    if not line:  # files beside the trunk, or all of them where there is none
        folders = look.text("tree", "--non-recursive", "--full-paths", "/").split("\n")
        return BRANCH + ("top" if {"trunk/", "/trunk/"}.intersection(folders) else "main")
    return BRANCH + ("main" if line == "trunk/" else our_name(line.removeprefix("branches/").rstrip("/")))


def _take(store: Store, source: str, look: Look, callbacks: Callbacks) -> list[str]:
    warnings: list[str] = []
    for line, before, origin in look.lines():
        new, parent = look.tree(line), _recorded(store, source, before, origin)
        paths = list(filter(is_safe, new.changed_from(before.tree(origin)) if parent else new.files))
        if not (paths or (parent and origin != line)):
            continue
        done = record(
            store,
            {path: new.read(path) if path in new.files else None for path in paths},
            parents=[parent] if parent else [],
            author=look.author,
            message=f"{look.text('log').strip()}\n\nSubversion: r{look.revision}",
            time=look.time,
            ref=_ref_of(look, line),
            as_blob=True,
            allow_empty=True,
            callbacks=callbacks,
        )
        assert done
        store.imports.add(source, f"{line}@{look.revision}", done.id)
        warnings += done.warnings
    return warnings


def _recorded(store: Store, source: str, look: Look, line: str) -> str | None:
    """Give the revision that stands for this line as it was then."""
    numbered = ((key.rpartition("@"), revision) for key, revision in store.imports.of(source).items())
    earlier = [(int(n), revision) for (at, _, n), revision in numbered if at == line and int(n) <= (look.revision or 0)]
    return max(earlier)[1] if earlier else None
