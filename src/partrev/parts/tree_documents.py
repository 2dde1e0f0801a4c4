"""A tree's parts, ready to compare and to build."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace

from partrev.formats.freecad.builders.variants import split_variant
from partrev.geometry.document import Document
from partrev.parts import formats
from partrev.parts.documents import Documents
from partrev.parts.file_tree import FileTree
from partrev.parts.formats import Reading
from partrev.parts.part_source import PartSource

_EARLIER = "|earlier/"  # the folder in which the builder finds the tree from before the change


class Version(Documents):
    """Threads may share it."""

    def __init__(
        self, tree: FileTree, settings: Mapping[str, Sequence[str]] = {}, earlier: Version | None = None
    ) -> None:
        super().__init__(tree.find, self._part_at, self._bytes, settings)
        self.tree, self._earlier = tree, earlier
        self._lock = threading.RLock()

    def open(self, path: str) -> Document | None:
        with self._lock:
            return super().open(path)

    def reading(self, path: str) -> Reading | None:
        earlier, files = self._earlier, self.tree.files
        if earlier and formats.of(path).self_contained and earlier.tree.files.get(path) == files.get(path):
            return earlier.reading(path)
        with self._lock:
            return super().reading(path)

    def to_build(self, path: str) -> Document | None:
        """A FreeCAD file picks faces of the shapes that it was saved with, so the builder must find those as well."""
        if self._earlier and path.startswith(_EARLIER):
            old = self._earlier.open(path.removeprefix(_EARLIER))
            return old and replace(old, path=_EARLIER + old.path, read_file=self._bytes, open_document=self.to_build)
        document = self.open(path)
        if document is None or not formats.named(document.format).saves_results:
            return document and replace(document, open_document=self.to_build)
        file = split_variant(document.path)[0]
        earlier = self._earlier.tree if self._earlier else self.tree
        left_behind = earlier is not self.tree and earlier.files.get(file) == self.tree.files[file]
        original = document.original or document.model
        return replace(
            document, original=original, open_document=self.to_build, saved_among=_EARLIER if left_behind else ""
        )

    def _part_at(self, path: str) -> PartSource | None:
        found = self.tree.find(path)
        return None if found is None else self.tree.part(found)

    def _bytes(self, path: str) -> bytes | None:
        if self._earlier and path.startswith(_EARLIER):
            return self._earlier.tree.get(path.removeprefix(_EARLIER))
        return self.tree.get(path)
