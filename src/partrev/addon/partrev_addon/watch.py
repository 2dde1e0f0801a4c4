"""Speaks up when a document and its file have come apart: by another program's change, or by a crash."""

import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui

from . import program
from .documents import is_modified, keep_copy, open_in, reload
from .files import root_of
from .journal import open_journals
from .observer import OBSERVER
from .recorder import Recorder
from .widgets import Action, ask


class Watch:
    """Looks at the open documents' files, and asks one question at a time."""

    def __init__(self, say: Callable[[str], object]) -> None:
        self._say = say
        self._told: dict[Recorder, object] = {}  # each with the state of its file that the user has heard of
        self._is_asking = False

    def look(self) -> None:
        """Look at each open document once."""
        if self._is_asking or FreeCAD.isRestoring():
            return
        self._told = {each: told for each, told in self._told.items() if each in OBSERVER.recorders.values()}
        outdated = []
        for recorder in list(OBSERVER.recorders.values()):
            if recorder not in self._told:
                self._told[recorder] = None
                self._look_for_crash(recorder)
            elif recorder.is_outdated() and self._told[recorder] != recorder.signature:
                outdated.append(recorder)
        # Those without unsaved work go together, since one command may have changed a whole assembly.
        asked = [each for each in outdated if not is_modified(each.document)] or outdated[:1]
        if asked:
            self._told.update({each: each.signature for each in asked})
            self.offer_reload(asked)

    def offer_reload(self, recorders: list[Recorder]) -> None:
        """Say that these documents' files have changed, and offer to reload them."""
        documents = [each.document for each in recorders]
        names = ", ".join(os.path.basename(each.FileName) for each in documents[:5])
        more = f" and {len(documents) - 5} more" if len(documents) > 5 else ""
        text = f"Another program has changed {names}{more}. If you save now, you undo that change."
        choices: dict[str, Action | None] = {"Reload": lambda: self._reload(recorders)}
        if is_modified(documents[0]):
            text += "\n\nYou have unsaved work in it. Whichever you choose, a backup of that is kept beside the file."
            if recorders[0].base_copy and os.path.exists(documents[0].FileName):
                choices = {"Merge my work into it": lambda: self._combine(recorders[0]), **choices}
        self._ask(text, choices | {"Not now": None})

    def tell_of_overwrite(self, document: Any, copy: Path) -> None:
        """Say that a save has gone over another program's change."""
        text = f"{document.Label} had been changed by another program, and this save undoes that change."
        ask(f"{text}\n\nThe other version is kept as {copy}.", {"OK": None})

    def _reload(self, recorders: list[Recorder]) -> None:
        documents = [each.document for each in recorders if each in OBSERVER.recorders.values()]
        self._say("Reloaded." + "".join(f" What was open is kept as {copy}." for copy in reload(documents)))

    def _combine(self, recorder: Recorder) -> None:
        document, scratch = recorder.document, tempfile.mkdtemp(prefix="partrev-")
        copy = keep_copy(document)
        base = shutil.copyfile(recorder.base_copy or "", os.path.join(scratch, "base.FCStd"))
        mine = shutil.copyfile(copy, os.path.join(scratch, "unsaved.FCStd"))
        FreeCADGui.getDocument(document.Name).Modified = False
        self._is_asking = True

        def merged(result: program.Result) -> None:
            shutil.rmtree(scratch, ignore_errors=True)
            self._is_asking = False
            self._reload([recorder])  # it keeps a further copy of any edit that was made meanwhile
            causes = [each["text"] for each in result.json.get("conflicts", ())] or [result.said]
            failure = f"Your work could not be merged, and is in {copy}:\n" + "\n".join(causes)
            self._say(failure if result.status else f"Your work is merged into the file.\n{result.said}")

        program.run(["merge-file", "--json", base, document.FileName, mine, "-o", document.FileName], scratch, merged)

    def _look_for_crash(self, recorder: Recorder) -> None:
        file, own = recorder.document.FileName, recorder.journal and recorder.journal.file
        if (root := root_of(file)) and open_journals(root, file) - {own}:
            program.run(["rescue", "--json", file], root, lambda result: self._offer_rescue(root, file, result))

    def _offer_rescue(self, root: Path, file: str, result: program.Result) -> None:
        if result.said:
            self._say(result.said)
        if not (found := result.json.get("unsaved")):
            return
        operations = found[-1]["operations"]
        lines = [f"• {each['name']}: {each['text']}"[:110] for each in operations[-8:]]
        text = f"FreeCAD ended before this work on {os.path.basename(file)} was saved:\n\n"
        text += "\n".join([f"… and {len(operations) - 8} earlier operations", *lines] if operations[8:] else lines)
        text += "\n\nThe record breaks off there, so later work may be missing." if found[-1]["cut_short"] else ""
        target = f"{os.path.splitext(file)[0]} rescued.FCStd" if found[-1]["file_changed"] else file
        if target != file:
            text += f"\n\nThe file has changed since, so the work comes back as {os.path.basename(target)}."

        def rescued(result: program.Result) -> None:
            self._is_asking = False
            if result.status == 0 and target == file:
                self._reload([each for each in open_in(root) if each.document.FileName == file])
            elif result.status == 0:
                FreeCAD.openDocument(target).recompute()
            self._say(result.said or "Your work is back, and saved.")

        def rescue() -> None:
            self._is_asking = True
            program.run(["rescue", file, "-o", target], root, rescued)

        def discard() -> None:
            program.run(["rescue", file, "--discard"], root, lambda result: self._say(result.said))

        self._ask(text, {"Bring it back": rescue, "Discard it": discard, "Not now": None})

    def _ask(self, text: str, choices: dict[str, Action | None]) -> None:
        def answered(action: Action | None) -> Action:
            def act() -> None:
                self._is_asking = False
                if action:
                    action()

            return act

        self._is_asking = True
        ask(text, {words: answered(action) for words, action in choices.items()})
