"""Lines that form a tree, for a terminal or a page."""

from collections.abc import Iterator
from dataclasses import dataclass, field

COLOURS = {"A": "cyan", "B": "green", "C": "yellow", "D": "magenta", "X": "red"}


@dataclass
class TextTree:
    """A line of text, with the lines that stand beneath it."""

    text: str
    letter: str = ""  # its class
    quiet: bool = False
    branches: list["TextTree"] = field(default_factory=list)
    subject: str = ""  # the label that the text starts with

    def lines(self) -> Iterator[tuple[str, str | None]]:
        """Draw the tree: each line, with the name of its colour."""
        stack = [(self, "", "")]
        while stack:
            branch, lead, indent = stack.pop()
            text = f"{branch.letter} {branch.text}" if branch.letter else branch.text
            yield lead + text, COLOURS.get(branch.letter) or ("bright_black" if branch.quiet else None)
            for n, below in enumerate(reversed(branch.branches)):
                stack.append((below, indent + ("├─ " if n else "└─ "), indent + ("│  " if n else "   ")))


def folded(lines: list[TextTree], everything: bool, most: int, what: str = "") -> list[TextTree]:
    """Keep the first lines and count the rest, unless everything is asked for."""
    if everything or len(lines) <= most + 1:
        return lines
    return [*lines[:most], TextTree(f"{len(lines) - most} more {what}".rstrip() + " (see --all)", quiet=True)]
