"""A released part changes only under a change order."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.change import Edit
from partrev.hooks.gate.tables import Paths
from partrev.model.tables import keyed, texts

_AFTERWARDS = (
    "In git, reword that commit; in partrev, a merge that brings it or a later commit of the file may have it."
)


class Settings(NamedTuple):
    """The parts that count as released, and the prefixes of change orders."""

    listed: Paths  # for a vault where partrev does not keep the releases
    prefixes: list[str]


def settings(table: Mapping[str, Any]) -> Settings:
    """Read the policy's [released] table."""
    table = keyed(table, ("parts", "orders"))
    parts = texts(table.get("parts", []), "parts")
    return Settings(Paths(parts), texts(table.get("orders") or ["ECO", "ECN"], "orders"))


def check(change: Change, held: Settings) -> Iterator[Finding]:
    """Find the released parts that change, by themselves or through another file, with no change order."""
    prefixes = [prefix.rstrip("-_#: ") for prefix in held.prefixes]
    order = re.compile(
        rf"(?<![^\W_])(?:{'|'.join(map(re.escape, prefixes))})[-_#:\u2010-\u2015 ]{{0,2}}\d", re.IGNORECASE
    )

    def is_released(path: str) -> bool:
        return path in change.old.files and (path in change.released or held.listed(path))

    @cache
    def unordered(path: str) -> list[Edit]:
        return [edit for edit in change.edits(path) if not any(map(order.search, (edit.message, *edit.later)))]

    def findings(path: str, causes: Iterable[str], what: str, why: str = "") -> Iterator[Finding]:
        edits = (edit for cause in causes for edit in unordered(cause) if path not in edit.released_in)
        if edit := next(edits, None):
            letter = f" as {change.released[path]}" if path in change.released else ""
            text = f"it is released{letter}, and {what} with no change order"
            hint = f"Put the change order's number in the message, as {prefixes[0]}-1042."
            if edit.revision:
                text, hint = f"{text} in {edit.revision[:12]}", f"{hint} {_AFTERWARDS}"
            yield Finding(path, text + why, hint)

    if not (change.released or held.listed.patterns):
        return
    for path in filter(is_released, change.paths):
        yield from findings(path, [path], "changes" if path in change.new.files else "is removed or renamed")
    changed = set(change.paths)
    if any(is_released(path) for path in change.reached if path not in changed) and any(map(unordered, changed)):
        impact = change.workshop.impact(rebuild=True)
        causes = {part.path: part.causes for part in impact.affected}
        for part in impact.affected:
            if is_released(part.path) and part.verdict != "same":
                yield from findings(
                    part.path, sorted(changed & _upstream(part.path, causes)), "changes", f": {part.reason}"
                )


def _upstream(path: str, causes: Mapping[str, Iterable[str]]) -> set[str]:
    found, waiting = {path}, [path]
    while waiting:
        more = set(causes.get(waiting.pop(), ())) - found
        found |= more
        waiting += more
    return found


RULE = Rule(check, settings, "block", lambda held: [held.listed])
