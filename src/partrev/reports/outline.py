"""Lines that form a tree, for a terminal or a page."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape

COLOURS = {"A": "cyan", "B": "green", "C": "yellow", "D": "magenta", "X": "red"}
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; margin: 2em; } ul { list-style: none; padding-left: 1.5em; }
li li { border-left: 1px solid #ccc; padding-left: .6em; } .quiet { color: #666; }
b { display: inline-block; width: 1.5em; margin-right: .4em; text-align: center; border-radius: 3px; }
.A { background: #9ee; } .B { background: #9e9; } .C { background: #fe7; }
.D { background: #dae; } .X { background: #f99; }
"""


@dataclass
class Branch:
    text: str
    letter: str = ""  # its class
    quiet: bool = False
    branches: list["Branch"] = field(default_factory=list)
    subject: str = ""  # the label that the text starts with

    def lines(self) -> Iterator[tuple[str, str | None]]:
        """Each line, with the name of its colour."""
        stack = [(self, "", "")]
        while stack:
            branch, lead, indent = stack.pop()
            text = f"{branch.letter} {branch.text}" if branch.letter else branch.text
            yield lead + text, COLOURS.get(branch.letter) or ("bright_black" if branch.quiet else None)
            for n, below in enumerate(reversed(branch.branches)):
                stack.append((below, indent + ("├─ " if n else "└─ "), indent + ("│  " if n else "   ")))

    def html(self) -> str:
        badge = f'<b class="{self.letter}">{self.letter}</b>' if self.letter else ""
        below = f"<ul>{''.join(branch.html() for branch in self.branches)}</ul>" if self.branches else ""
        return f'<li>{badge}<span class="{"quiet" if self.quiet else ""}">{escape(self.text)}</span>{below}</li>\n'


def page(title: str, trees: list[Branch]) -> str:
    head = f'<!doctype html>\n<meta charset="utf-8">\n<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n'
    return f"{head}<ul>{''.join(tree.html() for tree in trees)}</ul>\n"
