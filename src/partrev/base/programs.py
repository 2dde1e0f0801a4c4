"""Running other programs. Arguments go as a list, never through a shell, so users' text stays text."""

import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence

from partrev.base.errors import PartrevError
from partrev.base.system import IS_WINDOWS

# This very installation, for programs that have another PATH or none. -P keeps users' folders off the module path.
PARTREV = (sys.executable, "-P", "-m", "partrev")


def partrev_in_shell(*words: str) -> str:
    """Write the command that runs this installation, for a POSIX shell such as git's."""
    command = shlex.join([*PARTREV, *words])
    return command.replace("\\", "/") if IS_WINDOWS else command


def output_of(
    words: Sequence[str], about: str, given: bytes = b"", environment: Mapping[str, str] | None = None
) -> bytes:
    """Run a program and give what it prints. `about` is the file or folder that an error names."""
    try:
        done = subprocess.run(words, input=given, capture_output=True, env=environment)
    except FileNotFoundError:
        raise PartrevError(f"{about}: {words[0]} is not installed", "Install it, and put it on PATH.") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: ")
        raise PartrevError(f"{about}: {said or f'{words[0]} failed'}", f"That is what {words[0]} says; check the path.")
    return done.stdout
