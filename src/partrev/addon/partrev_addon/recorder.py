"""Records one document, from its opening to its closing."""

import math
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import FreeCAD

from .changes import Changes, Shape, program, still_touched
from .files import hash_of, root_of, signature_of
from .journal import Dump, Journal

_RECOMPUTES = ("Recompute", "Sketch recompute")  # the transactions that only carry earlier edits through


class Recorder:
    """Turns a document's changes into records. Outside a repository it records only a document that began untitled."""

    patience = math.inf  # the seconds for a record's shapes; a window writes the rest while it is idle

    def __init__(self, document: Any) -> None:
        self.document = document
        self.changes = Changes()
        self.names: set[str] = set()  # of its objects; the document lists a new one before it is made
        self.journal: Journal | None = None
        self._unfiled: list[
            tuple[Journal, str]
        ] = []  # each with the hash that it leads to, until there is a repository
        self.shapes: list[Shape] = []  # of the last record, and still to be written
        self._unsettled: dict[str, str] = {}
        self.has_changed = False  # since it was opened or saved
        self.came_modified: bool | None = None  # whether FreeCAD called it modified for no more than opening it
        self._failed = False
        self._behind: list[str] = []  # the objects that have been edited since their last recompute
        self.signature: tuple[int, ...] | None = None  # of the file, when it was last looked at
        self.opened()

    def opened(self) -> None:
        """Take the document as FreeCAD is reading it from its file."""
        file = self.document.FileName
        self._began_untitled, self._has_saved = not file, False
        if signature_of(file) != self.signature:
            self._note_file(hash_of(file) if root_of(file) else None)

    @property
    def has_unfiled_work(self) -> bool:
        """Whether a save would bring operations into a repository that was made after them."""
        return bool(self._unfiled)

    @property
    def base_copy(self) -> Path | None:
        """The file as it was before the unsaved work, if the journal has kept it."""
        copy = self.journal.file.with_suffix(".base") if self.journal and self.journal.file else None
        return copy if copy and copy.exists() else None

    def is_outdated(self) -> bool:
        """Tell whether the file has been changed or removed since FreeCAD opened or saved it."""
        signature = signature_of(self._file)
        if self._base and signature != self.signature:
            self.signature, self._is_outdated = signature, hash_of(self._file) != self._base
        return self._is_outdated

    def before_transaction(self) -> None:
        """Record what came before a transaction, so that it is not taken for a part of it."""
        if self.changes.edited:
            self.record("edit", self._open_task())
        elif self.changes or self._needs_all():
            self.record("recompute")

    def catch_up(self) -> None:
        """Record the changes that no transaction has closed."""
        if not self.changes:
            return
        if self.document.HasPendingTransaction:
            self.record("pending", self.document.UndoNames[0])
        elif self.changes.edited:
            self.record("edit", self._open_task())
        else:
            self.record("recompute")

    def record(self, kind: str, name: str = "") -> None:
        """Write the changes as one record."""
        self.write_shapes(math.inf)
        document, changes, self.changes = self.document, self.changes, Changes()
        self.has_changed = True
        root = root_of(document.FileName)
        if self._failed or document.Partial or document.Temporary or not (root or self._began_untitled):
            return
        with self._guarded():
            fields: dict[str, Any] = {"kind": kind, "name": name, "recomputes": name in _RECOMPUTES}
            self._behind = still_touched(document, changes.by_hand.union(self._behind))
            if self._needs_all():
                changes.objects |= self.names
                changes.own.update(document.PropertiesList)
                fields["program"] = program()
                if kind == "edit" and not (self._base or self._began_untitled):  # it has only now got a repository
                    fields |= {"kind": "recompute", "name": ""}
                elif kind == "recompute" and self._base:
                    fields["name"] = f"Open in FreeCAD {program().partition('R')[0]}"
            self.journal = self.journal or Journal(self._base)
            if root and self.journal.file is None:
                is_base = bool(self._base) and not self.is_outdated()
                self.journal.file_in(root, document.FileName, copy_base=is_base and self._file == document.FileName)
            fields |= changes.fields(document, self.names)
            changed, self._unsettled = list(changes.dumps(document)), fields["unsettled"]
            self.shapes = [each for each in changed if isinstance(each, Shape)]
            self._append(fields, [each for each in changed if isinstance(each, Dump)], self.patience)

    def write_shapes(self, seconds: float) -> None:
        """Write, for about so long, the shapes that the last record had no time for."""
        if self.shapes:
            with self._guarded():
                self._append({"kind": "shapes", "unsettled": self._unsettled}, [], seconds)

    def before_save(self, file: str) -> Path | None:
        """Record all up to a save. Where that will overwrite what another program wrote, give a copy of it."""
        self.catch_up()
        if file != self._file or not self.is_outdated() or not os.path.exists(file):
            return None
        return Path(shutil.copyfile(file, copy_beside(file, "overwritten")))

    def saved(self, file: str) -> None:
        """End the journal at a save."""
        self.catch_up()
        self.write_shapes(math.inf)
        root = root_of(file)
        digest = hash_of(file) if root or self._began_untitled else None
        with self._guarded():
            if self.journal and digest and digest != self._base and (root or self.journal.file is None):
                self._unfiled.append((self.journal, digest))
                self.journal = None
            while root and self._unfiled:
                journal, leads_to = self._unfiled.pop(0)
                journal.finish(root, file, leads_to)
        if digest is None or digest != self._base:
            self.close()
        self._has_saved, self._failed, self.has_changed, self.came_modified = True, False, False, False
        self._note_file(digest)

    def close(self) -> None:
        """Drop the records since the last save."""
        journal, self.journal, self.shapes = self.journal, None, []
        if journal:
            with suppress(OSError):
                journal.discard()

    def _append(self, fields: dict[str, Any], dumps: list[Dump], seconds: float) -> None:
        assert self.journal
        deadline = time.perf_counter() + seconds
        while self.shapes and time.perf_counter() < deadline:
            dumps.append(self.shapes.pop().dump())
        self.journal.append(fields | {"behind": sorted({*self._behind, *(each.owner for each in self.shapes)})}, dumps)

    def _open_task(self) -> str:
        """Name what is being edited, if anything is. The sketcher changes a dimension without a transaction."""
        if not FreeCAD.GuiUp:
            return ""
        import FreeCADGui

        editing = FreeCADGui.editDocument()
        edited = editing and editing.Document == self.document and editing.InEditInfo
        return f"Edit {edited[0].getSubObject(edited[1], retType=1).Label}" if edited else ""

    def _note_file(self, digest: str | None) -> None:
        self._file, self._base = self.document.FileName, digest
        self.signature, self._is_outdated = signature_of(self._file), False

    def _needs_all(self) -> bool:
        """Whether the next record must hold the whole document, for want of a file that it could apply to."""
        if self.journal:
            return False
        is_upgraded = not self._has_saved and self.document.getProgramVersion() != program()
        return not self._base or is_upgraded or self.is_outdated()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """A full disk, or an object that cannot be written, must not disturb the user's work."""
        try:
            yield
        except Exception as error:
            self._failed = True
            self.close()
            text = f"partrev: the operations on {self.document.Label} are not recorded until its next save: {error}\n"
            FreeCAD.Console.PrintWarning(text)


def copy_beside(file: str, word: str) -> str:
    """Name a copy of a document as FreeCAD names its backups, which a commit leaves out."""
    return f"{os.path.splitext(file)[0]}.{word}-{time.strftime('%Y%m%d-%H%M%S')}.FCBak"
