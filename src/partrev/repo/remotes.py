"""The other repositories that this one knows, and how to open one."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base import config
from partrev.base.errors import PartrevError
from partrev.base.root import FOLDER
from partrev.repo.layout import database_of, is_bare, open_store
from partrev.storage.addresses import Address, parse, redacted
from partrev.storage.heads import ORIGIN, REMOTE

if TYPE_CHECKING:  # `status` asks for the default remote, and must not load SQLAlchemy
    from partrev.repo.http.client import TeamServer
    from partrev.storage.store import Store
    from partrev.storage.transfer import End

_NAME = re.compile(r"\w[\w.-]{0,63}")


@dataclass(frozen=True, slots=True)
class Remote:
    """Another repository, with the name under which this one knows it."""

    name: str | None  # None for an address that this repository has not saved
    address: Address

    def __str__(self) -> str:
        return self.name or self.address.shown

    @contextmanager
    def reach(self) -> Iterator[End]:
        """Open it to copy from, be it a store or a team server."""
        from partrev.storage.transfer import end_of

        with self.connect() if self.address.is_team_server else self.open() as opened:
            yield end_of(opened)

    def connect(self) -> TeamServer:
        """Connect to it as a team server."""
        from partrev.repo.http.client import TeamServer

        return TeamServer(self.address)

    def open(self, *, write: bool = False) -> Store:
        """Open its store. Reading never changes it, not even its format."""
        from partrev.storage.database import Database
        from partrev.storage.store import Store

        path = self.address.path
        if path is None:
            return open_server(self.address)
        file = database_of(path) if path.is_dir() else path
        if not file.is_file():
            hint = "Check the path, and that its disk is mounted. `partrev init --bare FOLDER` makes one."
            raise PartrevError(f"{self.address.shown}: no partrev repository is there", hint)
        return Store(Database(file, read_only=not write))

    @property
    def has_working_copy(self) -> bool:
        """Whether somebody may be working in its folder."""
        path = self.address.path
        if path and path.parent.name == FOLDER:
            path = path.parent.parent
        return path is not None and path.is_dir() and not is_bare(path)


def open_server(address: Address, *, create: bool = False) -> Store:
    """Open a store on PostgreSQL."""
    from partrev.storage.store import Store

    if address.is_team_server:
        hint = "Run the command in the server's own folder, or in a clone."
        raise PartrevError(f"{address.shown}: a team server does not do this for a client", hint)
    try:
        from partrev.storage.postgres import Postgres
    except ImportError as error:
        hint = "Install it: pip install 'partrev[postgres]'."
        raise PartrevError(f"{address.shown}: PostgreSQL needs the psycopg library", hint) from error
    return Store(Postgres(address, create=create))


def address_of(text: str, start: Path) -> Address:
    """Parse an address. A repository goes by its top folder, even if its .partrev or its store was named."""
    address = parse(text, start)
    for top in address.path.parents[:2] if address.path else ():
        if address.path in (top / FOLDER, database_of(top)):
            return parse(str(top))
    return address


def listed(root: Path) -> dict[str, Remote]:
    """Give the saved remotes by name, in the order of the settings."""
    found = {}
    for name, table in config.section(root, "remote").items():
        url = table.get("url") if isinstance(table, Mapping) else None
        if not isinstance(url, str) or not _NAME.fullmatch(name):
            hint = 'It should read [remote.origin], then url = "..." on the next line.'
            raise PartrevError(f"{config.file_of(root)}: the remote {name} has no url, or no valid name", hint)
        found[name] = Remote(name, address_of(url, root))
    return found


def default(root: Path) -> Remote | None:
    """Give the remote that push, pull, locks, releases and status mean: origin, or else the first in the settings."""
    known = listed(root)
    return known.get(ORIGIN) or next(iter(known.values()), None)


def team_server(root: Path) -> Remote | None:
    """Give the default remote if it is a team server, which then takes every step of a release or a lock itself."""
    remote = default(root)
    return remote if remote and remote.address.is_team_server else None


def find(root: Path, text: str | None, start: Path) -> Remote:
    """Give the remote of this name or address; with neither, the default."""
    if text is None:
        if found := default(root):
            return found
        raise PartrevError(
            "it has no remote", "Give a folder or a URL, or run `partrev remote add origin URL`.", path=root
        )
    known = listed(root)
    if text in known:
        return known[text]
    if _NAME.fullmatch(text) and not os.path.exists(start / text):
        raise _unknown(text)
    address = _another(root, address_of(text, start))
    return Remote(next((name for name, remote in known.items() if remote.address == address), None), address)


def add(root: Path, name: str, address: Address, *, replace: bool = False) -> Remote:
    """Save a new remote, or with `replace` another address for one."""
    if not _NAME.fullmatch(name):
        raise PartrevError("that is no name for a remote", "Use letters, digits and - _ . as in origin; then the URL.")
    if replace and name not in listed(root):
        raise _unknown(name)
    if not replace and name in listed(root):
        raise PartrevError(f"{name}: there is such a remote already", f"Change it: partrev remote set-url {name} URL")
    config.set_table(config.file_of(root), "remote", name, {"url": url_of(_another(root, address))})
    return Remote(name, address)


def remembered(root: Path, remote: Remote) -> Remote:
    """Save a remote that has answered as origin, if the repository has no remote yet."""
    return remote if listed(root) else add(root, ORIGIN, remote.address)


def remove(root: Path, name: str) -> None:
    """Forget a remote, and where its branches were."""
    if name not in config.section(root, "remote"):
        raise _unknown(name)
    with open_store(root) as store, store.writing():
        for branch in store.history.refs(f"{REMOTE}{name}/"):
            store.history.set_ref(f"{REMOTE}{name}/{branch}", None)
    config.set_table(config.file_of(root), "remote", name, None)


def url_of(address: Address) -> str:
    """Spell an address as it is saved. TOML cannot hold a path that is not UTF-8."""
    return address.path.as_uri() if address.path and not address.shown.isprintable() else address.shown


def _another(root: Path, address: Address) -> Address:
    if address.path == root:
        raise PartrevError("that is this repository itself", "Name another as the remote.", path=root)
    return address


def _unknown(name: str) -> PartrevError:
    return PartrevError(f"{redacted(name)}: no such remote or folder", "`partrev remote` lists the remotes.")
