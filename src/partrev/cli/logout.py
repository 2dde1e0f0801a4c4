"""`partrev logout`."""

from partrev.cli.login import Url, server_at
from partrev.cli.output import JsonFlag, print_json, say


def command(url: Url = None, as_json: JsonFlag = False) -> None:
    """Take your token for a team server out of this computer's keyring. Its Account page ends it for good."""
    from partrev.repo.http import tokens

    address = server_at(url)
    was_saved = tokens.forget(address)
    if as_json:
        return print_json({"url": address.shown, "removed": was_saved})
    say(f"Removed the token for {address.shown}." if was_saved else f"No token was saved for {address.shown}.")
