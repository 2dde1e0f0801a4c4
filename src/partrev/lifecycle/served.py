"""What a team server knows of a step that it takes for a client, in place of a working copy."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Served:
    """A client's standpoint. The policy in force is always that of the server's HEAD."""

    senders: Callable[[Collection[str]], Iterable[str]]  # who sent these revisions, whatever author they name
    head: str | None = None  # the client's revision; None for the server's HEAD
    uncommitted: Collection[str] = ()  # the paths that have changes in the client's working copy
    shown: str = ""  # the id of the submission that the person is answering, if they were shown one
    scheduler: str | None = None  # a Dask scheduler's address, to build there
