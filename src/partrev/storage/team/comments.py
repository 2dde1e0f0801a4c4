"""The comments of reviews that are pinned to a feature or a face."""

import time
from dataclasses import asdict, dataclass
from typing import Any

import sqlalchemy as sa

from partrev.storage.team.database import TeamDatabase
from partrev.storage.team.schema import comments


@dataclass(frozen=True, slots=True)
class Pin:
    """What a comment is about. Ids last through renames, and the rest says how it was called then."""

    part: str  # the file's id
    path: str
    revision: str  # that was in review
    feature: str  # its id
    name: str
    label: str
    face: tuple[str, ...] = ()  # the names of one of its faces, which say how that came to be


@dataclass(frozen=True, slots=True)
class Comment:
    """A pinned comment on a change order."""

    id: int
    order: str
    steps: int  # that the order had taken by then
    author: str
    time: float
    text: str
    pin: Pin


class Comments:
    """The table of comments."""

    def __init__(self, database: TeamDatabase) -> None:
        self._database = database

    def add(self, order: str, steps: int, author: str, text: str, pin: Pin) -> None:
        """Add a comment."""
        row = {"change_order": order, "author": author, "time": time.time(), "text": text, "pin": asdict(pin)}
        self._database.change(comments.insert().values(steps=steps, told=False, **row))

    def on(self, order: str) -> list[Comment]:
        """List those on an order, oldest first."""
        return self._listed(comments.c.change_order == order)

    def untold(self) -> list[Comment]:
        """List those of which nobody has been told yet."""
        return self._listed(~comments.c.told)

    def mark_told(self, comment: Comment) -> None:
        """Note that a comment's notices are in the outbox."""
        self._database.change(comments.update().where(comments.c.id == comment.id).values(told=True))

    def _listed(self, condition: Any) -> list[Comment]:
        return [
            Comment(r.id, r.change_order, r.steps, r.author, r.time, r.text, _pin(r.pin))
            for r in self._database.rows(sa.select(comments).where(condition).order_by(comments.c.id))
        ]


def _pin(stored: Any) -> Pin:
    return Pin(**stored | {"face": tuple(stored["face"])})
