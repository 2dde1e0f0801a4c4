"""What the panel's pages share: the document that they are about, and the ways to ask partrev about it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import FreeCADGui
from PySide import QtCore, QtWidgets

from . import documents, program
from .observer import OBSERVER
from .program import Answer, Resident, Result
from .watch import Watch
from .widgets import Action, ask


class Part(NamedTuple):
    """An open document that lies in a repository."""

    name: str  # FreeCAD's
    file: str
    root: Path
    path: str  # from the root


class Context(QtCore.QObject):
    """The present part, and the running command."""

    said = QtCore.Signal(str)  # something for the user to read
    busy = QtCore.Signal(str)  # what is being done; empty once that has ended
    stale = QtCore.Signal()  # the repository may have changed

    def __init__(self) -> None:
        super().__init__()
        self.part: Part | None = None
        self.status: Answer = {}  # as `status --json` last gave it
        self.is_busy = False
        self.reading = 0  # how many commands that only read are running
        self.quick, self.slow = Resident(), Resident()  # so that no diff waits for the kernel
        self.watch = Watch(self.said.emit)

    def journal(self) -> str | None:
        """Give the file that holds the part's unsaved work, if it has any."""
        recorder = OBSERVER.recorders.get(self.part.name) if self.part else None
        return str(recorder.journal.file) if recorder and recorder.journal and recorder.journal.file else None

    def read(self, arguments: Sequence[str], done: Callable[[Result], object]) -> None:
        """Ask about the part. The result is dropped if the user has turned to another."""
        if part := self.part:
            self.read_in(part.root, arguments, lambda result: done(result) if self.part == part else None)

    def read_in(self, root: Path, arguments: Sequence[str], done: Callable[[Result], object]) -> None:
        """Run a command that changes nothing, while the user goes on."""
        self.reading += 1

        def ended(result: Result) -> None:
            self.reading -= 1
            done(result)

        program.run(arguments, root, ended)

    def run(self, doing: str, arguments: Sequence[str], done: Callable[[Result], object], root: Path) -> None:
        """Run a command while the panel waits, and reload the documents whose files it changed."""
        self.is_busy = True
        self.said.emit("")
        self.busy.emit(doing)
        already = {each for each in documents.open_in(root) if each.is_outdated()}

        def ended(result: Result) -> None:
            changed = [each.document for each in documents.open_in(root) if each.is_outdated() and each not in already]
            try:
                documents.reload(each for each in changed if not documents.is_modified(each))  # `watch` has the rest
            finally:
                self.is_busy = False
                self.busy.emit("")
            self.said.emit(result.said)
            done(result)
            if not self.is_busy:
                self.stale.emit()

        program.run(arguments, root, ended)

    def when_saved(self, root: Path, then: Action, *, asking: bool = True) -> None:
        """Go on once the repository's open documents are saved, since commands see only files."""
        unsaved = documents.unsaved_in(root)

        def save() -> None:
            try:
                documents.save(unsaved)
            except Exception as error:  # FreeCAD has several kinds
                self.said.emit(f"FreeCAD could not save: {error}")
            else:
                then()

        if FreeCADGui.Control.activeDialog():
            self.said.emit("First close the open task, with OK or Cancel.")
        elif outdated := [each for each in documents.open_in(root) if each.document in unsaved and each.is_outdated()]:
            self.watch.offer_reload(outdated[:1])
        elif unsaved and asking:
            names = ", ".join(each.Label for each in unsaved)
            ask(f"You have unsaved work in {names}.", {"Save, and go on": save, "Cancel": None})
        else:
            save()


class Page(QtWidgets.QWidget):
    """One tab of the panel."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context

    @property
    def part(self) -> Part:
        """The part, which there is whenever a page is shown."""
        assert self.context.part
        return self.context.part

    def refresh(self) -> None:
        """Ask again for all that the page shows."""

    def show_status(self, status: Any) -> None:
        """Take a new answer of `status`."""
