"""No file is changed while someone else holds its lock."""

import re
from collections.abc import Iterator

from partrev.hooks.gate import Change, Finding, Rule


def check(change: Change, _: None) -> Iterator[Finding]:
    """Find the files that someone other than the holder of their lock has changed."""
    for path in change.paths:
        owner = change.locks.get(path)
        if owner and not all(_is_the_same(owner, edit.author) for edit in change.edits(path)):
            yield Finding(
                path, f"it is locked by {owner}", "Ask them to unlock it. `partrev locks` says why they hold it."
            )


def _is_the_same(owner: str, author: str) -> bool:
    """Vaults spell a person differently: by address where both have one, else by name."""
    first, second = (
        re.fullmatch(r"(.*?)\s*(?:<(.*)>)?", each.strip().casefold(), re.DOTALL) for each in (owner, author)
    )
    assert first and second
    return first[2] == second[2] if first[2] and second[2] else first[1] == second[1]


RULE = Rule(check, default="block")
