"""What depends on the change still rebuilds, and was saved or exported again."""

from collections.abc import Iterator

from partrev.base.errors import PartrevError
from partrev.hooks.gate import Change, Finding, Rule

_UNKNOWN = "what it uses is unknown"
_AGAIN = "Open it in its CAD program, recompute and save it, and check it in with this change."


def check(change: Change, _: None) -> Iterator[Finding]:
    """Find the dependents that fail, are stale, or cannot be checked."""
    impact = change.workshop.impact(rebuild=True)
    yield from _unknown(change)
    for part in (part for part in impact.changed if part.stale):
        yield Finding(part.path, "it is stale: it was saved with other values than the files it reads now have", _AGAIN)
    for path, dimension in impact.wrong_dimensions:
        yield Finding(path, f"{dimension.page}: {dimension.text}", "Mend the dimension in this check-in.")
    for part in impact.affected:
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


def _unknown(change: Change) -> Iterator[Finding]:
    """A file that cannot be read may use any other. One that is damaged for good should not stop every check-in."""
    if change.parts or any(path not in change.new.files for path in change.paths):
        for text in change.workshop.impact(rebuild=False).not_checked:
            path, _, why = text.partition(f": {_UNKNOWN}: ")
            if path in change.new.files and path not in change.paths:
                try:
                    change.new.read(path)
                except PartrevError as error:
                    yield Finding(path, f"{_UNKNOWN}: {why}", error.hint, "unchecked")
                else:
                    yield Finding(path, f"{_UNKNOWN}: {why}", "Mend it, or name it under [exempt].", "note")


RULE = Rule(check, default="block")
