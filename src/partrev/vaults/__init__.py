"""partrev inside other vaults: what their hooks, drivers and triggers run."""

import os


def as_a_server() -> None:
    """A server reads other people's files, so it runs no program on them."""
    os.environ["PARTREV_OPENSCAD"] = "none"
