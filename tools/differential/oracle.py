"""One FreeCAD process that answers questions, and is started again when it crashes or hangs."""

import json
import os
import subprocess
import threading
from pathlib import Path
from typing import Any

SERVER = Path(__file__).parent / "in_freecad" / "serve.py"
MARK = "@answer "  # FreeCAD prints to the same stream


class NoAnswer(Exception):
    """FreeCAD crashed, ran out of time or raised, so there is nothing to compare with."""


class Oracle:
    def __init__(self, program: str, home: Path, seconds: float = 60) -> None:
        self._program, self._home, self._seconds = program, home, seconds
        self._process: subprocess.Popen[str] | None = None

    def ask(self, question: str, **arguments: Any) -> Any:
        """Call a function of in_freecad/serve.py."""
        process = self._process = self._process or self._start()
        timer = threading.Timer(self._seconds, process.kill)
        timer.start()
        try:
            process.stdin.write(json.dumps([question, arguments], default=str) + "\n")
            process.stdin.flush()
            line = next((line for line in process.stdout if line.startswith(MARK)), None)
        finally:
            timer.cancel()
        if line is None:
            self.close()
            raise NoAnswer("FreeCAD crashed or ran out of time")
        reply = json.loads(line.removeprefix(MARK))
        if "error" in reply:
            self.close()  # its documents may be in any state
            raise NoAnswer(reply["error"])
        return reply["answer"]

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def _start(self) -> subprocess.Popen[str]:
        # A home of its own, since preferences change what FreeCAD builds.
        self._home.mkdir(exist_ok=True)
        return subprocess.Popen(
            [self._program, SERVER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"FREECAD_USER_HOME": str(self._home), "PYTHONHASHSEED": "0"},
        )
