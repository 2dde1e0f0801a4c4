"""Events that wait to be told to a receiver. Added in the transaction of what they tell, both happen or neither."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from partrev.storage.connection import Connection
from partrev.storage.schema import outbox


@dataclass(frozen=True, slots=True)
class Delivery:
    """One event for one receiver. Times are seconds since the epoch."""

    event: str  # its id, the same at every attempt
    receiver: str
    payload: str  # JSON, the same bytes at every attempt
    attempts: int
    next_try: float
    delivered: float | None
    error: str | None  # of the last attempt


_ALL = sa.select(*(column for column in outbox.c if column.name != "id")).order_by(outbox.c.id)


class Outbox:
    """The table of deliveries."""

    def __init__(self, database: Connection) -> None:
        self._database = database

    def add(self, event: str, receiver: str, payload: Mapping[str, Any]) -> None:
        """Queue an event, due at once. One that the receiver already has in the outbox is left as it is."""
        with self._database.writing():
            if self._database.first(_ALL.where(_is(event, receiver))) is None:
                text = json.dumps(payload, separators=(",", ":"))
                self._database.insert(outbox, event=event, receiver=receiver, payload=text, attempts=0, next_try=0.0)

    def listed(self, *, delivered: bool = False) -> list[Delivery]:
        """List the deliveries that wait, oldest first; with `delivered`, the others too."""
        query = _ALL if delivered else _ALL.where(outbox.c.delivered.is_(None))
        return [Delivery(*row) for row in self._database.rows(query)]

    def claim(self, delivery: Delivery, until: float) -> bool:
        """Count an attempt, and put the next one off. False if another sender has taken it since it was listed."""
        return self._set(
            delivery, outbox.c.attempts == delivery.attempts, attempts=delivery.attempts + 1, next_try=until
        )

    def succeeded(self, delivery: Delivery, now: float) -> None:
        """Mark a delivery as made."""
        self._set(delivery, delivered=now, error=None)

    def postpone(self, delivery: Delivery, next_try: float, error: str | None = None) -> None:
        """Set the time of a delivery's next attempt, and note why the last one failed."""
        self._set(delivery, next_try=next_try, error=error)

    def drop(self, receiver: str) -> None:
        """Forget a receiver, with what waits for it."""
        self._database.run(outbox.delete().where(outbox.c.receiver == receiver))

    def drop_delivered(self, before: float) -> None:
        """Forget the deliveries that were made before this time."""
        self._database.run(outbox.delete().where(outbox.c.delivered < before))

    def _set(self, delivery: Delivery, *conditions: Any, **values: Any) -> bool:
        waiting = _is(delivery.event, delivery.receiver) & outbox.c.delivered.is_(None)
        return bool(self._database.run(outbox.update().where(waiting, *conditions).values(values)).rowcount)


def _is(event: str, receiver: str) -> Any:
    return (outbox.c.event == event) & (outbox.c.receiver == receiver)
