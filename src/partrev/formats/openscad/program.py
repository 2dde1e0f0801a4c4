"""Running the user's own `openscad`, where that is allowed."""

import os
import shutil
import subprocess
from pathlib import Path

from partrev.base.errors import BadFileError, ReaderError
from partrev.formats.openscad.libraries import library_folders
from partrev.parts.consent import NotCompiledError, require_consent

DEFAULT_TIMEOUT = 60.0  # seconds
MAX_OUTPUT = 64 << 20  # bytes, of the result and of what it prints

_USUAL_PLACES = ("/Applications/OpenSCAD.app/Contents/MacOS/OpenSCAD", r"C:\Program Files\OpenSCAD\openscad.com")
_TICK = 0.25


class CompileError(BadFileError, ReaderError):
    """The program is at fault. It is source code, so it is committed all the same; a gate may refuse it."""


def program(path: str) -> str:
    """Find `openscad` for the file at `path`. Raises NotCompiledError where it is missing, or must not run."""
    chosen = os.environ.get("PARTREV_OPENSCAD", "").strip()
    require_consent(path)
    if found := next(filter(None, map(shutil.which, [chosen] if chosen else ["openscad", *_USUAL_PLACES])), None):
        return os.path.abspath(found)
    cause = f"PARTREV_OPENSCAD names {chosen}, which is no program" if chosen else "openscad is not installed"
    hint = "Install OpenSCAD and put it on PATH, or name it in PARTREV_OPENSCAD. A .csg export is read without it."
    raise NotCompiledError(f"not compiled, since {cause}", hint, path=path)


def run(file: Path, ending: str, path: str) -> tuple[bytes | None, list[str]]:
    """What OpenSCAD exports from a file in a scratch folder, or None where it fails; and the lines that it prints."""
    output, log = (file.with_name(f".partrev{each}") for each in (ending, ".log"))
    limit = _time_limit()
    environment = os.environ | {"OPENSCADPATH": os.pathsep.join(map(str, library_folders())), "LANGUAGE": "en"}
    with log.open("wb") as said:
        try:
            child = subprocess.Popen(
                [program(path), "--render", "-o", str(output), str(file)],  # or a .csg has `$preview` true
                stdin=subprocess.DEVNULL,
                stdout=said,
                stderr=said,
                cwd=file.parent,
                env=environment,
            )
        except OSError as error:
            message = f"{path}: not compiled, since openscad does not start ({error.strerror})"
            raise NotCompiledError(message, "Install it again, or name another in PARTREV_OPENSCAD.") from None
        try:
            waited = 0.0
            while not _ends_soon(child) and _size(log) <= MAX_OUTPUT and _size(output) <= MAX_OUTPUT:
                if (waited := waited + _TICK) >= limit:
                    hint = "Look for an endless loop, or allow more seconds in PARTREV_OPENSCAD_TIMEOUT."
                    raise ReaderError(f"openscad was stopped after {limit:g} s", hint, path=path)
        finally:
            child.kill()
            child.wait()
    if max(_size(log), _size(output)) > MAX_OUTPUT:
        raise CompileError(f"openscad writes more than {MAX_OUTPUT >> 20} MB for it", "Split the part.", path=path)
    made = output.read_bytes() if child.returncode == 0 and output.is_file() else None
    return made, log.read_bytes().decode(errors="replace").splitlines()


def _ends_soon(child: "subprocess.Popen[bytes]") -> bool:
    try:
        child.wait(_TICK)
    except subprocess.TimeoutExpired:
        return False
    return True


def _size(file: Path) -> int:
    return file.stat().st_size if file.exists() else 0


def _time_limit() -> float:
    typed = os.environ.get("PARTREV_OPENSCAD_TIMEOUT", "").strip()
    try:
        return float(typed or DEFAULT_TIMEOUT)
    except ValueError:
        raise NotCompiledError(f"PARTREV_OPENSCAD_TIMEOUT: {typed} is not a number", "Give it in seconds.") from None
