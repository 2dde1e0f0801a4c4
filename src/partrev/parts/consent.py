"""When OpenSCAD or an engine may run. Both execute what a file holds, so they run only for their own user."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from partrev.base.errors import ReaderError

# Finds a NotCompiledError in a message that quotes it, such as that of an assembly which holds the part.
UNCOMPILED = re.compile(r"(?:^|\.scad[:,] |can draw this \w+: )not compiled, since ", re.IGNORECASE)

_withheld: ContextVar[str] = ContextVar("withheld", default="")


class NotCompiledError(ReaderError):
    """OpenSCAD is missing, or must not run here. Nothing is known to be wrong with the file."""


@contextmanager
def withheld(reason: str) -> Iterator[None]:
    """Keep both from running on other people's files. `reason` ends the sentence "not compiled, since ..."."""
    token = _withheld.set(reason)
    try:
        yield
    finally:
        _withheld.reset(token)


def why_withheld() -> str:
    """Give the reason that `withheld` has given, if any, for work that goes on in another process."""
    return _withheld.get()


def as_a_server() -> None:
    """Withhold consent for good, from every thread and child process: a server reads other people's files."""
    os.environ["PARTREV_OPENSCAD"] = os.environ["PARTREV_ENGINE"] = "none"


def may_run_engine() -> bool:
    """Tell whether the CAD program that the user has named may run here."""
    return not _withheld.get() and os.environ.get("PARTREV_ENGINE", "").strip().lower() != "none"


def require_consent(path: str) -> None:
    """Raise NotCompiledError unless OpenSCAD may run here."""
    if reason := _withheld.get():
        raise NotCompiledError(f"not compiled, since {reason}", "`partrev diff` and `build` compile it.", path=path)
    if os.environ.get("PARTREV_OPENSCAD", "").strip().lower() == "none":
        hint = "A server never runs OpenSCAD. On your own machine, unset that variable."
        raise NotCompiledError("not compiled, since PARTREV_OPENSCAD is none", hint, path=path)
