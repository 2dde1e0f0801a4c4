"""Puts the panel into FreeCAD's window, and tells it of edits, saves and selections."""

import os
from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtCore

from .documents import note_opened
from .observer import OBSERVER
from .panel import Panel
from .recorder import Recorder

_QUIET_MS = 60  # without a change, after which an edit counts as finished
_SLICE = 0.004  # seconds of writing shapes, after which the user has the window again
_WATCH_MS = 1000
_WIDTH = 390


class Window:
    """The panel, and the timers that keep it and the journals current. FreeCAD fixes the names of the slots."""

    def __init__(self) -> None:
        main = FreeCADGui.getMainWindow()
        self.panel = Panel()
        self._was_saved = False
        self._quiet = QtCore.QTimer(self.panel, singleShot=True, timeout=self._catch_up)
        self._selected = QtCore.QTimer(self.panel, singleShot=True, interval=_QUIET_MS, timeout=self._show_selection)
        QtCore.QTimer(self.panel, interval=_WATCH_MS, timeout=self._watch).start()
        if not main.restoreDockWidget(self.panel):
            main.addDockWidget(QtCore.Qt.RightDockWidgetArea, self.panel)
            main.resizeDocks([self.panel], [_WIDTH], QtCore.Qt.Horizontal)
        Recorder.patience = _SLICE
        OBSERVER.on_change, OBSERVER.on_save = self._changed, self._saving
        OBSERVER.on_overwrite = self.panel.context.watch.tell_of_overwrite
        FreeCADGui.addDocumentObserver(self)
        FreeCADGui.Selection.addObserver(self)
        QtCore.QCoreApplication.instance().aboutToQuit.connect(self._stop)

    @property
    def is_idle(self) -> bool:
        """Whether the panel shows all that it has asked for."""
        context = self.panel.context
        waiting = self._quiet.isActive() or self._selected.isActive() or context.reading or context.is_busy
        return not (waiting or context.quick.is_busy or context.slow.is_busy)

    def slotInEdit(self, *_: Any) -> None:
        self._changed()

    slotResetEdit = slotInEdit

    def addSelection(self, *_: Any) -> None:
        self._selected.start()

    removeSelection = clearSelection = setSelection = addSelection

    def _changed(self) -> None:
        if not self._quiet.isActive() and not self._was_saved:
            self.panel.edited()
        self._quiet.start(_QUIET_MS)

    def _saving(self) -> None:
        self._was_saved = True
        self.panel.edited()  # or the colours would be in the file's thumbnail

    def _catch_up(self) -> None:
        if _is_working():
            self._quiet.start(_QUIET_MS)
            return
        for recorder in list(OBSERVER.recorders.values()):
            note_opened(recorder)
            recorder.catch_up()
            recorder.write_shapes(_SLICE)
            if recorder.shapes:
                self._quiet.start(0)
                return
        was_saved, self._was_saved = self._was_saved, False
        if was_saved:
            self.panel.refresh()
        else:
            self.panel.follow()

    def _show_selection(self) -> None:
        if self.panel.context.part and self.panel.blame.isVisible():
            self.panel.blame.refresh()

    def _watch(self) -> None:
        if not (_is_working() or self.panel.context.is_busy):
            self.panel.context.watch.look()
            self.panel.look_at_repository()

    def _stop(self) -> None:
        OBSERVER.on_change = OBSERVER.on_save = lambda: None
        for each in (self.panel.context.quick, self.panel.context.slow):
            each.stop()


def _is_working() -> bool:
    """FreeCAD lets timers run while it shows its progress."""
    documents = FreeCAD.listDocuments().values()
    return FreeCAD.isRestoring() or any(each.Recomputing or each.Transacting for each in documents)


WINDOW: Window | None = None


def start() -> None:
    """Add the panel once FreeCAD has laid out its window, unless this FreeCAD is one that partrev itself runs."""

    def add() -> None:
        global WINDOW
        WINDOW = Window()

    if "PARTREV_JOB" not in os.environ:
        QtCore.QTimer.singleShot(0, add)
