"""Read the examples out of the manual, and run them as they are written."""

import re
import shlex

from tests.conftest import ROOT
from tests.transcript import run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [text for kind, text in found if kind == language]


def block_with(page, words):
    """The one block that holds these words."""
    (found,) = (text for language in ("", "text", "sh", "console") for text in blocks(page, language) if words in text)
    return found


def commands(script):
    """The arguments of each partrev command in lines of shell."""
    lines = (shlex.split(line, comments=True) for line in script.replace("\\\n", "").splitlines())
    return [words[1:] for words in lines if words[:1] == ["partrev"]]


def play(transcript, *edits, status=lambda shown: 0):
    """Each command must print what is shown, if anything is. The edits are made before those that have a comment."""
    waiting = list(edits)
    for step in transcript.split("$ ")[1:]:
        line, _, shown = step.partition("\n")
        if waiting and "  # " in line:
            waiting.pop(0)()
        said = run(*commands(line)[0], status=status(shown))
        assert not shown or _timeless(said.out) == _timeless(shown), f"{line}\n{said.out}"
    assert not waiting


def _timeless(text):
    return re.sub(r"\b[0-9a-f]{12}\b|\d{4}-\d\d-\d\d", "…", text)
