"""Numbers by a pattern, in which a run of # stands for the count: "100-###" gives 100-001, 100-002 and on."""

import re
from collections.abc import Iterable

from partrev.base.errors import PartrevError

_PATTERN = re.compile(r"([^#]*)(#+)([^#]*)")


def check_pattern(pattern: object, where: str) -> str:
    """Give a pattern as it is, or refuse it."""
    if not (isinstance(pattern, str) and pattern.isprintable() and _PATTERN.fullmatch(pattern)):
        raise PartrevError(f"{where}: {pattern} is no pattern for numbers", 'Write it with one run of #: "100-###".')
    return pattern.strip()


def next_free(pattern: str, used: Iterable[str]) -> str:
    """Give the number after the highest of this pattern. A gap is never filled: it may be in use elsewhere."""
    start, digits, end = _PATTERN.findall(pattern)[0]
    fitting = re.compile(rf"{re.escape(start)}([0-9]{{1,18}}){re.escape(end)}", re.IGNORECASE)
    highest = max((int(found[1]) for found in map(fitting.fullmatch, used) if found), default=0)
    return f"{start}{highest + 1:0{len(digits)}d}{end}"


def mentions(text: str, number: str) -> bool:
    """Tell whether a text names a number, however it is spaced, cased or padded: "eco 7" names ECO-007."""
    pieces = re.findall(r"[0-9]+|[^\W\d_]+", number)
    spelt = (f"0*{piece.lstrip('0')}(?![0-9])" if piece.isdigit() else re.escape(piece) for piece in pieces)
    return bool(re.search(r"(?<![^\W_])" + r"[\W_]{0,2}".join(spelt), text, re.IGNORECASE))
