"""What a rule is, and what it may say."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from partrev.base.errors import PartrevError
from partrev.hooks.gate.change import Change
from partrev.hooks.gate.tables import Paths, no_settings

Level: TypeAlias = Literal["off", "warn", "block"]


@dataclass(frozen=True)
class Finding:
    """What is wrong, where, and how to mend it."""

    path: str
    text: str
    hint: str = ""
    # "unchecked": the rule could not run on this file. A "note" is only ever a warning.
    kind: Literal["fault", "unchecked", "note"] = "fault"


@dataclass(frozen=True)
class Rule:
    """One check of the gate, with the reader of its settings."""

    check: Callable[[Change, Any], Iterable[Finding]]  # is given what `settings` made
    # Reads the policy's table of the rule's name, which may be empty, and refuses a bad one with PartrevError.
    settings: Callable[[Mapping[str, Any]], Any] = no_settings
    default: Level = "warn"  # under a policy that does not name it
    paths: Callable[[Any], Iterable[Paths]] = lambda _: ()  # those in its settings, so that a misspelt one is told


def for_each(paths: Iterable[str], check: Callable[[str], Iterable[Finding]]) -> Iterator[Finding]:
    """Check each path. One that cannot be checked is named, and the rest are still checked."""
    for path in paths:
        try:
            yield from check(path)
        except PartrevError as error:
            yield Finding(path, cause_of(error, path), error.hint, "unchecked")


def cause_of(error: PartrevError, path: str) -> str:
    """Give an error's message without the name of this file, which the error may spell with its folder."""
    return error.cause_in(error.path if error.path and error.path.endswith(path) else path)
