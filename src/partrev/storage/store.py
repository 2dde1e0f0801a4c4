"""One open repository database."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from partrev.storage.connection import Connection
from partrev.storage.database import Database
from partrev.storage.event_sets import EventSets
from partrev.storage.facts import Facts
from partrev.storage.history import History
from partrev.storage.imports import Imports
from partrev.storage.ledger import Ledger
from partrev.storage.objects import Objects
from partrev.storage.outbox import Outbox
from partrev.storage.snapshots import Snapshots
from partrev.storage.state import StateTable


class Store:
    """The tables of one repository, in an SQLite file or on any connection. For one thread. Open it with `with`."""

    def __init__(self, file: Path | Connection, *, create: bool = False) -> None:
        self.database = file if isinstance(file, Connection) else Database(file, create=create)
        self.snapshots = Snapshots(self.database)
        self.objects, self.history, self.ledger = self._parts()
        self.event_sets = EventSets(self.database, self.objects)
        self.facts = Facts(self.database)
        self.outbox = Outbox(self.database)
        self.imports = Imports(self.database, self.history)
        self.state = StateTable(self.database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

    def has_in_another_form(self, file: Path) -> bool:
        """Tell whether a file on disk is the committed one although its bytes differ. Only git changes bytes so."""
        return False

    def _parts(self) -> tuple[Objects, History, Ledger]:
        """Make the three parts that hold history. A git repository has others, with the same interfaces."""
        objects = Objects(self.database)
        return objects, (history := History(self.database, objects, self.snapshots)), Ledger(self.database, history)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Hold one transaction. An inner one joins the outer."""
        if not self.database.in_transaction:
            self.objects.forget()
        try:
            with self.database.writing():
                yield
        except BaseException:
            self.objects.forget()
            raise
