"""What has changed since the last commit, and the commit."""

import os
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtGui, QtWidgets

from . import documents
from .context import Context, Page, Part
from .marks import Overlay, TreeMarks
from .program import SETTINGS, Answer, Result
from .widgets import Lines, ask, button, chip, column, label, row, show_text


class ChangesPage(Page):
    """The live diff of the part, its colours in FreeCAD, and the commit."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.lines, self.notes, self.others = Lines(), label(), label()
        self.marks, self.overlay = TreeMarks(), Overlay()
        self._edition = 0  # of the document; an answer about an earlier one is not drawn
        self.colours = QtWidgets.QCheckBox("Colour the tree and the 3D view", checked=SETTINGS.GetBool("Colours", True))
        self.colours.toggled.connect(self._toggle_colours)
        self._legend = QtWidgets.QGridLayout()
        self._has_just_passed = False  # whether the panel still says so
        context.said.connect(lambda _: setattr(self, "_has_just_passed", False))
        self.message = QtWidgets.QLineEdit(placeholderText="What did you change, and why?")
        self.message.returnPressed.connect(self._commit)
        buttons = row(button("Save and commit", self._commit), button("Discard…", self._offer_discard))
        self.setLayout(column(self.lines, self.notes, self._legend, self.colours, self.others, self.message, buttons))
        self.notes.hide()

    def refresh(self) -> None:
        part, edition = self.part, self._edition

        def done(answer: Answer) -> None:
            if self.context.part == part:
                self._show(answer)
                if edition == self._edition and "error" not in answer:
                    self._ask_overlay(part, answer["answer"] != "no")

        self.context.quick.ask("changes", done, file=part.file, journal=self.context.journal())

    def outdate(self) -> None:
        """Take the colours out of the 3D view, since the shape under them may have changed."""
        self._edition += 1
        self.overlay.clear()

    def unmark(self) -> None:
        """Take all colours away."""
        self.outdate()
        self.marks.show("", {})

    def show_status(self, status: Any) -> None:
        others = [each["path"] for each in status.get("changes", ()) if each["path"] != self.part.path]
        listed = ", ".join(others[:4]) + (f" and {len(others) - 4} more" if others[4:] else "")
        show_text(self.others, listed and f"The commit also takes {listed}.")

    def _show(self, answer: Answer) -> None:
        self.lines.clear()
        show_text(self.notes, "")
        if "error" in answer:
            self.lines.add(f"Could not tell what changed: {answer['error']}")
            self.unmark()
            return
        tree, classes = answer["tree"], answer["classes"]
        self._show_legend(classes)
        if self._has_just_passed and answer["answer"] != "no":  # it would seem to be said of the new edit
            self.context.said.emit("")
        heading = tree["text"].removeprefix(f"{self.part.path}: ")
        if answer["answer"] == "no":
            heading = "No change since the last commit"
        elif heading.startswith("added"):
            heading = f"Not committed yet{heading.removeprefix('added')}"
        self.lines.add(heading[:1].upper() + heading[1:])
        self._add(tree["branches"], None, classes)
        self.lines.expandAll()
        marks = {name: (key, classes[key]["colour"], follows) for name, (key, follows) in answer["marks"].items()}
        document = FreeCAD.listDocuments().get(self.part.name)
        self.marks.show(document.Label if document else "", marks if self.colours.isChecked() else {})

    def _show_legend(self, classes: Answer) -> None:
        changed = [] if self._legend.count() else [each for each in classes.items() if each[0] != "A"]
        for at, (letter, paint) in enumerate(changed):
            picture = QtWidgets.QLabel(pixmap=chip(letter, paint["colour"]).pixmap(14))
            self._legend.addLayout(row(picture, QtWidgets.QLabel(paint["label"]), None), at // 2, at % 2)

    def _add(self, branches: list[Answer], parent: Any, classes: Answer) -> None:
        for branch in branches:
            item = self.lines.add(branch["text"].removesuffix(" (see --all)"), parent)
            if paint := classes.get(branch["letter"]):
                item.setIcon(0, chip(branch["letter"], paint["colour"]))
                item.setToolTip(0, f"{branch['letter']}: {paint['label']}")
            if branch["quiet"]:
                item.setFont(0, QtGui.QFont(self.lines.font().family(), self.lines.font().pointSize(), italic=True))
            self._add(branch["branches"], item, classes)

    def _ask_overlay(self, part: Part, has_changed: bool) -> None:
        edition = self._edition

        def done(answer: Answer) -> None:
            if edition == self._edition:
                self.overlay.show(part.name, answer.get("inventor", ""))
                notes = [f"Not drawn: {answer['error']}"] if "error" in answer else answer["notes"]
                show_text(self.notes, "\n".join(notes[:3]))

        # While a feature is being edited, FreeCAD shows its own preview.
        if has_changed and self.colours.isChecked() and not FreeCADGui.editDocument():
            self.context.slow.ask("overlay", done, file=part.file, journal=self.context.journal())
        else:
            self.overlay.clear()

    def _toggle_colours(self, checked: bool) -> None:
        SETTINGS.SetBool("Colours", checked)
        self.unmark()
        self.refresh()

    def _commit(self) -> None:
        root, message = self.part.root, self.message.text().strip()

        def commit() -> None:
            arguments = ["commit", "--git", "--json", "-m", message]
            self.context.run("Committing…", arguments, lambda result: self._show_commit(root, message, result), root)

        if message:
            self.context.when_saved(root, commit, asking=False)
        else:
            self.context.said.emit("First say what you changed, and why.")
            self.message.setFocus()

    def _show_commit(self, root: Path, message: str, result: Result) -> None:
        """Where no policy makes the commit wait for the gate, the verdict comes afterwards."""
        say, answer = self.context.said.emit, result.json

        def checked(check: Result) -> None:
            findings = _findings(check.json) if check.json else ""
            verdict = f" The gate warns:\n{findings}" if findings else " The gate passed it."
            if not check.json:  # the first commit has nothing to be checked against
                verdict = "" if "does not go back" in check.err else f" It could not be checked: {check.said}"
            say("\n".join([f"Committed.{verdict}", *answer["warnings"]]))
            self._has_just_passed = not (findings or answer["warnings"])

        if answer.get("verdict"):
            say(f"Not committed: the gate refuses it.\n{_findings(answer['verdict'])}")
        elif answer.get("id"):
            self.message.clear()
            say("Committed. The gate is looking at what it affects…")
            self.context.read_in(root, ["check", "--json", "-m", message, f"{answer['id']}~1", answer["id"]], checked)
        elif "id" in answer:
            say("There is nothing to commit.")
        elif "refused" in answer:  # by a hook
            say(f"Not committed: {answer['refused']}.\n{answer['hint']}")

    def _offer_discard(self) -> None:
        part = self.part

        def discard() -> None:
            document = FreeCAD.getDocument(part.name)
            copy = documents.keep_copy(document)

            def restored(result: Result) -> None:
                if result.status == 0:
                    FreeCADGui.getDocument(part.name).Modified = False
                    documents.reload([document])
                    self.context.said.emit(f"It is as it was committed. What you discarded is in {copy}.")

            self.context.run("Restoring…", ["restore", "--force", part.file], restored, part.root)

        question = f"Put {os.path.basename(part.file)} back as it was last committed? A backup is kept beside it."
        ask(question, {"Discard my changes": discard, "Cancel": None})


def _findings(verdict: Answer) -> str:
    findings = sorted(verdict["findings"], key=lambda each: not each["blocks"])
    return "\n".join(f"• {each['path']}: {each['text']}. {each['hint']}".strip() for each in findings)
