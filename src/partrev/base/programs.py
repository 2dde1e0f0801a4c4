"""Running other programs. Arguments go as a list, never through a shell, so users' text stays text."""

import re
import shlex
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.system import IS_WINDOWS

# This very installation, for programs that have another PATH or none. -P keeps users' folders off the module path.
PARTREV = (sys.executable, "-P", "-m", "partrev")


class ProgramError(PartrevError):
    """Another program has failed. The message has the first line of all that it `said`."""

    def __init__(self, program: str, about: str, said: str) -> None:
        cause = said.partition("\n")[0].removeprefix("fatal: ") or f"{program} failed"
        super().__init__(cause, f"That is what {program} says; check the path.", path=about)
        self.said, self.args = said, (program, about, said)


def partrev_in_shell(*words: str) -> str:
    """Write the command that runs this installation, for a POSIX shell such as git's."""
    command = shlex.join([*PARTREV, *words])
    return command.replace("\\", "/") if IS_WINDOWS else command


def typed_words(*words: str) -> str:
    """Write words as this system's terminal takes them, for a hint that the user may paste."""
    if not IS_WINDOWS:
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w\\/.:=@+-]+", word) else f'"{word}"' for word in words)


def start_detached(words: Sequence[str]) -> None:
    """Start a program that outlives this one, with no window, and in no folder that a user may want to remove."""
    options: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    started = subprocess.Popen(words, cwd=Path(sys.executable).anchor, start_new_session=True, **options)
    threading.Thread(target=started.wait, daemon=True).start()


def output_of(
    words: Sequence[str], about: str, given: bytes = b"", environment: Mapping[str, str] | None = None
) -> bytes:
    """Run a program and give what it prints. `about` is the file or folder that an error names."""
    try:
        done = subprocess.run(words, input=given, capture_output=True, env=environment)
    except FileNotFoundError:
        raise PartrevError(f"{about}: {words[0]} is not installed", "Install it, and put it on PATH.") from None
    if done.returncode:
        raise ProgramError(words[0], about, done.stderr.decode(errors="replace").strip())
    return done.stdout
