"""The user's own hooks: programs in `.partrev/hooks`, which no clone, pull or bundle carries."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.root import data_folder
from partrev.base.system import PROGRAM_ENDINGS

_INTERPRETERS = {".py": [sys.executable], ".ps1": ["powershell", "-NoProfile", "-ExecutionPolicy", "Bypass", "-File"]}


def script_of(root: Path, name: str) -> Path | None:
    """Find the user's hook of this name, such as pre-commit."""
    return next(
        (file for ending in PROGRAM_ENDINGS if (file := data_folder(root) / "hooks" / (name + ending)).is_file()), None
    )


def run(script: Path, root: Path, change: Mapping[str, Any]) -> int:
    """Run a hook on a change, and give its exit status. What it prints goes to stderr, since stdout may be JSON."""
    interpreter = _INTERPRETERS.get(script.suffix, [])
    if not interpreter and not os.access(script, os.X_OK):
        raise PartrevError("the hook is not executable", "Run `chmod +x` on it, or delete it.", path=script)
    try:
        done = subprocess.run(
            [*interpreter, script],
            input=json.dumps(change).encode(),
            cwd=root,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
    except OSError as error:
        hint = "Its first line must name a program that is there, as #!/bin/sh does, and end without a carriage return."
        raise PartrevError(f"the hook does not start ({error.strerror})", hint, path=script) from error
    sys.stderr.write(done.stdout.decode(errors="replace"))
    return done.returncode
