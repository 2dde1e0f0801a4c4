"""A tree's parts, ready to compare and to build."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace

from partrev.geometry.document import VARIANT_MARK, Document
from partrev.parts import formats
from partrev.parts.documents import Documents
from partrev.parts.file_tree import FileTree
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Reading

_EARLIER = "|earlier/"  # the folder in which the builder finds the tree from before the change


class TreeDocuments(Documents):
    """The documents of a tree, which threads may share. `earlier` is the tree from before a change."""

    def __init__(
        self, tree: FileTree, settings: Mapping[str, Sequence[str]] = {}, earlier: TreeDocuments | None = None
    ) -> None:
        super().__init__(tree.find, self._part_at, self._bytes, settings)
        self.tree, self.earlier = tree, earlier
        self._lock = threading.RLock()

    def open(self, path: str) -> Document | None:
        with self._lock:
            return super().open(path)

    def reading(self, path: str) -> Reading | None:
        with self._lock:
            return super().reading(path)

    def to_build(self, path: str) -> Document | None:
        """Open a document for the builder, with the way to the other files as they were when it was saved.

        A file that saves its results picks faces of the shapes that it was saved with, so the builder needs those too.
        """
        if self.earlier and path.startswith(_EARLIER):
            old = self.earlier.open(path.removeprefix(_EARLIER))
            return old and replace(old, path=_EARLIER + old.path, read_file=self._bytes, open_document=self.to_build)
        document = self.open(path)
        if document is None:
            return None
        file = document.path.partition(VARIANT_MARK)[0]
        if not formats.of(file).saves_results:
            return replace(document, open_document=self.to_build)
        earlier = self.earlier.tree if self.earlier else self.tree
        left_behind = earlier is not self.tree and earlier.files.get(file) == self.tree.files[file]
        original = document.original or document.model
        return replace(
            document, original=original, open_document=self.to_build, saved_among=_EARLIER if left_behind else ""
        )

    def _part_at(self, path: str) -> PartSource | None:
        found, earlier = self.tree.find(path), self.earlier
        if found is None:
            return None
        if earlier and formats.of(found).self_contained and earlier.tree.files.get(found) == self.tree.files[found]:
            return earlier._part(found)  # so that it is read only once
        return self.tree.part(found)

    def _bytes(self, path: str) -> bytes | None:
        if self.earlier and path.startswith(_EARLIER):
            return self.earlier.tree.get(path.removeprefix(_EARLIER))
        return self.tree.get(path)
