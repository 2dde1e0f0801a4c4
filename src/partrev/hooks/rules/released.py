"""A released part changes only under a change order."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.tables import keyed, matcher, texts


class Settings(NamedTuple):
    listed: Callable[[str], bool]  # for a vault where partrev does not keep the releases
    any_listed: bool
    prefixes: list[str]


def settings(table: Mapping[str, Any]) -> Settings:
    table = keyed(table, ("parts", "orders"))
    parts = texts(table.get("parts", []), "parts")
    return Settings(matcher(parts), bool(parts), texts(table.get("orders") or ["ECO", "ECN"], "orders"))


def check(change: Change, held: Settings) -> Iterator[Finding]:
    prefixes = [prefix.rstrip("-_#: ") for prefix in held.prefixes]
    order = re.compile(
        rf"(?<![^\W_])(?:{'|'.join(map(re.escape, prefixes))})[-_#:\u2010-\u2015 ]{{0,2}}\d", re.IGNORECASE
    )
    hint = f"Put the change order's number in the message, as {prefixes[0]}-1042."

    def is_released(path: str) -> bool:
        return path in change.old.files and (path in change.released or held.listed(path))

    def named(path: str) -> str:
        return f"it is released as {letter}" if (letter := change.released.get(path)) else "it is released"

    def is_ordered(path: str) -> bool:
        return all(order.search(edit.message) for edit in change.edits(path))

    unordered = [path for path in change.paths if not is_ordered(path)] if change.released or held.any_listed else []
    for path in filter(is_released, unordered):
        what = "changes" if path in change.new.files else "is removed or renamed"
        yield Finding(path, f"{named(path)}, and {what} with no change order", hint)
    if unordered and any(is_released(path) for path in change.reached if path not in change.paths):
        for part in change.workshop.impact(rebuild=True).affected:
            if is_released(part.path) and part.verdict != "same" and set(part.via).intersection(unordered):
                yield Finding(part.path, f"{named(part.path)}, and changes with no change order: {part.reason}", hint)


RULE = Rule(check, settings, "block")
