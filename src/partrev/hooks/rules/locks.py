"""No file is changed while someone else holds its lock."""

from collections.abc import Iterator

from partrev.base.people import is_same_person
from partrev.hooks.gate import Change, Finding, Rule


def check(change: Change, _: None) -> Iterator[Finding]:
    """Find the files that someone other than the holder of their lock has changed."""
    for path in change.paths:
        owner = change.locks.get(path)
        if owner and not all(is_same_person(owner, edit.author) for edit in change.edits(path)):
            yield Finding(
                path, f"it is locked by {owner}", "Ask them to unlock it. `partrev locks` says why they hold it."
            )


RULE = Rule(check, default="block")
