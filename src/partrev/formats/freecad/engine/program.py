"""Runs the user's FreeCAD on copies of their files, with settings of its own and under a time limit."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import psutil

from partrev.base.system import IS_WINDOWS
from partrev.base.words import shorten
from partrev.parts.engine import Engine, EngineError, Page, Resaved, TitleBlock

DEFAULT_TIMEOUT = 120.0  # seconds

_HERE = Path(__file__).parent
_NAME_IT = "Name it with `partrev config --global engine.freecad PATH`."


@dataclass(frozen=True)
class FreeCADEngine(Engine):
    """FreeCAD, by the path of `freecadcmd` or of `freecad`."""

    program: str
    timeout: str  # as the user typed it

    def recompute(self, files: Mapping[str, bytes]) -> dict[str, Resaved]:
        with _copied(files) as (folder, copies):
            answer = self._run([self._found(), "--console"], folder, {"task": "recompute", "files": copies})
            by, results = answer["by"], answer["results"].items()
            return {path: Resaved(Path(copies[path]).read_bytes(), by, *faults) for path, faults in results}

    def measure(self, files: Mapping[str, bytes], path: str) -> dict[str, float]:
        with _copied(files) as (folder, copies):
            job = {"task": "measure", "files": copies, "drawing": path}
            return dict(self._run([self._found(), "--console"], folder, job)["results"])

    def draw(
        self, files: Mapping[str, bytes], path: str, ending: str, pages: Sequence[str], title_block: TitleBlock | None
    ) -> list[Page]:
        with _copied(files) as (folder, copies):
            job: dict[str, Any] = {
                "task": "draw",
                "files": copies,
                "drawing": path,
                "pages": list(pages),
                "ending": ending,
            }
            job["title_block"] = title_block._asdict() if title_block else {}
            labels = self._run([self._with_window()], folder, job)["results"]
            return [Page(name, labels[at], (folder / f"{at}{ending}").read_bytes()) for at, name in enumerate(pages)]

    def _found(self) -> str:
        # A relative path would find whatever lies in the folder of a clone.
        is_placed = os.path.isabs(program := os.path.expanduser(self.program)) or not os.path.dirname(program)
        if found := is_placed and shutil.which(program):
            return found
        raise EngineError(f"FreeCAD was not run, since {self.program} is no program, or no full path", _NAME_IT)

    def _with_window(self) -> str:
        """Only the program with a window draws pages."""
        named = Path(self._found()).resolve()
        if found := shutil.which(named.with_name(re.sub("(?i)cmd", "", named.name))):
            return found
        raise EngineError(f"FreeCAD was not run, since its program with a window is not beside {named}", _NAME_IT)

    def _seconds(self) -> float:
        try:
            return float(self.timeout or DEFAULT_TIMEOUT)
        except ValueError:
            raise EngineError(f"engine.timeout: {self.timeout} is not a number", "Give it in seconds.") from None

    def _run(self, words: list[str], folder: Path, job: dict[str, Any]) -> dict[str, Any]:
        (folder / "job.json").write_text(json.dumps(job), encoding="ascii")
        settings = shutil.copy(_HERE / "user.cfg", folder)
        macro = shutil.copy(_HERE / "macro.py", folder / "partrev.FCMacro")
        limit = self._seconds()
        # Our Python's modules are not FreeCAD's. Without a screen, Qt finds no fonts on Windows.
        environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONHOME")}
        environment |= {"PARTREV_JOB": str(folder)} | ({} if IS_WINDOWS else {"QT_QPA_PLATFORM": "offscreen"})
        silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        try:
            child = psutil.Popen(
                [*words, "--user-cfg", str(settings), str(macro)], cwd=folder, env=environment, **silent
            )
        except OSError as error:
            raise EngineError(f"FreeCAD does not start ({error.strerror})", _NAME_IT) from None
        try:
            status = child.wait(limit)
        except psutil.TimeoutExpired:
            hint = "Allow more seconds with `partrev config --global engine.timeout SECONDS`."
            raise EngineError(f"FreeCAD was stopped after {limit:g} s", hint) from None
        finally:
            _end(child)
        try:
            answer: dict[str, Any] = json.loads((folder / "answer.json").read_bytes())
        except (OSError, ValueError):
            hint = f"Check that {words[0]} is FreeCAD, and that it opens these files."
            raise EngineError(f"FreeCAD ended with status {int(status or 0)}, and gave no answer", hint) from None
        if "error" in answer:
            raise EngineError(f"FreeCAD could not do it: {shorten(answer['error'], 300)}", "Open the file in FreeCAD.")
        return answer


@contextmanager
def _copied(files: Mapping[str, bytes]) -> Iterator[tuple[Path, dict[str, str]]]:
    """Lay the files out in a scratch folder. Gives that, and where each document lies."""
    inside = {path: data for path, data in files.items() if not os.path.isabs(path) and not os.path.splitdrive(path)[0]}
    climbs = max(PurePosixPath(path).parts.count("..") for path in inside)
    with tempfile.TemporaryDirectory(prefix="partrev-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch).resolve()
        start = folder.joinpath("files", *(f".{level}" for level in range(climbs)))
        copies = {path: Path(os.path.normpath(start / path)) for path in inside}
        for path, copy in copies.items():
            try:
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(inside[path])
            except OSError as error:
                text = f"FreeCAD was not run, since {path} could not be copied for it ({error.strerror})"
                raise EngineError(text, f"Check that there is room in {folder.parent}.") from None
        yield folder, {path: str(copy) for path, copy in copies.items() if copy.suffix.lower() == ".fcstd"}


def _end(child: psutil.Popen) -> None:
    """A launcher, such as an AppImage, runs FreeCAD as its child."""
    with suppress(psutil.Error):
        for each in (*child.children(recursive=True), child):
            with suppress(psutil.Error):
                each.kill()
        child.wait()
