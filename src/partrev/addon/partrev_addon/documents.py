"""Saves and reloads the open documents, and never at the cost of unsaved work."""

import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui

from .files import root_of
from .observer import OBSERVER
from .recorder import Recorder, copy_beside


def open_in(root: Path) -> list[Recorder]:
    """List the recorders of the open documents that lie in a repository."""
    return [each for each in OBSERVER.recorders.values() if root_of(each.document.FileName) == root]


def is_modified(document: Any) -> bool:
    """Tell whether a document has unsaved work. FreeCAD also says so of many an older file that it has only opened."""
    recorder = OBSERVER.recorders[document.Name]
    is_untouched = recorder.came_modified and not (recorder.has_changed or recorder.changes)
    return _is_flagged(document) and not is_untouched


def note_opened(recorder: Recorder) -> None:
    """Note how a document stands once FreeCAD has opened it."""
    if recorder.came_modified is None:
        recorder.came_modified = _is_flagged(recorder.document)


def _is_flagged(document: Any) -> bool:
    return bool(FreeCADGui.getDocument(document.Name).Modified)


def unsaved_in(root: Path) -> list[Any]:
    """List the documents in a repository that have unsaved work."""
    recorders = (each for each in open_in(root) if not each.document.Partial)
    return [each.document for each in recorders if is_modified(each.document) or each.has_unfiled_work]


def save(documents: Iterable[Any]) -> None:
    """Save documents, each after those that it uses."""
    for document in _in_order(documents):
        document.save()
        FreeCADGui.getDocument(document.Name).Modified = False


def reload(documents: Iterable[Any]) -> list[str]:
    """Read documents again from their files, and recompute them. One whose file is gone is closed.

    Gives the backups of those that FreeCAD called modified, if only for a colour that no journal has.
    """
    documents, kept = _in_order(documents), []
    copies = [keep_copy(each) for each in documents if _is_flagged(each)]
    for document in documents:
        if os.path.exists(document.FileName):
            document.restore()
            kept.append(document)
        else:
            FreeCAD.closeDocument(document.Name)
    for document in kept:
        document.recompute()
        FreeCADGui.getDocument(document.Name).Modified = False  # a recompute is no work of the user's
    return copies


def keep_copy(document: Any) -> str:
    """Save a document as it is now into a backup beside its file, and give that backup."""
    with tempfile.TemporaryDirectory() as scratch:  # FreeCAD would add its own ending to the backup's name
        document.saveCopy(made := os.path.join(scratch, "copy.FCStd"))
        return str(shutil.move(made, copy_beside(document.FileName, "unsaved")))


def _in_order(documents: Iterable[Any]) -> list[Any]:
    return sorted(documents, key=lambda each: len(each.getDependentDocuments(False)))
