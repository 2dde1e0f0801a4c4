"""Users' text in Markdown, where it must stay text."""

import re
from collections.abc import Iterable

from partrev.reports.terminal import printable

_MARKUP = re.compile(r"[\\`*_\[\]<>|~&#!$]|^[-+=]|(?<=^\d)[.)]")
# A forge would make a link of an address, and notify whoever is named after an @.
_LIVE = re.compile(r"(@|:(?=//)|\bwww(?=\.))")


def plain(text: str) -> str:
    """Escape a text for Markdown, on one line so that it also fits in a table's cell."""
    return _LIVE.sub(r"\1&#8203;", _MARKUP.sub(r"\\\g<0>", printable(" ".join(text.split()))))


def fenced(lines: Iterable[str]) -> str:
    """Put lines in a code block that none of them can close."""
    text = "\n".join(printable(" ".join(line.expandtabs().splitlines())) for line in lines)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"
