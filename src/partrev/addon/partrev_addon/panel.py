"""The panel: a heading that says where the part stands, the pages, and a place for what partrev says."""

import os
from typing import Any

import FreeCAD
from PySide import QtWidgets

from . import program
from .blame_page import BlamePage
from .changes_page import ChangesPage
from .context import Context, Page, Part
from .files import history_files, is_git, path_in, root_of, signature_of
from .history_page import HistoryPage
from .merge_dialog import merge
from .program import Answer, Result
from .start_pages import InstallPage, StartPage
from .team_page import TeamPage
from .uses_page import UsesPage
from .widgets import ask, button, column, label, name_of, row, show_text


class Panel(QtWidgets.QDockWidget):
    """Follows the active document. It asks nothing of the program while it is hidden."""

    def __init__(self) -> None:
        super().__init__("partrev", objectName="partrev")
        context = self.context = Context()
        self.changes, self.history, self.blame = ChangesPage(context), HistoryPage(context), BlamePage(context)
        self.uses, self.team = UsesPage(context), TeamPage(context)
        self.install, self.start = InstallPage(context), StartPage(context)
        self._release: Answer = {}
        self._seen: object = None
        self.tabs = QtWidgets.QTabWidget()
        pages = self.changes, self.history, self.blame, self.uses, self.team
        for page, title in zip(pages, ("Changes", "History", "Who set it", "Used by", "Team"), strict=True):
            self.tabs.addTab(page, title)
        self.title, self.standing = label(bold=True), label()
        self._merging = QtWidgets.QWidget(visible=False)
        self._merging.setLayout(row(button("Go on with the merge…", self._go_on), button("Cancel it…", self._abort)))
        self._daily = QtWidgets.QWidget()
        self._daily.setLayout(column(self.title, self.standing, self._merging, self.tabs))
        self._daily.layout().setContentsMargins(0, 0, 0, 0)
        self._stack = QtWidgets.QStackedWidget()
        for each in (self.start, self.install, self._daily):
            self._stack.addWidget(each)
        self._progress = QtWidgets.QProgressBar(minimum=0, maximum=0, maximumHeight=8, textVisible=False, visible=False)
        self.said = QtWidgets.QPlainTextEdit(readOnly=True, visible=False)
        self.setWidget(QtWidgets.QWidget())
        self.widget().setLayout(column(self._stack, self._progress, self.said))

        context.said.connect(self._say)
        context.busy.connect(self._show_busy)
        context.stale.connect(self.refresh)
        self.tabs.currentChanged.connect(lambda _: self._page().refresh() if context.part else None)
        self.visibilityChanged.connect(lambda _: self.refresh())

    def edited(self) -> None:
        """Take away what an edit may have made wrong."""
        self.changes.outdate()
        self.uses.outdate()

    def follow(self) -> None:
        """Catch up with an edit, or with another active document."""
        if self._active_part() != self.context.part or self.context.part is None:
            self.refresh()
        elif self.isVisible() and not self.context.is_busy:
            self.changes.refresh()

    def look_at_repository(self) -> None:
        """Catch up if a command from elsewhere has made the repository, or moved its HEAD."""
        if not self.isVisible():
            return
        part = self._active_part()
        seen = part and (part, [signature_of(str(file)) for file in history_files(part.root)])
        if seen != self._seen:
            self._seen = seen
            self.refresh()

    def refresh(self) -> None:
        """Ask again for all that is shown."""
        context, part = self.context, self._active_part()
        if part != context.part or not self.isVisible():
            self.changes.unmark()
            context.part, context.status, self._release = part, {}, {}
        page = self.install if program.command() is None else self.start if part is None else self._daily
        self._stack.setCurrentWidget(page)
        if not self.isVisible() or context.is_busy:
            return
        if page is not self._daily:
            page.refresh()
            return
        self._show_heading()
        for each in dict.fromkeys((self.changes, self._page())):
            each.refresh()
        context.read(["status", "--json"], self._take_status)
        context.read(["release", "list", "--json"], self._take_release)

    def _page(self) -> Page:
        page: Page = self.tabs.currentWidget()
        return page

    def _active_part(self) -> Part | None:
        document = FreeCAD.ActiveDocument
        self.history.opened &= FreeCAD.listDocuments().keys()
        if document and document.Name in self.history.opened and self.context.part:  # an earlier version of it
            document = FreeCAD.listDocuments().get(self.context.part.name)
        root = root_of(document.FileName) if document else None
        return Part(document.Name, document.FileName, root, path_in(root, document.FileName)) if root else None

    def _take_status(self, result: Result) -> None:
        self.context.status = result.json
        if not result.json:
            self._say(result.said)
        self._show_heading()

    def _take_release(self, result: Result) -> None:
        self._release = {each["path"]: each for each in result.json.get("parts", ())}
        self._show_heading()

    def _show_heading(self) -> None:
        part, status = self.context.part, self.context.status
        assert part
        self.title.setText(os.path.basename(part.file) + (f", on {status['branch']}" if status else ""))
        lines = [_release_text(self._release[part.path])] if part.path in self._release else []
        locks, stale = (
            [each for each in status.get(key, ()) if each["path"] == part.path] for key in ("locks", "stale")
        )
        lines += [f"Locked by {name_of(each['owner'])}. {each['reason']}" for each in locks]
        lines += [f"Out of date: {each['text']}." for each in stale]
        if going := status.get("in_progress"):
            lines.append(f"The {going['operation']} of {going['name']} is not finished.")
        show_text(self.standing, "\n".join(lines))
        self._merging.setVisible(bool(going) and not is_git(part.root))  # there git ends it
        for page in (self.changes, self.team):
            page.show_status(status)

    def _say(self, text: str) -> None:
        self.said.setPlainText(text := text.strip())
        self.said.setVisible(bool(text))
        lines = sum(1 + self.fontMetrics().horizontalAdvance(each) // (self.width() - 60) for each in text.split("\n"))
        self.said.setFixedHeight(min(lines, 9) * self.fontMetrics().lineSpacing() + 20)

    def _show_busy(self, doing: str) -> None:
        self._stack.setEnabled(not doing)
        self._progress.setVisible(bool(doing))
        self._say(doing)

    def _command(self) -> str:
        return str(self.context.status["in_progress"]["operation"]).replace("fast-forward", "merge")

    def _go_on(self) -> None:
        assert self.context.part
        merge(self.context, self.context.part.root, "Merging…", [self._command(), "--continue"])

    def _abort(self) -> None:
        assert self.context.part
        root, arguments = self.context.part.root, [self._command(), "--abort"]
        choices = {"Cancel the merge": lambda: merge(self.context, root, "Cancelling…", arguments), "Go on": None}
        ask("Put every file back as it was before the merge?", choices)


def _release_text(state: Any) -> str:
    if state["state"] == "released":
        return f"Released as {state['letter']}."
    after = f", after release {state['letter']}" if state["letter"] else ""
    return f"{state['state'].capitalize()}{after}."
