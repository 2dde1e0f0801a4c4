"""The links by which a supplier gets one release."""

import time
from dataclasses import dataclass

import sqlalchemy as sa

from partrev.storage.team.credentials import hash_of, new_secret
from partrev.storage.team.database import TeamDatabase
from partrev.storage.team.schema import supplier_links as links

_IN_FORCE = sa.select(links).where(links.c.expires > sa.bindparam("now")).order_by(links.c.expires)


@dataclass(frozen=True, slots=True)
class SupplierLink:
    """A link, without its secret."""

    hash: str
    part: str  # its id
    letter: str
    supplier: str
    sources: bool  # whether the package holds the CAD files themselves
    author: str
    expires: float
    downloads: int


class SupplierLinks:
    """The table of links."""

    def __init__(self, database: TeamDatabase) -> None:
        self._database = database

    def add(self, part: str, letter: str, supplier: str, author: str, seconds: float, *, sources: bool) -> str:
        """Make a link that lasts so long, and give its secret."""
        secret = new_secret()
        row = {"part": part, "letter": letter, "supplier": supplier, "sources": sources, "author": author}
        expires = time.time() + seconds
        self._database.change(links.insert().values(hash=hash_of(secret), expires=expires, downloads=0, **row))
        return secret

    def find(self, secret: str) -> SupplierLink | None:
        """Give the link with this secret, while it is in force."""
        rows = self._database.rows(_IN_FORCE.where(links.c.hash == hash_of(secret)), now=time.time())
        return SupplierLink(*rows[0]) if rows else None

    def in_force(self) -> list[SupplierLink]:
        """List the links that have not expired, the soonest to do so first."""
        return [SupplierLink(*row) for row in self._database.rows(_IN_FORCE, now=time.time())]

    def count_download(self, link: SupplierLink) -> None:
        """Note that the package was fetched."""
        self._database.change(links.update().where(links.c.hash == link.hash).values(downloads=links.c.downloads + 1))

    def withdraw(self, hashed: str) -> None:
        """Make a link expire now. Its row stays, as a record of who was given what."""
        now = time.time()
        self._database.change(links.update().where(links.c.hash == hashed, links.c.expires > now).values(expires=now))
