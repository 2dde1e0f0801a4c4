"""Work that is in a journal and in no file: that of an open document, or of a FreeCAD that crashed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.root import find_root, inside, on_disk
from partrev.base.safe_paths import check_stored_path
from partrev.parts import formats
from partrev.parts.fragments import Fragmenter, Fragments, Record
from partrev.parts.opening import files_beside
from partrev.parts.part_source import PartSource
from partrev.repo.layout import open_store
from partrev.repo.operations import journals
from partrev.repo.operations.journals import Journal, JournalError
from partrev.repo.operations.steps import Edit, edits_among, surviving
from partrev.repo.outputs import Output
from partrev.storage.records import content_hash


class OpenJournal:
    """Follows a journal that no save has ended."""

    def __init__(self, root: Path, file: Path, fragmenter: Fragmenter | None = None) -> None:
        """A `fragmenter` that has read the document before need not read all of it again."""
        self._root, self.journal = root, Journal(file)
        path = self.journal.path
        check_stored_path(path)
        if (fragmenter := fragmenter or formats.of(path).fragmenter(path)) is None:
            raise JournalError("its journal is of a file that has none")
        self._fragmenter, self._neighbour = fragmenter, files_beside(on_disk(root, path))
        self._state = self._base = self._base_state()

    def current(self) -> PartSource:
        """Open the document as it is now."""
        for record in self._records():
            self._state = self._fragmenter.applied(self._state, record)
        return self._fragmenter.opened(self._state, self._neighbour)

    @property
    def is_behind(self) -> bool:
        """Whether the document, as `current` last gave it, awaits a recompute."""
        return self._fragmenter.is_behind(self._state)

    def file_after(self, edits: Sequence[Edit]) -> bytes:
        """Make the file as it is after these operations."""
        last, *earlier = (edit.step.state for edit in reversed(edits))
        return self._fragmenter.joined(last, filter(None, (*earlier, self._base)), self._neighbour)

    def edits(self) -> list[Edit]:
        """List the operations since the last save."""
        start = self._fragmenter.opened(self._base, self._neighbour) if self._base else None
        steps = surviving(self._records(), self._base, self._fragmenter)
        return edits_among(steps, start, self._fragmenter, self._neighbour)

    def _records(self) -> list[Record]:
        records = list(self.journal.records())
        if records and not self._state and not records[0].is_whole:
            raise JournalError("the file that its journal begins at is gone")
        return records

    def _base_state(self) -> Fragments:
        data, digest = self.journal.base_copy(), self.journal.base
        if data is None and digest:
            with open_store(self._root) as store:
                data = store.objects.get(digest) if digest in store.objects else None
        return self._fragmenter.split(data) if data else {}


@dataclass(frozen=True)
class Unsaved:
    """The operations that a FreeCAD had made on one document, and not saved, when it ended."""

    source: OpenJournal
    edits: Sequence[Edit]

    @property
    def journal(self) -> Journal:
        return self.source.journal

    def to_json(self) -> dict[str, Any]:
        """Give it as `--json` prints it."""
        operations = [{"name": each.step.name, "time": each.step.time, "text": each.text} for each in self.edits]
        return {"path": self.journal.path, "operations": operations, "cut_short": self.journal.is_cut_short}


def abandoned(root: Path, path: str | None = None) -> tuple[list[Unsaved], list[str]]:
    """List the unsaved work of each FreeCAD that has ended, oldest first, and what could not be read.

    A journal without any operation is removed.
    """
    found, warnings = [], []
    for file in journals.left_open(root, path):
        try:
            following = OpenJournal(root, file)
            edits, journal = following.edits(), following.journal
        except Exception as error:
            cause = error.message if isinstance(error, PartrevError) else f"its journal cannot be used ({error!r:.200})"
            warnings.append(f"{file}: unsaved work may be lost, since {cause}. Delete the file to end this warning")
            continue
        if edits and not journal.is_saved:  # Windows keeps a journal under its open name while something reads it
            found.append(Unsaved(following, edits))
        elif not journal.is_cut_short:
            journals.remove([file])
    return found, warnings


def rescue(root: Path, unsaved: Unsaved, target: Path, *, force: bool = False) -> None:
    """Write unsaved work into a file. That may be the document's own, if it is still as the operations found it."""
    journal, data = unsaved.journal, unsaved.source.file_after(unsaved.edits)
    Output(target, force=force, spare=[journal.base or ""]).write(data)
    path = inside(root, target) if find_root(target.parent) == root else journal.path
    Journal(journal.file).end_at(path, content_hash(data))  # so that the file's commit has the operations
