"""A line on the terminal that says what long work is busy with."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from partrev.reports.terminal import printable

_QUIET = 0.7  # seconds before it shows: short work needs none
_STEADY = 0.1  # seconds between changes


@contextmanager
def progress_line(verb: str) -> Iterator[Callable[[str], None] | None]:
    """Yield a function that shows the name at hand, or None where stderr is no terminal."""
    start = time.monotonic()
    due, width = start + _QUIET, 0

    def show(name: str) -> None:
        nonlocal due, width
        if (now := time.monotonic()) >= due:
            line = f"[{now - start:.0f} s] {verb} {printable(name)}"[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
            due, width = now + _STEADY, len(line)

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
