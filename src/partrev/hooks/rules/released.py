"""A released part changes only under a change order."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from partrev.hooks.gate import Change, Finding, Rule
from partrev.hooks.gate.change import Edit
from partrev.hooks.gate.tables import Paths
from partrev.lifecycle.numbers import mentions
from partrev.model.tables import flag, keyed, texts

_NO_ORDER = "with no change order"
_UNKNOWN = "under an order that could not be looked up, since no partrev repository is named"
_COVER = "Open one with `partrev change open`, add the file with `partrev change edit`, or pull a colleague's order."
_AFTERWARDS = (
    "In git, reword that commit; in partrev, a merge that brings it or a later commit of the file may have it."
)


class Settings(NamedTuple):
    """The parts that count as released, and the prefixes of change orders."""

    listed: Paths  # for a vault where partrev does not keep the releases
    prefixes: list[str]
    open_order: bool = False  # the order must be one of ours that is open, and that covers the file


def settings(table: Mapping[str, Any]) -> Settings:
    """Read the policy's [released] table."""
    table = keyed(table, ("parts", "orders", "open_order"))
    parts = texts(table.get("parts", []), "parts")
    return Settings(
        Paths(parts),
        texts(table.get("orders") or ["ECO", "ECN"], "orders"),
        flag(table.get("open_order", False), "open_order"),
    )


def check(change: Change, held: Settings) -> Iterator[Finding]:
    """Find the released parts that change, by themselves or through another file, with no change order."""
    prefixes = [prefix.rstrip("-_#: ") for prefix in held.prefixes]
    order = re.compile(
        rf"(?<![^\W_])(?:{'|'.join(map(re.escape, prefixes))})[-_#:\u2010-\u2015 ]{{0,2}}\d", re.IGNORECASE
    )

    def is_released(path: str) -> bool:
        return path in change.old.files and (path in change.released or held.listed(path))

    @cache
    def named_in(text: str) -> list[str]:
        return [number for number in change.orders or () if mentions(text, number)]

    def objection(edit: Edit, paths: Collection[str]) -> str:
        """Why an edit has no order for any of these files. Empty where it has one."""
        text = "\n".join((edit.message, *edit.later))
        if not (order.search(text) or named_in(text)):
            return _NO_ORDER
        return _uncovered(change, named_in(text), paths) if held.open_order else ""

    def is_unordered(path: str) -> bool:
        return any(objection(edit, [path]) for edit in change.edits(path))

    def findings(path: str, causes: Iterable[str], what: str, why: str = "") -> Iterator[Finding]:
        edits = ((edit, cause) for cause in causes for edit in change.edits(cause) if path not in edit.released_in)
        objections = ((edit, objection(edit, [path, cause])) for edit, cause in edits)
        for edit, lack in islice((each for each in objections if each[1]), 1):
            letter = f" as {change.released[path]}" if path in change.released else ""
            text = f"it is released{letter}, and {what} {lack}"
            hint = (
                f"Put the change order's number in the message, as {prefixes[0]}-1042." if lack == _NO_ORDER else _COVER
            )
            if edit.revision:
                text, hint = f"{text} in {edit.revision[:12]}", f"{hint} {_AFTERWARDS}"
            yield Finding(path, text + why, hint, "unchecked" if lack == _UNKNOWN else "fault")

    if change.doubts and any(is_unordered(path) for path in change.paths if path in change.old.files):
        hint = "Fetch all of git's history and branches, or put a change order's number in the message."
        yield from (Finding("", doubt, hint, "unchecked") for doubt in change.doubts)
    if not (change.released or held.listed.patterns):
        return
    for path in filter(is_released, change.paths):
        yield from findings(path, [path], "changes" if path in change.new.files else "is removed or renamed")
    changed = set(change.paths)
    if any(is_released(path) for path in change.reached if path not in changed) and any(map(is_unordered, changed)):
        impact = change.workshop.impact(rebuild=True)
        causes = {part.path: part.causes for part in impact.affected}
        for part in impact.affected:
            if is_released(part.path) and part.verdict != "same":
                yield from findings(
                    part.path, sorted(changed & _upstream(part.path, causes)), "changes", f": {part.reason}"
                )


def _uncovered(change: Change, numbers: list[str], paths: Collection[str]) -> str:
    """Why none of the orders that a message names answers for these files. Empty where one does."""
    if change.orders is None:
        return _UNKNOWN
    lack = "under an order that does not exist"
    for number in numbers:
        state, covered = change.orders[number]
        if state in ("released", "cancelled"):
            lack = f"under {number}, which is {state}"
        elif covered.isdisjoint(paths):
            lack = f"under {number}, which does not cover it"
        else:
            return ""
    return lack


def _upstream(path: str, causes: Mapping[str, Iterable[str]]) -> set[str]:
    found, waiting = {path}, [path]
    while waiting:
        more = set(causes.get(waiting.pop(), ())) - found
        found |= more
        waiting += more
    return found


RULE = Rule(check, settings, "block", lambda held: [held.listed])
