"""Puts notices into the outbox, and sends what is due there. One may arrive twice, but never not at all."""

import json
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from partrev.hooks import delivery, webhooks
from partrev.hooks.webhooks import MAIL
from partrev.repo.layout import open_store
from partrev.reports.pages import legible
from partrev.storage.outbox import Delivery
from partrev.storage.records import record_hash
from partrev.storage.store import Store
from partrev.storage.team.accounts import Account
from partrev.storage.team.credentials import new_secret
from partrev.storage.team.store import TeamStore
from partrev.team import notices, people
from partrev.team.settings import Settings

_TOLD = "notices"  # in `Store.state`: how many of the ledger's entries have had their notices
_POLL_SECONDS = 2


class Postman:
    """The notices of one server. Mail and webhooks have a thread each, so that neither waits for the other."""

    def __init__(self, root: Path, team: TeamStore, settings: Settings) -> None:
        self._root, self._team, self._settings = root, team, settings
        self._for_mail, self._for_webhooks, self._stopped = (threading.Event() for _ in range(3))
        with open_store(root) as store, store.writing():
            if store.state.get(_TOLD) is None:  # what happened before there was a server is no news
                store.state.put(_TOLD, store.ledger.count())

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """Make the rounds, for as long as the block lasts."""
        for work, bell in ((self._mail_round, self._for_mail), (self._webhook_round, self._for_webhooks)):
            threading.Thread(target=self._repeat, args=(work, bell), daemon=True).start()
        try:
            yield
        finally:
            self._stopped.set()

    def wake(self) -> None:
        """Look for news now."""
        self._for_mail.set()

    def mail_link(self, account: Account) -> bool:
        """Queue a mail with a link to set a password. False if none can be sent.

        The link is made as the mail goes out, so that the outbox holds no secret.
        """
        if not (self._settings.mailer and account.email and account.active):
            return False
        with open_store(self._root) as store:
            store.outbox.add(new_secret(), MAIL, {"to": account.name, "link": True})
        self.wake()
        return True

    def _repeat(self, work: Callable[[], None], bell: threading.Event) -> None:
        while not self._stopped.is_set():
            bell.clear()
            try:
                work()
            except Exception:  # such as a database that is down: the next round tries again
                logging.getLogger("partrev").exception("Notices could not be sent")
                time.sleep(10 * _POLL_SECONDS)
            bell.wait(_POLL_SECONDS)

    def _mail_round(self) -> None:
        with open_store(self._root) as store:
            self._queue_news(store)
            due = _due(store)
        if due - {MAIL}:
            self._for_webhooks.set()
        if MAIL in due and self._settings.mailer:
            delivery.deliver_to(self._root, MAIL, self._send)

    def _webhook_round(self) -> None:
        if known := webhooks.receivers(self._root):
            with open_store(self._root) as store:
                due = _due(store)
            if due & known.keys():
                delivery.deliver(self._root)

    def _queue_news(self, store: Store) -> None:
        if store.state.get(_TOLD) != store.ledger.count():
            with store.writing():
                ids = store.ledger.ids()
                for entry in store.ledger.among(ids[store.state.get(_TOLD) :]):
                    for notice in notices.of_entry(self._root, store, self._team, entry):
                        self._queue(store, notice)
                store.state.put(_TOLD, len(ids))
        for comment in self._team.comments.untold():
            with store.writing():
                self._queue(store, notices.of_comment(store, self._team, comment))
            self._team.comments.mark_told(comment)

    def _queue(self, store: Store, notice: notices.Notice) -> None:
        url = self._settings.url
        webhooks.post(self._root, store, "review", notice.to_json(url))
        body = "\n\n".join(filter(None, [f"{notice.subject}.", notice.text, url + notice.page]))
        for account in notice.readers if self._settings.mailer else ():
            letter = {"to": account.name, "subject": notice.subject, "body": body}
            store.outbox.add(record_hash(notice.key, account.id), MAIL, letter)

    def _send(self, waiting: Delivery) -> str:
        letter, mailer = json.loads(waiting.payload), self._settings.mailer
        account = self._team.accounts.find(letter["to"])
        if not (mailer and account and account.active and account.email):  # they have left meanwhile
            return ""
        subject, body = self._with_link(account) if letter.get("link") else (letter["subject"], letter["body"])
        return mailer.send(
            waiting.event, account.name, account.email, *map(legible, (f"[{self._root.name}] {subject}", body))
        )

    def _with_link(self, account: Account) -> tuple[str, str]:
        link = people.password_link(self._team, account, self._settings.url)
        if account.has_password:
            hours = people.RESET_SECONDS // 3600
            text = f"This link sets a new password. It works once, within {hours} hours."
            return "A new password", f"{text} If you did not ask for it, do nothing.\n\n{link}"
        days = people.INVITATION_SECONDS // 86400
        text = (
            f"You have an account, as {account.name}. This link sets its password. It works once, within {days} days."
        )
        return "Your invitation", f"{text}\n\n{link}"


def _due(store: Store) -> set[str]:
    return {each.receiver for each in store.outbox.listed() if each.next_try <= time.time()}
