"""What a rule is, and what it may say."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from partrev.hooks.gate.tables import Paths, no_settings

if TYPE_CHECKING:
    from partrev.hooks.gate.change import Change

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
    check: Callable[[Change, Any], Iterable[Finding]]  # is given what `settings` made
    # Reads the policy's table of the rule's name, which may be empty, and refuses a bad one with PartrevError.
    settings: Callable[[Mapping[str, Any]], Any] = no_settings
    default: Level = "warn"  # under a policy that does not name it
    paths: Callable[[Any], Iterable[Paths]] = lambda _: ()  # those in its settings, so that a misspelt one is told
