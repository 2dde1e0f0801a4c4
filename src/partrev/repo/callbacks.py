"""How the layers above take part in a commit, a merge or a release: gates, the outbox, notices."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    from partrev.repo.draft import Draft
    from partrev.storage.store import Store

Kind: TypeAlias = Literal["commit", "merge", "revert", "cherry-pick", "release"]


@dataclass(frozen=True)
class Action:
    """A commit, merge or release, as its callbacks are told of it."""

    kind: Kind
    revision: str  # the id that the new revision gets, or the one that a release pins
    author: str
    time: str  # ISO 8601
    message: str  # of a release, its reason
    ref: str | None = None  # the one that moves, such as "branch/main"
    parents: tuple[str, ...] = ()
    draft: Draft | None = None  # the files before and after; None for a release
    details: Mapping[str, object] = field(default_factory=dict)  # of a release: its event, as plain JSON


@dataclass(frozen=True)
class Callbacks:
    """The functions to call around an action. Each is called in order, with the open store."""

    # Outside any transaction, so it may be slow. It refuses by raising PartrevError; nothing is recorded then.
    # It is called again if another process moved the branch meanwhile.
    before: tuple[Callable[[Store, Action], None], ...] = ()
    within: tuple[Callable[[Store, Action], None], ...] = ()  # in the transaction, once all else is written
    after: tuple[Callable[[Store, Action], None], ...] = ()  # once it is durable; it should not raise


NO_CALLBACKS = Callbacks()
