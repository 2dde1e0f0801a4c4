"""Notes on work under way, such as a merge, that must change in one transaction with history. They never travel."""

import json
from typing import Any

import sqlalchemy as sa

from partrev.storage.connection import Connection
from partrev.storage.errors import DamageError
from partrev.storage.schema import state


class StateTable:
    """The table of notes, each a JSON value under a key."""

    def __init__(self, database: Connection) -> None:
        self._database = database

    def all(self) -> dict[str, Any]:
        """Give every note, by its key."""
        return {key: self._value(key, text) for key, text in self._database.rows(sa.select(state))}

    def get(self, key: str) -> Any:
        """Give a note, or None."""
        row = self._database.first(sa.select(state.c.value).where(state.c.key == key))
        return None if row is None else self._value(key, row.value)

    def put(self, key: str, value: Any) -> None:
        """Store a note; None removes it. `gc` keeps each revision and object that a note names."""
        with self._database.writing():
            self._database.run(state.delete().where(state.c.key == key))
            if value is not None:
                self._database.run(state.insert(), {"key": key, "value": json.dumps(value)})

    def _value(self, key: str, text: str) -> Any:
        try:
            return json.loads(text)
        except ValueError as error:
            raise DamageError(f"the note on {key} is damaged", path=self._database.file) from error
