"""Adding and changing accounts, and their passwords."""

import threading
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from partrev.base.errors import PartrevError
from partrev.storage.team.accounts import ROLES, Account, Role
from partrev.storage.team.credentials import new_secret
from partrev.storage.team.store import TeamStore
from partrev.team.mail import checked_address

SHORTEST_PASSWORD = 12
INVITATION_SECONDS, RESET_SECONDS = 7 * 86400, 2 * 3600

_LONGEST_NAME = 80
_HASHER = PasswordHasher()
_HASHING = threading.Semaphore(2)  # each takes 64 MiB


def add(team: TeamStore, name: str, role: str, email: str = "") -> Account:
    """Add a person. The name is theirs for good, since the ledger records it."""
    name = unicodedata.normalize("NFC", " ".join(name.split()))
    # With these, a name could pass for another person's address.
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()) or set(unicodedata.normalize("NFKC", name)) & {
        *"<>@"
    }:
        hint = f"Use up to {_LONGEST_NAME} characters, without < > or @. An e-mail address is given apart."
        raise PartrevError(f"{name[:_LONGEST_NAME]!r} is no name for a person", hint)
    return team.accounts.add(name, email.strip() and checked_address(email), _role(role))


def named(team: TeamStore, name: str) -> Account:
    """Give the account with this name or e-mail address."""
    if account := team.accounts.find(name):
        return account
    raise PartrevError(f"{name[:_LONGEST_NAME]}: no such person", "`partrev users list` names them.")


def change(
    team: TeamStore, account: Account, *, role: str | None = None, email: str | None = None, active: bool | None = None
) -> Account:
    """Change what is given of an account."""
    return team.accounts.change(
        account,
        role=account.role if role is None else _role(role),
        email=account.email if email is None else email.strip() and checked_address(email),
        active=account.active if active is None else active,
    )


def new_token(team: TeamStore, account: Account, label: str) -> str:
    """Make a token for a person's commands. It lasts until it is ended."""
    if len(label) > _LONGEST_NAME or not label.isprintable():
        raise PartrevError("that is no name for a token", f"Use one line of up to {_LONGEST_NAME} characters.")
    return team.credentials.issue(_active(account), "token", label.strip())


def password_link(team: TeamStore, account: Account, url: str) -> str:
    """Make a link by which a person sets their password, once: an invitation, or a reset that expires sooner."""
    seconds = RESET_SECONDS if account.has_password else INVITATION_SECONDS
    return f"{url}/password/{team.credentials.issue(_active(account), 'link', seconds=seconds)}"


def hashed(password: str, again: str) -> str:
    """Hash a new password, which was typed twice."""
    if len(password) < SHORTEST_PASSWORD:
        raise PartrevError(f"a password has at least {SHORTEST_PASSWORD} characters", "Several words make a good one.")
    if password != again:
        raise PartrevError("the two passwords differ", "Type them again.")
    with _HASHING:
        return _HASHER.hash(_spelt(password))


def is_password_of(team: TeamStore, account: Account | None, password: str) -> bool:
    """Check a password. It takes as long for a person who does not exist."""
    stored = team.accounts.password_hash(account) if account and account.active else None
    try:
        with _HASHING:
            return _HASHER.verify(stored or _decoy(), _spelt(password)) and stored is not None
    except VerificationError:
        return False


def _role(text: str) -> Role:
    for role in ROLES:
        if role == text.strip().lower():
            return role
    raise PartrevError(f"{text[:_LONGEST_NAME]}: no such role", f"The roles are {', '.join(ROLES)}.")


def _active(account: Account) -> Account:
    if not account.active:
        raise PartrevError(f"{account.name}: this account is turned off", "Turn it on first.")
    return account


def _spelt(password: str) -> bytes:
    """Keyboards differ in how they spell an accent."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _decoy() -> str:
    return _HASHER.hash(new_secret())
