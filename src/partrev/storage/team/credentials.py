"""The secrets that stand for a person: sessions, tokens, and single-use links to set a password."""

import secrets
import time
from dataclasses import dataclass
from typing import Literal, TypeAlias

import sqlalchemy as sa

from partrev.storage.records import content_hash
from partrev.storage.team.accounts import Account
from partrev.storage.team.database import TeamDatabase
from partrev.storage.team.schema import accounts, credentials

Kind: TypeAlias = Literal["session", "token", "link"]

_IN_FORCE = credentials.c.expires.is_(None) | (credentials.c.expires > sa.bindparam("now"))
_OWNER = (
    sa.select(accounts)
    .join(credentials, credentials.c.account == accounts.c.id)
    .where(credentials.c.hash == sa.bindparam("hashed"), credentials.c.kind == sa.bindparam("of_kind"))
    .where(_IN_FORCE, accounts.c.active)
)


def new_secret() -> str:
    """Make a secret that nobody can guess."""
    return secrets.token_hex(24)


def hash_of(secret: str) -> str:
    """Give the form in which a secret is kept."""
    return content_hash(secret.encode(errors="replace"))


@dataclass(frozen=True, slots=True)
class Credential:
    """A session, a token or a link, without its secret."""

    hash: str
    label: str
    made: float
    expires: float | None


class Credentials:
    """The table of credentials."""

    def __init__(self, database: TeamDatabase) -> None:
        self._database = database

    def issue(self, account: Account, kind: Kind, label: str = "", seconds: float | None = None) -> str:
        """Make one that lasts so long, or until it is ended, and give its secret."""
        secret, now = new_secret(), time.time()
        row = {"hash": hash_of(secret), "kind": kind, "account": account.id, "label": label, "made": now}
        with self._database.writing() as connection:
            connection.execute(credentials.delete().where(credentials.c.expires < now))
            connection.execute(credentials.insert(), row | {"expires": None if seconds is None else now + seconds})
        return secret

    def owner(self, secret: str, kind: Kind) -> Account | None:
        """Give the person that a secret stands for, while both are in force."""
        found = self._database.rows(_OWNER, hashed=hash_of(secret), of_kind=kind, now=time.time())
        return Account.of(found[0]) if found else None

    def spend(self, link: str) -> Account | None:
        """Use a link up, and give its owner. Of two who try at once, one gets None."""
        with self._database.writing() as connection:
            row = connection.execute(_OWNER, {"hashed": hash_of(link), "of_kind": "link", "now": time.time()}).first()
            if row is None:
                return None
            connection.execute(credentials.delete().where(credentials.c.hash == hash_of(link)))
            return Account.of(row)

    def of(self, account: Account, kind: Kind) -> list[Credential]:
        """List a person's that are in force, oldest first."""
        query = sa.select(credentials).where(credentials.c.account == account.id, credentials.c.kind == kind, _IN_FORCE)
        rows = self._database.rows(query.order_by(credentials.c.made), now=time.time())
        return [Credential(row.hash, row.label, row.made, row.expires) for row in rows]

    def end(self, account: Account, hashed: str) -> None:
        """End one of a person's, by its hash."""
        own = credentials.c.account == account.id
        self._database.change(credentials.delete().where(own, credentials.c.hash == hashed))

    def end_all(self, account: Account) -> None:
        """End all of a person's sessions, tokens and links."""
        self._database.change(credentials.delete().where(credentials.c.account == account.id))
