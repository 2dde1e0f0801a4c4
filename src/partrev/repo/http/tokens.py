"""The token that tells a team server who we are: from PARTREV_TOKEN, or else from the system's keyring."""

import os
from contextlib import suppress

from partrev.base.errors import PartrevError
from partrev.storage.addresses import Address

VARIABLE = "PARTREV_TOKEN"
_SERVICE = "partrev"


def token_for(address: Address) -> str:
    """Give the token for a server, or say how to get one."""
    if token := os.environ.get(VARIABLE, "").strip():
        return token
    import keyring.errors

    with suppress(keyring.errors.KeyringError):
        if saved := keyring.get_password(_SERVICE, address.shown):
            return saved
    hint = f"Make one on its Account page. Then run `partrev login {address.shown}`, or set {VARIABLE}."
    raise PartrevError(f"{address.shown}: you have no token for this server", hint)


def save(address: Address, token: str) -> None:
    """Keep a server's token in the keyring."""
    import keyring.errors

    try:
        keyring.set_password(_SERVICE, address.shown, token)
    except keyring.errors.KeyringError as error:
        hint = f"Put the token in the variable {VARIABLE} instead."
        raise PartrevError("this computer has no keyring that takes the token", hint) from error


def forget(address: Address) -> bool:
    """Take a server's token out of the keyring. False if it held none."""
    import keyring.errors

    try:
        keyring.delete_password(_SERVICE, address.shown)
    except keyring.errors.KeyringError:
        return False
    return True
