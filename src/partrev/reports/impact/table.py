"""One table of the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    """A titled table, with a note beneath it."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    figures: Sequence[str] = ()  # the columns that hold numbers

    def without_empty_columns(self) -> Table:
        """Give the table without the columns in which no row has anything."""
        used = [at for at in range(len(self.columns)) if any(row[at] for row in self.rows)]
        return self._replace(
            columns=[self.columns[at] for at in used], rows=[[row[at] for at in used] for row in self.rows]
        )
