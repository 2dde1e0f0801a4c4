"""What has changed in an open document since the last commit, saved or not."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from partrev.api.repository import Repository
from partrev.base.errors import PartrevError
from partrev.base.root import inside
from partrev.diff.compare import compare_pairs
from partrev.diff.file_pair import FilePair
from partrev.model.differences import Diff, PartDiff
from partrev.parts import formats
from partrev.parts.fragments import Fragmenter
from partrev.parts.opening import open_file
from partrev.parts.part_source import PartSource
from partrev.repo.layout import open_store, peek_head
from partrev.repo.operations.unsaved import OpenJournal
from partrev.repo.revspec import version_at
from partrev.repo.sources import committed
from partrev.reports.diff import diff_trees
from partrev.reports.palette import CLASSES
from partrev.reports.scene.tags import has_changed


class LiveChanges:
    """Compares the last commit with a document's journal, or with its file where it has no unsaved work."""

    def __init__(self) -> None:
        self._committed: tuple[object, PartSource | None] = None, None
        self._fragmenter: Fragmenter | None = None
        self._journal: OpenJournal | None = None

    def changes(self, file: str, journal: str | None) -> dict[str, Any]:
        """Give the diff as a tree of text, and the class of each changed object by its name."""
        diff, _ = self._compared(Path(file), journal)
        changed = (each for each in diff.features if has_changed(each) and each.side != "removed")
        return {
            "answer": diff.answer,
            "tree": asdict(diff_trees(Diff((diff,)))[0]),
            "marks": {each.name: [each.class_, each.derived] for each in changed if diff.state != "added"},
            "classes": {letter: asdict(paint) for letter, paint in CLASSES.items()},
        }

    def overlay(self, file: str, journal: str | None) -> dict[str, Any]:
        """Give the changed faces and the old shape for FreeCAD's 3D view, and what could not be drawn."""
        from partrev.reports.scene.inventor import overlay
        from partrev.reports.viewing.scenes import diff_scene

        diff, pair = self._compared(Path(file), journal)
        if pair.old is None or not diff.changed:
            return {"inventor": "", "notes": []}
        if journal and self._journal and self._journal.is_behind:
            return {"inventor": "", "notes": ["Recompute the document to see its changes in the 3D view."]}
        scene = diff_scene(pair.old, pair.new, diff, material=False)
        return {"inventor": overlay(scene), "notes": scene.all_notes()}

    def _compared(self, file: Path, journal: str | None) -> tuple[PartDiff, FilePair]:
        root = Repository(file.parent).root
        old, new = self._last_commit(root, file), self._current(root, file, journal)
        pair = FilePair(inside(root, file), None, "modified" if old else "added", old, new)
        return replace(compare_pairs([pair]).parts[0], path=pair.path), pair

    def _last_commit(self, root: Path, file: Path) -> PartSource | None:
        head = peek_head(root)
        if head is None or self._committed[0] != (file, head):
            with open_store(root) as store:
                revision = store.history.head().revision
                version = version_at(store.history, inside(root, file), revision) if revision else None
            source = committed(root, version, revision, str(file)) if version and revision else None
            self._committed = (file, head), source
        return self._committed[1]

    def _current(self, root: Path, file: Path, journal: str | None) -> PartSource:
        if self._fragmenter is None or self._fragmenter.path != str(file):
            self._fragmenter = formats.of(file.name).fragmenter(str(file))
        if journal is None or self._fragmenter is None:
            saved = open_file(file)
            if self._fragmenter is None:
                return saved
            return self._fragmenter.opened(self._fragmenter.split(saved.data), saved.neighbour)
        try:
            if self._journal is None or self._journal.journal.file != Path(journal):
                self._journal = OpenJournal(root, Path(journal), self._fragmenter)
            return self._journal.current()
        except FileNotFoundError:
            raise PartrevError("it has been saved meanwhile", path=file) from None
