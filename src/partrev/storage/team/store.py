"""A team's tables, open."""

from pathlib import Path
from typing import Self

from partrev.storage.addresses import Address
from partrev.storage.team.accounts import Accounts
from partrev.storage.team.comments import Comments
from partrev.storage.team.credentials import Credentials
from partrev.storage.team.database import TeamDatabase
from partrev.storage.team.supplier_links import SupplierLinks


class TeamStore:
    """The tables of one team, in an SQLite file or in PostgreSQL. Threads may share it. Open it with `with`."""

    def __init__(self, place: Path | Address) -> None:
        self._database = TeamDatabase(place)
        self.accounts = Accounts(self._database)
        self.credentials = Credentials(self._database)
        self.comments = Comments(self._database)
        self.supplier_links = SupplierLinks(self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()
