"""What the panel shows before there is a program, or a history."""

import os
from pathlib import Path

import FreeCAD
from PySide import QtWidgets

from . import program
from .context import Context, Page
from .program import SETTINGS, Result
from .widgets import Action, ask_path, button, column, label

# Where the Addon Manager has fetched the whole project, the add-on lies in its `src/partrev/addon`.
_PROJECT = Path(__file__, "../../../../..").resolve()


class InstallPage(Page):
    """Offers to install the program, into a Python environment of its own."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        text = "The add-on records your operations, but needs the partrev program for all else."
        offer = "Installing it downloads libraries from PyPI, and takes about 800 MB of the disk."
        install = (label(offer), button("Install partrev", self._install))
        find = button("I have it already…", lambda: ask_path("The partrev program", self._use, folder=False))
        self.setLayout(column(label(text), *(install if (_PROJECT / "pyproject.toml").is_file() else ()), find, None))

    def _install(self) -> None:
        from freecad.utils import get_python_exe

        home = Path(FreeCAD.getUserAppDataDir(), "partrev-program")
        programs, ending = (home / "Scripts", ".exe") if os.name == "nt" else (home / "bin", "")
        steps = [
            [get_python_exe(), "-m", "venv", "--clear", str(home)],
            [str(programs / f"python{ending}"), "-m", "pip", "install", "--quiet", str(_PROJECT)],
        ]

        def go_on(result: Result) -> None:
            if result.status == 0 and steps:
                program.start(steps.pop(0), _PROJECT, go_on)
                return
            self.context.busy.emit("")
            if result.status == 0:
                self._use(str(programs / f"partrev{ending}"))
            self.context.said.emit(
                f"It could not be installed:\n{result.err[-2000:]}" if result.status else "Installed."
            )

        self.context.busy.emit("Installing partrev…")
        go_on(Result(0, "", ""))

    def _use(self, file: str) -> None:
        SETTINGS.SetString("Program", file)
        FreeCAD.saveParameter()
        self.context.stale.emit()


class StartPage(Page):
    """Starts a history in the document's folder, or copies a team's."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.text, self._folder = label(), ""
        self.name = QtWidgets.QLineEdit(placeholderText="Your name, as your commits will show it")
        self._start = button("Keep a history of this folder", lambda: self._named(self._init))
        clone = button("Get a team's project…", lambda: self._named(self._clone))
        self.setLayout(column(self.text, self.name, self._start, clone, None))
        self._has_asked = False

    def refresh(self) -> None:
        document = FreeCAD.ActiveDocument
        self._folder = os.path.dirname(document.FileName) if document else ""
        self._start.setVisible(bool(self._folder))
        unsaved = "Save the document in your project's folder, and partrev can keep its history."
        without = unsaved if document else "Open a document to see its changes and its history."
        self.text.setText(f"partrev keeps no history of {self._folder} yet." if self._folder else without)
        if not self._has_asked:
            self._has_asked = True
            program.run(["config", "--global", "--json"], Path.home(), self._show_name)

    def _show_name(self, result: Result) -> None:
        self.name.setText(self.name.text() or result.json.get("user.name", ""))

    def _named(self, then: Action) -> None:
        if name := self.name.text().strip():
            arguments = ["config", "--global", "user.name", "--", name]
            self.context.run("…", arguments, lambda result: None if result.status else then(), Path.home())
        else:
            self.context.said.emit("First give your name.")
            self.name.setFocus()

    def _init(self) -> None:
        def done(result: Result) -> None:
            self.context.said.emit(result.said or "Now make the first commit.")

        self.context.run("Starting the history…", ["init"], done, Path(self._folder))

    def _clone(self) -> None:
        def clone(team: str, folder: str) -> None:
            def done(result: Result) -> None:
                self.context.said.emit(result.said or f"The project is in {folder}. Open any of its documents.")

            self.context.run("Copying the project…", ["clone", team, folder], done, Path(folder))

        def ask_own(team: str) -> None:
            ask_path("An empty folder for your own copy", lambda folder: clone(team, folder))

        ask_path("The team's folder", ask_own)
