"""The people of a team, and which revisions each has sent."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import sqlalchemy as sa

from partrev.base.errors import PartrevError
from partrev.storage.connection import batches
from partrev.storage.team.database import TeamDatabase
from partrev.storage.team.schema import accounts, credentials, senders

Role: TypeAlias = Literal["reader", "designer", "approver", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)  # each may do all that those before it may


@dataclass(frozen=True, slots=True)
class Account:
    """One person."""

    id: int
    name: str
    email: str
    role: Role
    active: bool
    has_password: bool

    @property
    def person(self) -> str:
        """As the ledger records them."""
        return f"{self.name} <{self.email}>" if self.email else self.name

    def may(self, role: Role) -> bool:
        """Tell whether they may do what takes this role."""
        return ROLES.index(self.role) >= ROLES.index(role)

    @classmethod
    def of(cls, row: Any) -> "Account":
        """Read a row of the table."""
        return cls(row.id, row.name, row.email or "", row.role, row.active, row.password is not None)


def name_key(name: str) -> str:
    """Spell a name as two are compared."""
    return unicodedata.normalize("NFKC", " ".join(name.split())).casefold()


class Accounts:
    """The table of accounts. None is ever deleted, so no name passes to another person."""

    def __init__(self, database: TeamDatabase) -> None:
        self._database = database

    def all(self) -> list[Account]:
        """List them by name."""
        return list(map(Account.of, self._database.rows(sa.select(accounts).order_by(accounts.c.name_key))))

    def find(self, name: str) -> Account | None:
        """Find the account with this name or e-mail address."""
        if not (key := name_key(name)).isprintable():
            return None
        query = sa.select(accounts).where((accounts.c.name_key == key) | (accounts.c.email == name.strip().lower()))
        return next(map(Account.of, self._database.rows(query)), None)

    def add(self, name: str, email: str, role: Role) -> Account:
        """Add one, unless its name or its address is taken."""
        with self._database.writing() as connection:
            if connection.execute(sa.select(accounts.c.id).where(accounts.c.name_key == name_key(name))).first():
                raise PartrevError(f"{name}: there is such a person already", "Give a name that tells them apart.")
            _require_free(connection, email, None)
            row = {"name": name, "name_key": name_key(name), "email": email or None, "role": role, "active": True}
            return Account.of(connection.execute(accounts.insert().returning(accounts), row).one())

    def change(self, account: Account, *, email: str, role: Role, active: bool) -> Account:
        """Change an account. One that is turned off loses its sessions, tokens and links for good."""
        with self._database.writing() as connection:
            _require_free(connection, email, account.id)
            lost = credentials.delete().where(credentials.c.account == account.id)
            if not active or email != account.email:  # a link may have gone to the wrong address
                connection.execute(lost.where(credentials.c.kind == "link") if active else lost)
            update = accounts.update().where(accounts.c.id == account.id).returning(accounts)
            return Account.of(connection.execute(update.values(email=email or None, role=role, active=active)).one())

    def password_hash(self, account: Account) -> str | None:
        """Give the hash of an account's password, if it has one."""
        found: str | None = self._database.rows(sa.select(accounts).where(accounts.c.id == account.id))[0].password
        return found

    def set_password_hash(self, account: Account, hashed: str) -> None:
        """Set a password. That ends the account's sessions, and its links to set one."""
        with self._database.writing() as connection:
            connection.execute(accounts.update().where(accounts.c.id == account.id).values(password=hashed))
            own = credentials.c.account == account.id
            connection.execute(credentials.delete().where(own, credentials.c.kind != "token"))

    def note_sent(self, account: Account, revisions: Collection[str]) -> None:
        """Record that a person sent these revisions to the server."""
        if revisions:
            self._database.change(senders.insert(), [{"revision": each, "account": account.id} for each in revisions])

    def senders_of(self, revisions: Collection[str]) -> set[str]:
        """Give the people who sent any of these revisions."""
        query = sa.select(accounts).join(senders, senders.c.account == accounts.c.id)
        found = (self._database.rows(query.where(senders.c.revision.in_(some))) for some in batches(revisions))
        return {Account.of(row).person for rows in found for row in rows}


def _require_free(connection: sa.Connection, email: str, own: int | None) -> None:
    holder = connection.execute(sa.select(accounts).where(accounts.c.email == email)).first()
    if holder and holder.id != own:
        raise PartrevError(f"{email}: {holder.name} has this address", "Give each person an address of their own.")
