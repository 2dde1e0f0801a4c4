"""How commands print: plain lines, JSON, warnings and errors."""

import codecs
import io
import json
import os
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from partrev.base.errors import PartrevError, Refusal
from partrev.base.system import IS_WINDOWS
from partrev.reports.terminal import printable, warn

Line = tuple[str, str | None]  # with its colour
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]

_ASCII = {"→": "->", "−": "-", "×": "x", "°": " deg", "²": "^2", "³": "^3", "…": "...", "·": "-", "∪": "+", "∩": "&"}
_ASCII |= {"│": "|", "├": "|", "└": "`", "─": "-"}


def say(line: str = "", colour: str | None = None) -> None:
    """Print one line. Colour (typer's names) shows only on a terminal."""
    line = printable(line)
    if colour and sys.stdout.isatty() and not os.environ.get("NO_COLOR"):
        typer.secho(line, fg=colour)
    else:
        print(line)


def say_lines(lines: Iterable[str | Line]) -> None:
    """Print lines, each alone or with its colour."""
    for line in lines:
        text, colour = (line, None) if isinstance(line, str) else line
        say(text, colour)


def warn_of(warnings: Iterable[str]) -> None:
    """Print warnings on stderr."""
    for warning in warnings:
        warn(warning)


def print_json(document: object) -> None:
    """Print a JSON document, with escapes unless the stream takes UTF-8."""
    unicode = (sys.stdout.encoding or "").lower().replace("-", "") == "utf8"
    print(json.dumps(document, indent=2, ensure_ascii=not unicode, allow_nan=False))


def say_written(*files: object) -> None:
    """Print the name of each file that was written."""
    for file in files:
        say(f"Wrote {file}")


def prepare_streams() -> None:
    """Let a terminal that lacks a character show a stand-in instead of failing."""
    codecs.register_error("partrev", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # On Windows a pipe would get the old code page, but git and other programs expect UTF-8.
            stream.reconfigure(encoding="utf-8" if IS_WINDOWS else None, errors="partrev")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_ASCII.get(c) or c.encode("ascii", "backslashreplace").decode() for c in missing), error.end


def explain(error: BaseException) -> None:
    """Print an error as one line that names the cause, then a hint. With PARTREV_DEBUG set, the traceback too."""
    if os.environ.get("PARTREV_DEBUG"):
        import traceback

        traceback.print_exception(error)
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again as it exits, and complain aloud
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if isinstance(error, BrokenPipeError):
        return  # the reader, such as `head`, has seen enough
    from partrev.storage.addresses import redacted

    message, hint = map(redacted, _words(error))  # a mistyped command line is echoed, password and all
    print(f"{'refused' if isinstance(error, Refusal) else 'error'}: {printable(message)}", file=sys.stderr)
    if hint:
        print(f"hint: {printable(hint)}", file=sys.stderr)


def _words(error: BaseException) -> tuple[str, str]:
    if isinstance(error, PartrevError):
        return error.message, error.hint
    if isinstance(error, KeyboardInterrupt | typer.Abort):
        return "interrupted", "Run the command again when you are ready."
    if isinstance(error, typer.TyperException):
        from partrev.cli.mistakes import in_our_words

        return in_our_words(error)
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        if isinstance(error, FileNotFoundError) and where:
            return f"{where}no such file or folder", "Check the path."
        return f"{where}{error.strerror or error}", "Check the path, its permissions and the room on the disk."
    if isinstance(error, MemoryError):
        return "out of memory", "Close other programs, or work on fewer files at once."
    return (
        f"unexpected {type(error).__name__}: {error}",
        "This is a fault in partrev. Please report it, with what PARTREV_DEBUG=1 prints.",
    )
