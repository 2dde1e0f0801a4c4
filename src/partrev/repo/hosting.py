"""What is done to a repository by its address, without being in it: make it, clone it, check it, clean it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast
from urllib.parse import urlsplit

from partrev.base.errors import PartrevError
from partrev.base.files import replacing
from partrev.base.root import FOLDER, AnyPath, find_root
from partrev.repo import layout, remotes
from partrev.repo.remotes import Remote
from partrev.storage.addresses import is_url

if TYPE_CHECKING:
    from partrev.repo.bundle.writing import Bundle
    from partrev.repo.verify import Verification
    from partrev.storage.collect import Collected
    from partrev.storage.postgres import Postgres

UNSAVED = "the password is not saved: put it in ~/.pgpass, or in the variable PGPASSWORD"


@dataclass(frozen=True, slots=True)
class Hosted:
    """A bare repository that was made, or found to be there."""

    root: str  # the folder, or the URL without its password
    created: bool


@dataclass(frozen=True, slots=True)
class Cloned:
    """A clone that is complete."""

    root: str
    branch: str
    head: str | None
    revisions: int  # that arrived
    warnings: tuple[str, ...] = ()


def init_bare(url: AnyPath = ".", *, readers: Iterable[str] = (), writers: Iterable[str] = ()) -> Hosted:
    """Make a repository without a working copy, for a team to push to. On PostgreSQL, also let these roles in."""
    address = remotes.address_of(os.fspath(url), Path())
    roles = dict.fromkeys(readers, False) | dict.fromkeys(writers, True)
    if address.path is None:
        with remotes.open_server(address, create=True) as store:
            server = cast("Postgres", store.database)
            with store.writing() if roles else nullcontext():
                for role, write in roles.items():
                    server.grant(role, write=write)
            return Hosted(address.shown, server.created)
    if roles:
        raise PartrevError(f"{address.shown}: only PostgreSQL has roles", "A folder's permissions say who may use it.")
    if is_url(os.fspath(url)) and os.fspath(url).strip().lower().startswith("sqlite") and not address.path.is_dir():
        return _init_file(address.path)
    if created := not (address.path / FOLDER).is_dir():
        layout.create(address.path, bare=True)
    elif not layout.is_bare(address.path):
        hint = "Make the bare one in another folder, and push to it."
        raise PartrevError(f"{address.shown}: a repository with a working copy is there", hint)
    return Hosted(address.shown, created)


def clone(
    url: AnyPath,
    folder: AnyPath | None = None,
    *,
    branch: str | None = None,
    bare: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Cloned:
    """Copy a remote or a bundle into a folder; without one, into a new one that is named after the source."""
    from partrev.repo.bundle.reading import is_bundle, restore
    from partrev.repo.clone import clone

    address = remotes.address_of(os.fspath(url), Path())
    named = urlsplit(address.shown).hostname if address.is_team_server else None
    target = Path(folder or named or Path(address.shown.partition("?")[0].rpartition("@")[2]).stem)
    if address.path and is_bundle(address.path):
        if branch:
            raise PartrevError(f"{address.shown}: a bundle is restored whole", "Leave out --branch, then switch to it.")
        revisions, warnings = restore(address.path, target, bare=bare, progress=progress).revisions, []
    else:
        fetched = clone(address, target, branch=branch, bare=bare, progress=progress)
        revisions, warnings = fetched.revisions, [*fetched.warnings, *([UNSAVED] if address.secrets else [])]
    with layout.open_store(root := target.resolve()) as store:
        return Cloned(str(root), *store.history.head(), revisions, tuple(warnings))


def verify_at(remote: str) -> Verification:
    """Check a remote's history, as `Repository.verify` does ours."""
    from partrev.repo.verify import verify_store

    return verify_store(_remote(remote).open)


def gc_at(remote: str, *, dry_run: bool = False) -> Collected:
    """Delete what nothing on a remote needs, as `Repository.gc` does. On PostgreSQL only its owner may."""
    from partrev.repo.gc import gc

    chosen = _remote(remote)
    with chosen.open(write=not dry_run) as store:
        folder = chosen.address.path
        return gc(store, folder if folder and folder.is_dir() else None, dry_run=dry_run)


def bundle_at(remote: str, file: AnyPath, *, progress: Callable[[str], None] | None = None) -> Bundle:
    """Write a remote's history to one file, as `Repository.bundle` does."""
    from partrev.repo.bundle.writing import write

    with _remote(remote).open() as store:
        return write(store, Path(file), progress)


def _remote(text: str) -> Remote:
    """By its name, in a repository; by its address, anywhere."""
    root = find_root(Path())
    return (remotes.listed(root).get(text) if root else None) or Remote(None, remotes.address_of(text, Path()))


def _init_file(file: Path) -> Hosted:
    """An sqlite:/// URL names the store itself."""
    from partrev.storage.store import Store

    if created := not file.exists():
        with replacing(file) as draft, Store(draft, create=True):
            pass
    with Remote(None, remotes.address_of(str(file), Path())).open():
        return Hosted(str(file), created)
