"""Hears of every change in FreeCAD, and passes it to the document's recorder. FreeCAD fixes the names of the slots."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import FreeCAD

from .recorder import Recorder


class Observer:
    """The recorders of the open documents. The window, where there is one, sets the callbacks."""

    def __init__(self) -> None:
        self.recorders: dict[str, Recorder] = {}
        self._recomputed: Recorder | None = None  # that of the document whose recompute began last
        self.on_change: Callable[[], object] = lambda: None
        self.on_save: Callable[[], object] = lambda: None
        self.on_overwrite: Callable[[Any, Path], object] = lambda document, copy: None

    def recorder(self, document: Any) -> Recorder | None:
        """Give a document's recorder. None while FreeCAD reads a file, since what it sets then is nobody's edit."""
        if document is None or (FreeCAD.isRestoring() and not document.Importing):
            return None
        return self.recorders.get(document.Name)

    def slotCreatedDocument(self, document: Any) -> None:
        self.recorders[document.Name] = Recorder(document)

    def slotDeletedDocument(self, document: Any) -> None:
        if recorder := self.recorders.pop(document.Name, None):
            recorder.close()
            self._recomputed = None if self._recomputed is recorder else self._recomputed
        self.on_change()

    def slotActivateDocument(self, document: Any) -> None:
        self.on_change()

    def slotChangedDocument(self, document: Any, name: str) -> None:
        if recorder := self.recorder(document):
            recorder.changes.own.add(name)
            self._changed(recorder)
        elif name == "FileName" and document.Name in self.recorders:
            self.recorders[document.Name].opened()

    def slotChangedObject(self, changed: Any, name: str) -> None:
        if recorder := self.recorder(changed.Document):
            recorder.changes.properties[changed.Name].add(name)
            if not self._is_recomputing(recorder):
                recorder.changes.by_hand.add(changed.Name)
            self._changed(recorder)

    def slotCreatedObject(self, created: Any) -> None:
        if recorder := self.recorders.get(created.Document.Name):
            recorder.names.add(created.Name)
        self._replaced(created)

    def slotDeletedObject(self, deleted: Any) -> None:
        if recorder := self.recorders.get(deleted.Document.Name):
            recorder.names.discard(deleted.Name)
        self._replaced(deleted)

    def slotAddedDynamicExtension(self, owner: Any, name: str) -> None:
        if owner.isDerivedFrom("App::DocumentObject"):
            self._replaced(owner)

    slotAppendDynamicProperty = slotRemoveDynamicProperty = slotAddedDynamicExtension

    def slotOpenTransaction(self, document: Any, name: str) -> None:
        if recorder := self.recorder(document):
            recorder.before_transaction()

    def slotCommitTransaction(self, document: Any) -> None:
        self._record(document, "transaction", document.UndoNames)

    def slotAbortTransaction(self, document: Any) -> None:
        self._record(document, "cancel", [])

    def slotUndoDocument(self, document: Any) -> None:
        self._record(document, "undo", document.RedoNames)

    def slotRedoDocument(self, document: Any) -> None:
        self._record(document, "redo", document.UndoNames)

    def slotBeforeRecomputeDocument(self, document: Any) -> None:
        if not (self._recomputed and self._recomputed.document.Recomputing):  # a binder recomputes its copy meanwhile
            self._recomputed = self.recorders.get(document.Name)

    def slotRecomputedDocument(self, document: Any) -> None:
        if (recorder := self.recorder(document)) and not (document.HasPendingTransaction or document.Transacting):
            recorder.catch_up()

    def slotStartSaveDocument(self, document: Any, file: str) -> None:
        self.on_save()
        recorder = self.recorder(document)
        if recorder and file == document.FileName and (copy := recorder.before_save(file)):
            FreeCAD.Console.PrintWarning(f"partrev: {file} had changed on disk. That version is kept as {copy}\n")
            self.on_overwrite(document, copy)

    def slotFinishSaveDocument(self, document: Any, file: str) -> None:
        if (recorder := self.recorder(document)) and file == document.FileName:  # and not a copy
            recorder.saved(file)
            self.on_change()

    def _replaced(self, changed: Any) -> None:
        if recorder := self.recorder(changed.Document):
            recorder.changes.objects.add(changed.Name)
            self._changed(recorder)

    def _is_recomputing(self, recorder: Recorder) -> bool:
        """A recompute also reaches into the documents that its own uses."""
        return bool(recorder.document.Recomputing or (self._recomputed and self._recomputed.document.Recomputing))

    def _changed(self, recorder: Recorder) -> None:
        recorder.changes.edited |= not self._is_recomputing(recorder)
        self.on_change()

    def _record(self, document: Any, kind: str, names: list[str]) -> None:
        if recorder := self.recorder(document):
            recorder.record(kind, names[0] if names else "")
            self.on_change()


OBSERVER = Observer()


def start() -> None:
    """Begin to record, unless this FreeCAD is one that partrev itself runs on copies."""
    if "PARTREV_JOB" not in os.environ:
        FreeCAD.addDocumentObserver(OBSERVER)
