"""Sends what waits in the outbox, signed after Standard Webhooks. An event may arrive twice, but never not at all."""

import base64
import hmac
import random
import secrets
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.programs import PARTREV, start_detached
from partrev.hooks.webhooks import SECRET_PREFIX, Receiver, receivers
from partrev.repo.layout import open_store

if TYPE_CHECKING:
    from partrev.storage.outbox import Delivery
    from partrev.storage.store import Store

Send = Callable[["Delivery"], str]  # gives what went wrong, if anything

TIMEOUT = 15.0  # seconds for an answer
LONGEST_PAUSE = 3600.0
_TURN = "webhook sender"  # in the table `state`: which of the started senders is the newest
_KEPT = 30 * 86400  # seconds for which what was delivered stays listed


def signature(secret: str, event: str, when: int, body: bytes) -> str:
    """Sign an event as Standard Webhooks has it."""
    key = base64.b64decode(secret.removeprefix(SECRET_PREFIX))
    return "v1," + base64.b64encode(hmac.digest(key, f"{event}.{when}.".encode() + body, "sha256")).decode()


def pause_after(attempts: int) -> float:
    """Give the seconds to wait after so many failed attempts: twice as long each time, less some jitter."""
    return min(2.0 ** min(attempts - 1, 20), LONGEST_PAUSE) * random.uniform(0.8, 1)


def start(root: Path) -> None:
    """Start a sender in a process that outlives the command, so that no receiver can hold a commit up.

    It relieves the one that was started before it, so senders do not pile up while a receiver is down.
    """
    turn = secrets.token_hex(8)
    with open_store(root) as store, store.writing():
        store.state.put(_TURN, turn)
    start_detached([*PARTREV, "webhooks", "deliver", "--wait", "600", "--turn", turn, "--root", str(root)])


def deliver(root: Path, *, wait: float = 0, timeout: float = TIMEOUT, turn: str = "") -> int:
    """Send what is due, and go on for `wait` seconds while anything is left. Gives the number left."""
    deadline, known = time.time() + wait, receivers(root)

    def serve(receiver: Receiver) -> int:
        return deliver_to(root, receiver.name, partial(_send, receiver, timeout=timeout), deadline, timeout, turn)

    with ThreadPoolExecutor(max(len(known), 1)) as pool:  # one that hangs must not keep the others waiting
        return sum(pool.map(serve, known.values()))


def deliver_to(root: Path, name: str, send: Send, deadline: float = 0, timeout: float = TIMEOUT, turn: str = "") -> int:
    """Send what is due for one receiver, and go on until `deadline` while anything is left. Gives the number left."""
    with open_store(root) as store:

        def waiting() -> list["Delivery"]:
            own = (each for each in store.outbox.listed() if each.receiver == name)
            return sorted(own, key=lambda each: each.next_try)  # so that one which always hangs holds no other up

        def relieved() -> bool:
            return bool(turn) and store.state.get(_TURN) != turn

        with store.writing():
            store.outbox.drop_delivered(time.time() - _KEPT)
        while True:
            for delivery in (each for each in waiting() if each.next_try <= time.time()):
                if relieved() or (_attempt(store, send, delivery, timeout) >= timeout and time.time() > deadline):
                    return len(waiting())
            left = waiting()
            if not left or relieved() or max(left[0].next_try, time.time()) >= deadline:
                return len(left)
            time.sleep(min(max(left[0].next_try - time.time(), 0), 1))


def _attempt(store: "Store", send: Send, delivery: "Delivery", timeout: float) -> float:
    """Gives the seconds for which the receiver kept us waiting in vain."""
    with store.writing():  # should we be killed, it is due again when the claim runs out
        if not store.outbox.claim(delivery, time.time() + 2 * timeout):
            return 0
    began = time.monotonic()
    error = send(delivery)
    with store.writing():
        if error:
            store.outbox.postpone(delivery, time.time() + pause_after(delivery.attempts + 1), error)
        else:
            store.outbox.succeeded(delivery, time.time())
    return time.monotonic() - began if error else 0


def _send(receiver: Receiver, delivery: "Delivery", timeout: float) -> str:
    """What went wrong, if anything. Redirects are not followed, and the answer's body is not read."""
    import httpx

    body, when = delivery.payload.encode(), int(time.time())
    headers = {
        "content-type": "application/json",
        "user-agent": "partrev",
        "webhook-id": delivery.event,
        "webhook-timestamp": str(when),
        "webhook-signature": signature(receiver.secret, delivery.event, when, body),
    }
    try:
        with httpx.stream("POST", receiver.url, content=body, headers=headers, timeout=timeout) as answer:
            return "" if answer.is_success else f"it answered {answer.status_code}"
    except httpx.TimeoutException:
        return f"no answer in {timeout:g} s"
    except httpx.ConnectError as error:  # its words name the cause, such as a certificate, and never the URL
        return f"no connection: {error}"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return type(error).__name__
