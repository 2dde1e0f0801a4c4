"""Users' text on a terminal."""

import re
import sys

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\udc80-\udcff]")


def printable(text: str) -> str:
    """Put a text on one line that cannot drive the terminal. A byte that is no character shows as its number."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode().replace("\\udc", "\\x"), text)


def tell(line: str) -> None:
    """Print a line on stderr, which leaves stdout to the answer."""
    print(printable(line), file=sys.stderr)


def warn(line: str) -> None:
    """Print a warning on stderr."""
    tell(f"warning: {line}")
