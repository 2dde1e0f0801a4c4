"""The other files that each part of a revision was read with."""

from collections.abc import Sequence

from partrev.parts.formats import format_of
from partrev.repo.models import Models, is_part
from partrev.storage.records import Tree
from partrev.storage.store import Store

_ONCE_BLOBS = ("openscad", "assembly", "variables")  # formats that read other files, and that reader 1 did not know


def needs_in(store: Store, tree: Tree) -> dict[int, Sequence[str]]:
    """By version number. A file that an older partrev kept as a plain blob is read now, since nothing says yet."""
    needs: dict[int, Sequence[str]] = {**store.event_sets.needs([version.number for version in tree.values()])}
    once_blobs = {v.number: v for v in tree.values() if format_of(v.path) in _ONCE_BLOBS and is_part(v)}
    models = Models(store)
    for number in store.event_sets.never_read(once_blobs):
        needs[number] = models.event_set(once_blobs[number]).needs
    return needs
