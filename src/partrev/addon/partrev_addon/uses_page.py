"""What uses the part, and what the uncommitted changes do to them."""

import FreeCAD
from PySide import QtWidgets

from .context import Context, Page
from .program import Result
from .widgets import Lines, button, column


class UsesPage(Page):
    """Lists the files that depend on the part. A double click opens one."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.lines = Lines()
        self.lines.itemActivated.connect(lambda *_: self._open())
        self.report = QtWidgets.QPlainTextEdit(readOnly=True, visible=False)
        self._reported: object = None  # the part that the report is of
        self.setLayout(column(self.lines, self.report, button("Save, and see what my change does", self._impact)))

    def refresh(self) -> None:
        self.report.setVisible(self._reported == self.part)
        self.context.read(["where-used", "--json", self.part.file], self._show)

    def outdate(self) -> None:
        """Take the report away, since it may no longer hold."""
        self._reported = None
        self.report.hide()

    def _show(self, result: Result) -> None:
        self.lines.clear()
        for each in result.json.get("used_by", ()):
            self.lines.add(f"{each['path']}\n{each['reason']}", value=each["path"])
        for problem in result.json.get("problems", ()):
            self.lines.add(f"{problem['path']}\n{problem['text']}")
        for doubt in result.json.get("not_checked", ()):
            self.lines.add(f"Not checked: {doubt}")
        if not self.lines.topLevelItemCount():
            self.lines.add(result.said or "No other file uses it.")

    def _open(self) -> None:
        if (path := self.lines.chosen()) and path.lower().endswith(".fcstd"):
            FreeCAD.openDocument(str(self.part.root / path))

    def _impact(self) -> None:
        def run() -> None:
            self._reported = self.part
            self.report.setPlainText("Rebuilding what it affects…")
            self.report.show()
            self.context.read(["impact"], lambda result: self.report.setPlainText(result.out + result.said))

        self.context.when_saved(self.part.root, run, asking=False)
