"""What depends on the change still rebuilds, and was saved or exported again."""

from collections.abc import Iterator

from partrev.hooks.gate import Change, Finding, Rule

_AGAIN = "Open it in its CAD program, recompute and save it, and check it in with this change."


def check(change: Change, _: None) -> Iterator[Finding]:
    for part in change.workshop.impact(rebuild=True).affected:
        why = part.detail or part.reason
        if part.verdict == "fails":
            yield Finding(
                part.path, f"it no longer rebuilds: {why}", "Mend it in this check-in, or undo what it trips on."
            )
        elif part.stale and part.verdict != "same":
            hint = "Export it again, and check it in with this change." if part.kind == "export" else _AGAIN
            yield Finding(part.path, f"it is stale: {part.reason}", hint)
        elif part.verdict == "not checked" and part.kind in ("part", "assembly"):
            yield Finding(part.path, why, _AGAIN, "unchecked")


RULE = Rule(check, default="block")
