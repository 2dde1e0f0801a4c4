"""Runs the `partrev` program, without ever making FreeCAD's window wait for it."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import FreeCAD
from PySide import QtCore

SETTINGS = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/partrev")
Answer = dict[str, Any]


@dataclass(frozen=True)
class Result:
    """How a program ended, and what it printed."""

    status: int
    out: str
    err: str

    @property
    def json(self) -> Answer:
        """What `--json` printed. It is empty after an error."""
        with suppress(ValueError):
            return dict(json.loads(self.out))
        return {}

    @property
    def said(self) -> str:
        """Its errors, hints and warnings, but for the advice to reload, which the add-on follows by itself."""
        lines = (line for line in self.err.splitlines() if "if it is open in FreeCAD, reload it" not in line)
        return "\n".join(line.removeprefix("error: ").removeprefix("hint: ") for line in lines)


def command() -> list[str] | None:
    """Find the program: the one that installed the add-on, the one that the user chose, or the one on the PATH."""
    noted = Path(__file__).with_name("program.json")
    choices = [json.loads(noted.read_bytes())] if noted.is_file() else []
    choices += [[SETTINGS.GetString("Program")], [shutil.which("partrev") or ""]]
    return next((words for words in choices if os.path.isabs(words[0]) and os.path.isfile(words[0])), None)


def start(words: Sequence[str], folder: str | Path, done: Callable[[Result], object]) -> Any:
    """Start a program, and call `done` when it has ended."""
    process = QtCore.QProcess(QtCore.QCoreApplication.instance())
    environment = QtCore.QProcessEnvironment.systemEnvironment()
    for name in ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH"):  # FreeCAD sets them for itself
        environment.remove(name)
    environment.insert("PYTHONIOENCODING", "utf-8")
    process.setProcessEnvironment(environment)
    process.setWorkingDirectory(str(folder))

    def ended(status: int, how: Any) -> None:
        out, err = (_text(each) for each in (process.readAllStandardOutput(), process.readAllStandardError()))
        process.deleteLater()
        done(Result(status, out, err) if how == QtCore.QProcess.NormalExit else Result(2, out, f"{words[0]} crashed."))

    def failed(error: Any) -> None:
        if error == QtCore.QProcess.FailedToStart:
            process.deleteLater()
            done(Result(2, "", f"{words[0]} does not start: {process.errorString()}"))

    process.finished.connect(ended)
    process.errorOccurred.connect(failed)
    process.start(words[0], list(words[1:]))
    return process


def run(arguments: Sequence[str], folder: str | Path, done: Callable[[Result], object]) -> None:
    """Run one partrev command in a folder."""
    if words := command():
        start([*words, *arguments], folder, done).closeWriteChannel()
    else:
        done(Result(2, "", "The partrev program is missing."))


class Resident:
    """A `partrev addon answer` that stays running. Of the questions of one kind that wait, only the last is asked."""

    def __init__(self) -> None:
        self._process: Any = None
        self._asked: Callable[[Answer], object] | None = None
        self._waiting: dict[str, tuple[Answer, Callable[[Answer], object]]] = {}

    @property
    def is_busy(self) -> bool:
        return self._asked is not None

    def ask(self, kind: str, done: Callable[[Answer], object], **arguments: object) -> None:
        """Ask a question. A failure is an answer with "error"."""
        self._waiting[kind] = {"ask": kind, **arguments}, done
        self._ask_next()

    def stop(self) -> None:
        """Let it end, as it does when its questions do."""
        self._waiting.clear()
        self._asked = None
        if process := self._process:
            process.closeWriteChannel()
            process.waitForFinished(1000)

    def _ask_next(self) -> None:
        if self._asked or not self._waiting or not (words := command()):
            return
        question, self._asked = self._waiting.pop(next(iter(self._waiting)))
        if self._process is None:  # in no folder of the user's, which Windows would then not let them rename
            self._process = start([*words, "addon", "answer"], tempfile.gettempdir(), self._ended)
            self._process.readyReadStandardOutput.connect(self._read)
        self._process.write(json.dumps(question).encode() + b"\n")

    def _read(self) -> None:
        if self._process and self._process.canReadLine():
            self._answer(json.loads(_text(self._process.readLine())))

    def _ended(self, result: Result) -> None:
        self._process = None
        self._answer({"error": result.said or "partrev ended without an answer."})

    def _answer(self, answer: Answer) -> None:
        done, self._asked = self._asked, None
        self._ask_next()
        if done:
            done(answer)


def _text(data: Any) -> str:
    return bytes(data.data()).decode(errors="replace")
