"""Our scripts in a vault's hooks folder. A hook that was there is kept beside ours, and runs first."""

import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.repo.guard import EDITING, hash_of

KEPT = ".before-partrev"

_MARK = "# Written by `partrev hooks install`; `partrev hooks uninstall` takes it away."
_AS_WRITTEN = re.compile(
    rb'#!/bin/sh\n# .*\n(input=\$\(cat\)\n)?if \[ -x .* \|\| exit; fi\n.* hooks run .* -- "\$@"\s*'
    rb'|@echo off\r\nrem .*\nchcp .*\n.* "hooks" "run" .* -- %\*\s*'
)
_SHELL = re.compile(rb"#!\s*(\S*/(?:env\s+)?(?:ba|da|k)?sh\b[^\r\n]*)")


def put(hook: Path, command: str, *, reads_stdin: bool = False) -> None:
    """Write a hook that runs this command, after the hook that was there."""
    kept = hook.with_name(hook.name + KEPT)
    hook.parent.mkdir(parents=True, exist_ok=True)
    if (hook.exists() or hook.is_symlink()) and not is_ours(hook):
        if os.path.lexists(kept):
            hint = f"Join it with {kept.name} first."
            raise PartrevError("another program has replaced partrev's hook", hint, path=hook)
        hook.rename(kept)
    feed = "printf '%s\\n' \"$input\" | " if reads_stdin else ""
    lines = [
        "#!/bin/sh",
        _MARK,
        *(["input=$(cat)"] if reads_stdin else []),
        f'if [ -x "$0{KEPT}" ]; then {feed}{_call(kept)} || exit; fi',
        f'{feed}{command} -- "$@"',
    ]
    EDITING.write(hook, "\n".join([*lines, ""]).encode(errors="surrogateescape"), _unedited(hook))
    hook.chmod(0o755)


def put_batch(hook: Path, words: Sequence[str]) -> None:
    """Write a hook as a batch file, which is what Subversion runs on Windows. One that is there already is refused."""
    for other in (hook.with_suffix(ending) for ending in (".exe", ".cmd", ".bat")):
        if other.exists() and not is_ours(other):
            hint = f"Add this line to it instead: {_batch_line(words)} || exit /b 1"
            raise PartrevError("there is a hook already", hint, path=other)
    lines = ["@echo off", f"rem {_MARK}", "chcp 65001 >nul 2>nul", _batch_line(words), ""]
    EDITING.write(hook, "\r\n".join(lines).encode(), _unedited(hook))


def _batch_line(words: Sequence[str]) -> str:
    return " ".join([*(f'"{word}"'.replace("%", "%%") for word in words), "-- %*"])


def take_away(hook: Path) -> bool:
    """Remove our hook, and put back the one that was there. False where the hook is not ours."""
    if not is_ours(hook):
        return False
    kept = hook.with_name(hook.name + KEPT)
    if os.path.lexists(kept):
        EDITING.check(hook, _unedited(hook))
        kept.replace(hook)
    else:
        EDITING.remove(hook, _unedited(hook))
    return True


def is_ours(hook: Path) -> bool:
    """Tell whether `put` wrote this hook."""
    return _MARK.encode() in _start_of(hook)


def _unedited(hook: Path) -> list[str | None]:
    """Give the hash of our own script, which may be replaced. One that someone has edited is refused."""
    if not is_ours(hook):
        return []
    found = hash_of(hook)
    if not _AS_WRITTEN.fullmatch(hook.read_bytes()):
        hint = f"Move your lines to {hook.name}{KEPT}, a script that runs first. Then run the command again."
        raise PartrevError("it was edited since partrev wrote it", hint, path=hook)
    return [found]


def _call(kept: Path) -> str:
    """Write the call of a kept hook. A shell script runs under its old name, by which husky and its like go."""
    if shell := _SHELL.match(_start_of(kept)):
        return f'{shlex.join(shell[1].decode(errors="replace").split())} -c \'. "$0{KEPT}"\' "$0" "$@"'
    return f'"$0{KEPT}" "$@"'


def _start_of(file: Path) -> bytes:
    if not file.is_file():
        return b""
    with file.open("rb") as stream:
        return stream.read(512)
