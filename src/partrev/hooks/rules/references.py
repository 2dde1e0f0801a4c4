"""The change breaks no reference between files."""

from collections.abc import Iterator

from partrev.hooks.gate import Change, Finding, Rule

_HINTS = {
    "missing": "Check in what it refers to as well, or remove the reference.",
    "moved": "Open it in its CAD program, point it at the new place and save it; or move that file back.",
    "circular": "Remove one of the references that lead back to it.",
    "link": "Mend or remove the link. `partrev link list` says more.",
    "unreadable": "What it refers to is unknown until it reads. Mend that, or name it under [exempt].",
}


def check(change: Change, _: None) -> Iterator[Finding]:
    """Find the references that the change breaks."""
    for problem in change.workshop.impact(rebuild=False).broken:
        hint = _HINTS[problem.kind]
        yield Finding(problem.path, problem.text, hint, "unchecked" if problem.kind == "unreadable" else "fault")


RULE = Rule(check, default="block")
