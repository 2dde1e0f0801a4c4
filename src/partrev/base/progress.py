"""Progress of long work that no caller asked for, such as the first reading of a git history."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Show = Callable[[str], None]

# The command line puts its progress line here. Given a verb, it gives a function that shows the thing at hand.
DISPLAY: ContextVar[Callable[[str], AbstractContextManager[Show | None]] | None] = ContextVar("display", default=None)


@contextmanager
def shown(verb: str) -> Iterator[Show]:
    """Yield a function that shows the thing at hand, where there is a display."""
    display = DISPLAY.get()
    with display(verb) if display else nullcontext() as show:
        yield show or (lambda _: None)
