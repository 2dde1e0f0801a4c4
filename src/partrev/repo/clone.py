"""Make a repository from another. One that was interrupted goes on when it is run again."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from partrev.base import config
from partrev.base.errors import PartrevError
from partrev.base.files import is_draft
from partrev.base.root import FOLDER
from partrev.base.safe_paths import UnsafePathError
from partrev.repo import branches, layout, pending, remotes
from partrev.repo.fetch import Fetched, Progress, fetch
from partrev.repo.remotes import Remote
from partrev.storage.addresses import Address
from partrev.storage.errors import DamageError
from partrev.storage.heads import BRANCH, ORIGIN
from partrev.storage.store import Store

_FILLING = "filling"  # in `Store.state`: the address that this new repository is being filled from


def clone(address: Address, folder: Path, *, branch: str | None, bare: bool, progress: Progress) -> Fetched:
    """Copy a remote into a folder, and save its address as origin."""
    remote = Remote(ORIGIN, address)
    with remote.reach() as far:
        if branch and BRANCH + branch not in far.refs():
            raise PartrevError(f"{branch}: {address.shown} has no such branch", "Clone it without --branch.")
        with filling(folder, address, bare=bare) as (root, store):
            config.set_table(config.file_of(root), "remote", ORIGIN, {"url": remotes.url_of(address)})
            if address.is_team_server:
                _name_the_user(root, remote)
            fetched = fetch(store, remote, far, [branch] if branch else [], progress)
            name = branch or fetched.head
            settle(root, store, name, fetched.branches if bare else {name: fetched.branches.get(name)})
    return fetched


def _name_the_user(root: Path, remote: Remote) -> None:
    """Commits then carry the name under which the server records their author's locks and approvals."""
    with remote.connect() as server:
        account = server.me()
    for key in ("name", "email"):
        config.change(root, f"user.{key}", account.get(key, ""))


@contextmanager
def filling(folder: Path, source: Address, *, bare: bool) -> Iterator[tuple[Path, Store]]:
    """Open a new repository, or the one that an interruption left. Nothing stays if its source proves unsound."""
    if re.match(r"[\w+]{2,}:/", folder.as_posix()):  # a Path has made one slash of a URL's two
        raise PartrevError("a clone goes into a folder", "To fill a server: `init --bare URL`, then `push --all URL`.")
    existed = folder.exists()
    if existed and not folder.is_dir():
        raise PartrevError("a file is in the way", "Name a folder that is new or empty.", path=folder)
    occupied = PartrevError("this folder is not empty", "Name a folder that is new or empty.", path=folder)
    if not (folder / FOLDER).is_dir():
        if existed and not all(map(is_draft, os.listdir(folder))):
            raise occupied
        layout.create(folder, bare=bare, notes={_FILLING: source.shown})
    root = folder.resolve()
    with layout.open_store(root) as store:
        if store.state.get(_FILLING) != source.shown:
            raise occupied
        try:
            yield root, store
        except (DamageError, UnsafePathError):
            if store.history.head().revision is None and os.listdir(root) == [FOLDER]:
                store.database.close()
                shutil.rmtree(root / FOLDER, ignore_errors=True)
                with suppress(OSError):
                    if not existed:
                        root.rmdir()
            raise
        store.state.put(_FILLING, None)


def settle(root: Path, store: Store, head: str, tips: dict[str, str] | dict[str, str | None]) -> None:
    """Make the branches, and write the files of `head`. Whatever an earlier run did, or anyone since, stays."""
    history, bare = store.history, layout.is_bare(root)
    if begun := pending.load(root, history.head()):
        branches.finish(root, store, begun)
        pending.clear(root, begun)
    if history.head().revision is None:
        history.set_head(head)
        if (tip := tips.get(head)) and not bare:
            branches.check_out(root, store, tip, f"{ORIGIN}/{head}")
    with store.writing():
        for name, tip in tips.items():
            if history.ref(BRANCH + name) is None:
                history.set_ref(BRANCH + name, tip)
