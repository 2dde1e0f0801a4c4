"""The part's revisions, and the operations in each."""

import FreeCAD
import FreeCADGui

from .context import Context, Page
from .files import is_git
from .marks import views_of
from .merge_dialog import merge
from .program import Answer, Result
from .widgets import Lines, ask, button, column, row, subject, who_and_when

_MOST = 200  # revisions


class HistoryPage(Page):
    """Lists the history, opens any version beside the part, and takes a revision or an operation back."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.lines = Lines()
        self.opened: set[str] = set()  # the documents of earlier versions, by FreeCAD's names
        self._shown: object = None
        self._buttons = button("Open beside", self._open), button("Take back…", self._offer_revert)
        self.lines.itemSelectionChanged.connect(self._enable)
        self.lines.itemActivated.connect(lambda *_: self._open())
        self.setLayout(column(self.lines, row(*self._buttons)))
        self._enable()

    def refresh(self) -> None:
        def logged(log: Result) -> None:
            self.context.read(["log", "--operations", "--json", self.part.file], lambda done: self._show(log, done))

        self.context.read(["log", "--json", f"-n{_MOST + 1}", self.part.file], logged)

    def _show(self, log: Result, operations: Result) -> None:
        if self._shown == (log, operations):  # so the selection stays
            return
        self._shown = log, operations
        self.lines.clear()
        revisions = log.json.get("revisions", [])
        items = {
            each["id"]: self.lines.add(f"{subject(each)}\n{who_and_when(each)}", value=each["id"])
            for each in revisions[:_MOST]
        }
        for each in reversed(operations.json.get("operations", ())):
            if each["revision"] in items:
                self.lines.add(f"{each['name']}\n{each['text']}", items[each["revision"]], each["id"])
        if revisions[_MOST:]:
            self.lines.add("`partrev log` lists the earlier ones.")
        if items:
            self.lines.topLevelItem(0).setExpanded(True)
        else:
            self.lines.add("It is not committed yet." if not log.status or "no committed" in log.err else log.said)

    def _enable(self) -> None:
        for each in self._buttons:
            each.setEnabled(bool(self.lines.chosen()))
        self._buttons[1].setVisible(not (self.context.part and is_git(self.part.root)))  # there git takes it back

    def _open(self) -> None:
        def done(answer: Answer) -> None:
            self.context.said.emit(answer.get("error", ""))
            if "file" in answer:
                self._show_beside(answer["file"])

        if revision := self.lines.chosen():
            self.context.quick.ask("version", done, file=self.part.file, revision=revision)

    def _show_beside(self, file: str) -> None:
        """Open a file in a window beside the part's, and look at both from one place."""
        before, own = set(FreeCAD.listDocuments()), views_of(self.context.part.name if self.context.part else "")
        earlier = FreeCAD.openDocument(file)
        self.opened |= FreeCAD.listDocuments().keys() - before
        FreeCADGui.runCommand("Std_TileWindows")
        for view in views_of(earlier.Name) if own else ():
            view.setCamera(own[0].getCamera())

    def _offer_revert(self) -> None:
        part, revision = self.part, self.lines.chosen()
        name = self.lines.currentItem().text(0).partition("\n")[0]

        def revert() -> None:
            merge(self.context, part.root, "Taking it back…", ["revert", f"{part.file}@{revision}"])

        question = f'Take "{name}" back out of this part? All that was done since stays, and the result is committed.'
        ask(question, {"Take it back": revert, "Cancel": None})
