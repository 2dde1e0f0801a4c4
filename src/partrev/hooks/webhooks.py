"""Who is told of commits, releases and reviews. Each event waits in the outbox until its receiver has taken it."""

import base64
import getpass
import json
import os
import secrets
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.base.programs import output_of
from partrev.base.root import data_folder
from partrev.base.system import IS_WINDOWS
from partrev.storage.records import record_hash

if TYPE_CHECKING:
    from partrev.storage.store import Store

EVENTS = ("commit", "release", "review")  # only a team server tells of reviews
MAIL = "e-mail"  # the receiver in the outbox that is no webhook
SECRET_PREFIX = "whsec_"


@dataclass(frozen=True)
class Receiver:
    """A webhook: where events are sent, and the secret that signs them."""

    name: str
    url: str
    secret: str
    events: tuple[str, ...] = EVENTS

    @property
    def address(self) -> str:
        """The URL as it may be shown: a password, and often a path, are secrets too."""
        parts = urlsplit(self.url)
        rest = "/…" if parts.path.strip("/") or parts.query else ""
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{rest}"


def receivers(root: Path) -> dict[str, Receiver]:
    """Read a repository's webhooks, by name."""
    file = _file(root)
    try:
        listed = json.loads(file.read_bytes()) if file.is_file() else []
        return {each["name"]: Receiver(**{**each, "events": tuple(each["events"])}) for each in listed}
    except (ValueError, TypeError, KeyError) as error:
        raise PartrevError("damaged", "Delete it, and run `partrev webhooks add` again.", path=file) from error


def add(root: Path, name: str, url: str, events: tuple[str, ...] = EVENTS) -> Receiver:
    """Add a webhook, with a new secret."""
    known = receivers(root)
    if not (name.strip() and name.isprintable()) or name == MAIL:
        raise PartrevError(f"{name!r}: not a name for a webhook", "Use a word, such as erp.")
    if name in known:
        raise PartrevError(f"{name}: there is such a webhook already", "Remove it first, or choose another name.")
    if not _is_web_address(url):
        raise PartrevError(f"{name}: its URL is no web address", "Give one that starts with https:// or http://.")
    if unknown := set(events).difference(EVENTS):
        raise PartrevError(f"{min(unknown)}: no such event", f"The events are {', '.join(EVENTS)}.")
    known[name] = Receiver(name, url, SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode(), events)
    _save(root, known)
    return known[name]


def remove(root: Path, store: "Store", name: str) -> None:
    """Remove a webhook, and the events that wait for it."""
    known = receivers(root)
    if known.pop(name, None) is None:
        raise PartrevError(f"{name}: no such webhook", "`partrev webhooks list` names them.")
    _save(root, known)
    with store.writing():
        store.outbox.drop(name)


def post(root: Path, store: "Store", event: str, change: Mapping[str, Any]) -> None:
    """Put an event into the outbox for each receiver that wants it, in the caller's transaction."""
    payload = {"type": f"partrev.{event}", "timestamp": change["time"], "data": change}
    for receiver in receivers(root).values():
        if event in receiver.events:
            store.outbox.add(f"msg_{record_hash(payload)[:32]}", receiver.name, payload)


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and url.isprintable()
    except ValueError:
        return False


def _file(root: Path) -> Path:
    return data_folder(root) / "webhooks.json"


def _save(root: Path, known: Mapping[str, Receiver]) -> None:
    mask = os.umask(0o077)  # it holds the secrets
    try:
        write_whole(_file(root), json.dumps([asdict(each) for each in known.values()], indent=2).encode())
    finally:
        os.umask(mask)
    if IS_WINDOWS:  # it has no mask, and a file takes its folder's rights
        words = ["icacls", str(_file(root)), "/inheritance:r", "/grant:r", f"{getpass.getuser()}:F"]
        output_of(words, str(_file(root)))
