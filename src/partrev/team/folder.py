"""A team server's folder: a bare repository, or the stand-in for one in PostgreSQL."""

import os
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.root import FOLDER, find_root, is_git
from partrev.repo import layout, remotes
from partrev.repo.hosting import init_bare
from partrev.storage.addresses import parse
from partrev.storage.team.store import TeamStore

_URL = "team url"  # in `Store.state`: where the server was last reached


def prepared(folder: Path, database: str | None = None, *, create: bool = False) -> Path:
    """Give the root of the server's repository. With `create`, an empty folder gets one, maybe in a `database`."""
    address = parse(database) if database else None
    if address and (address.path or address.is_team_server):
        raise PartrevError("--database: that is no PostgreSQL database", "Write postgresql://user@host/database.")
    if address and "password" in address.secrets:  # the folder does not save it
        os.environ["PGPASSWORD"] = address.secrets["password"]
    if create and not os.listdir(folder):
        if database:
            init_bare(database)
        return layout.create(folder, bare=True, postgres=address.shown if address else "")
    if (root := find_root(folder)) is None:
        hint = "Run it in the server's own folder. `partrev serve --team` starts a new one in an empty folder."
        raise PartrevError("no bare repository is there", hint, path=folder.resolve())
    if is_git(root):
        hint = "Run it in an empty folder. `partrev import` takes git's history into a repository to push there."
        raise PartrevError("a team server does not serve git's repositories", hint, path=root)
    if not layout.is_bare(root):
        hint = "Run it in the server's own folder, or in an empty one, and push this repository to that."
        raise PartrevError("a team server needs a bare repository, and this has a working copy", hint, path=root)
    if address and address != layout.postgres_of(root):
        raise PartrevError("it holds another repository than --database names", "Use an empty folder.", path=root)
    if remote := remotes.default(root):
        hint = f"Run `partrev remote remove {remote}` there."
        raise PartrevError("a team server gives out letters and locks itself, so it has no remote", hint, path=root)
    return root


def open_team(root: Path) -> TeamStore:
    """Open the accounts that go with a repository."""
    return TeamStore(layout.postgres_of(root) or root / FOLDER / "team.sqlite")


def last_url(root: Path) -> str:
    """Give the address at which the server last ran. Empty if it never has."""
    with layout.open_store(root) as store:
        return str(store.state.get(_URL) or "")


def note_url(root: Path, url: str) -> None:
    """Keep the server's address, for the links that `partrev users` prints."""
    with layout.open_store(root) as store:
        store.state.put(_URL, url)
