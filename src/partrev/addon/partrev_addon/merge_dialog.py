"""A merge in the window: each conflict with both sides, and a click to settle it."""

import base64
from pathlib import Path

import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

from .context import Context
from .program import Answer, Result
from .widgets import ask, button, column, label, row, show_text, subject, who_and_when

_PICTURE = QtCore.QSize(720, 380)
_DONE = {
    "up to date": "There was nothing to take.",
    "fast-forward": "You have their changes now.",
    "committed": "Done, and committed.",
}


def merge(context: Context, root: Path, doing: str, arguments: list[str]) -> None:
    """Run a command that merges, and see it through its conflicts."""
    context.when_saved(root, lambda: context.run(doing, [*arguments, "--json"], MergeDialog(context, root).take, root))


class MergeDialog(QtWidgets.QDialog):
    """Shows the first open conflict. Each answer is kept at once, so it can be closed halfway."""

    def __init__(self, context: Context, root: Path) -> None:
        super().__init__(FreeCADGui.getMainWindow(), windowTitle="partrev: settle the conflicts")
        self._context, self._root = context, root
        self._conflict: Answer = {}
        self._answered: list[Answer] = []
        self._open, self._command = 0, "merge"
        self.setAttribute(QtCore.Qt.WA_DeleteOnClose)
        self.heading, self.text, self.notes = label(bold=True), label(), label()
        self.picture = QtWidgets.QLabel(alignment=QtCore.Qt.AlignCenter, minimumSize=_PICTURE)
        self.values = {side: label(bold=True) for side in ("ours", "theirs")}
        self.origins = {side: label() for side in ("ours", "theirs")}
        self.typed = QtWidgets.QLineEdit(placeholderText="or type another value, such as 12.5 mm")
        self.typed.returnPressed.connect(self._answer_typed)
        self.choices = {
            "ours": button("Keep mine", lambda: self._answer("--ours")),
            "theirs": button("Take theirs", lambda: self._answer("--theirs")),
            "value": button("Use this value", self._answer_typed),
            "accept": button("Keep the merge as it is", lambda: self._answer("--accept")),
        }
        sides = (column(self.values[side], self.origins[side], None, self.choices[side]) for side in self.values)
        others = row(self.typed, self.choices["value"], self.choices["accept"])
        self._back = button("Back", lambda: self._show(self._answered.pop()))
        leaving = row(
            button("Cancel the whole merge…", self._offer_abort), None, self._back, button("Later", self.close)
        )
        self.setLayout(column(self.heading, self.text, self.picture, row(*sides), others, self.notes, leaving))

    def take(self, result: Result) -> None:
        """Go on from what a command said: to the next conflict, to the commit, or to the end."""
        self.setEnabled(True)
        standing = result.json
        if "state" not in standing:  # an error, such as a value that is none; or the gate's refusal
            show_text(self.notes, result.said)
            if not (self.isVisible() and self._conflict):
                self.close()
            return
        self._command = standing["operation"].replace("fast-forward", "merge")
        if standing["state"] == "conflicts":
            self._answered, self._open = standing["resolved"], len(standing["conflicts"])
            self._show(standing["conflicts"][0])
        elif standing["state"] == "ready":
            self._conflict = {}
            self._run("Committing the merge…", [self._command, "--continue"])
        else:
            lines = [_DONE.get(standing["state"], "The merge is cancelled.")]
            lines += [f"{path} was rebuilt, and it builds." for path in standing.get("verified", ())]
            lines += [f"partrev could not check {path}. Look it over." for path in standing.get("unverified", ())]
            self._context.said.emit("\n".join([*lines, result.said]))
            self.close()

    def _show(self, conflict: Answer) -> None:
        self._conflict = conflict
        more = f" ({self._open} are open)" if self._open > 1 else ""
        self.heading.setText(f"A conflict in {conflict['path']}{more}")
        self._back.setVisible(bool(self._answered))
        self.text.setText(conflict["text"])
        self.picture.setText("Drawing both shapes…")
        for each in (*self.values.values(), *self.origins.values(), self.notes, self.typed):
            each.clear()
        for choice, each in self.choices.items():
            each.setVisible(choice in conflict["choices"])
        self.typed.setVisible("value" in conflict["choices"])
        self.open()
        question = {"root": str(self._root), "path": conflict["path"], "conflict": conflict["id"]}
        self._context.slow.ask("conflict", lambda answer: self._show_sides(conflict, answer), **question)

    def _show_sides(self, conflict: Answer, answer: Answer) -> None:
        if conflict is not self._conflict:
            return
        picture = QtGui.QPixmap()
        if picture.loadFromData(base64.b64decode(answer.get("picture", ""))):
            self.picture.setPixmap(picture.scaled(_PICTURE, QtCore.Qt.KeepAspectRatio, QtCore.Qt.SmoothTransformation))
        else:
            self.picture.setText("There is no shape to show.")
        show_text(self.notes, answer.get("error") or "\n".join(answer["notes"][:3]))
        for side, title in () if "error" in answer else (("ours", "Yours"), ("theirs", "Theirs")):
            value, origin = answer[side]["value"], answer[side]["origin"]
            self.values[side].setText(f"{title}: {value}" if value else title)
            told = origin and f"{who_and_when(origin)}\n{subject(origin)}"
            self.origins[side].setText(told or ("As it was before" if self._command == "revert" else ""))

    def done(self, result: int) -> None:
        """Close, unless a command is running. An answer that comes afterwards is dropped."""
        if not self._context.is_busy:
            self._conflict = {}
            super().done(result)

    def _answer(self, *words: str) -> None:
        file = str(self._root / self._conflict["path"])
        self._run("Merging…", ["resolve", file, self._conflict["id"], *words])

    def _answer_typed(self) -> None:
        if value := self.typed.text().strip():
            self._answer(f"--value={value}")

    def _offer_abort(self) -> None:
        def abort() -> None:
            self._run("Cancelling…", [self._command, "--abort"])

        ask("Put every file back as it was before the merge?", {"Cancel the merge": abort, "Go on merging": None})

    def _run(self, doing: str, arguments: list[str]) -> None:
        self.setEnabled(False)
        self._context.run(doing, [*arguments, "--json"], self.take, self._root)
