"""Whose change an impact is, and what they call it."""

from datetime import date

from partrev.base import config
from partrev.base.people import name_of
from partrev.base.words import some
from partrev.impact.project import ProjectFiles
from partrev.impact.results import Heading, Impact
from partrev.parts.file_tree import FileTree
from partrev.repo.layout import open_store
from partrev.storage.ancestry import since


def heading_of(project: ProjectFiles, impact: Impact, old: FileTree, new: FileTree) -> Heading:
    """Name a change by the messages of the revisions that made it. A what-if is the asker's, and of today."""
    paths, revisions, is_unsaved = {part.path for part in impact.changed}, [], False
    if old is not new and old.revision:
        with open_store(project.root) as store:
            tip = new.revision or store.history.head().revision or old.revision
            between = store.history.revisions(since(store, tip, [old.revision]))
            revisions = [each for each in between if any(v.path in paths for v in store.history.versions(each.id))]
            committed = {version.path: version.file for version in store.history.tree(tip).values()}
        is_unsaved = not new.revision and any(committed.get(path) != new.files.get(path) for path in paths)
    messages = list(dict.fromkeys(each.message.partition("\n")[0] for each in reversed(revisions)))
    messages[:0] = ["Changes that are not committed yet"] if is_unsaved else []
    is_own = is_unsaved or not revisions
    authors = [
        *(each.author for each in revisions),
        *([config.author(project.root)] if is_unsaved or old is new else []),
    ]
    return Heading(
        project.root.name,
        some(messages, 3, "; ", "; and ") or impact.title,
        tuple(dict.fromkeys(map(name_of, authors))),
        date.today().isoformat() if is_own else revisions[-1].time[:10],
    )
