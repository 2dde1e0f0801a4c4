"""Who is told what. Notices are worked out from what is on record, so a crash loses none."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from partrev.base.errors import BadFileError
from partrev.base.people import is_same_person, name_of
from partrev.lifecycle.orders import order as orders
from partrev.lifecycle.orders.order import ChangeOrder
from partrev.lifecycle.policy import Approvers, ReleasePolicy
from partrev.repo import releases
from partrev.repo.layout import open_store
from partrev.repo.releases import ReleaseEvent
from partrev.repo.trees import revision_tree
from partrev.storage.records import LedgerEntry, record_hash
from partrev.storage.store import Store
from partrev.storage.team.accounts import Account
from partrev.storage.team.comments import Comment
from partrev.storage.team.store import TeamStore

_VERBS = {"commented": "commented on", "overruled": "decided on the stock of"}


@dataclass(frozen=True)
class Notice:
    """One thing that has happened in a review."""

    key: str  # the same whenever it is worked out
    event: str
    about: str  # an order's id, or the path of a file that is reviewed by itself
    title: str
    author: str
    time: str
    text: str
    page: str
    readers: list[Account]  # who get it by mail
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def subject(self) -> str:
        """One line that says what happened."""
        return f"{name_of(self.author)} {_VERBS.get(self.event, self.event)} {self.about}: {self.title}".rstrip(": ")

    def to_json(self, url: str) -> dict[str, Any]:
        """Give it as a webhook gets it."""
        facts = {name: getattr(self, name) for name in ("event", "title", "author", "time", "text")}
        return {"id": self.key, **facts, **self.details, "url": url + self.page}


def order_path(number: str) -> str:
    """Give the address of an order's page."""
    return f"/change-order?id={quote(number, safe='', errors='replace')}"


def may_approve(account: Account, order: ChangeOrder) -> bool:
    """Tell whether both a person's role and the order's policy let them answer its review."""
    held = order.submission
    return held is not None and may_answer(account, held.approvers, held.authors)


def may_answer(account: Account, approvers: Approvers, authors: Iterable[str]) -> bool:
    """Tell whether a person may answer a review of these authors' work."""
    is_own = not approvers.own_work and any(is_same_person(account.person, each) for each in authors)
    is_named = not approvers.roles or bool(approvers.roles_of(account.person))
    return account.may("approver") and is_named and not is_own


def approvers_now(root: Path) -> Approvers:
    """Give the approvers that the default branch's policy names. One that does not read names none."""
    with open_store(root) as store, suppress(BadFileError):
        return ReleasePolicy.of(revision_tree(root, store.history.head().revision)).approvers
    return Approvers()


def of_entry(root: Path, store: Store, team: TeamStore, entry: LedgerEntry) -> Iterator[Notice]:
    """Give the notice of an entry of the ledger, if it calls for one."""
    if entry.topic == orders.TOPIC:
        order = ChangeOrder(entry.subject)
        for each in store.ledger.entries(orders.TOPIC, entry.subject):
            order.add(each)
            if each.id == entry.id:
                break
        event, _, time, text = order.events[-1]
        asked = [each for each in team.accounts.all() if event == "submitted" and may_approve(each, order)]
        readers = _others([*asked, *_concerned(team, order)], entry.author)
        details = {"order": order.id, "state": order.state}
        page = order_path(order.id)
        yield Notice(entry.id, event, order.id, order.terms.title, entry.author, time, text, page, readers, details)
    elif entry.topic == releases.TOPIC:
        yield from _of_release(root, store, team, entry)


def of_comment(store: Store, team: TeamStore, comment: Comment) -> Notice:
    """Give the notice of a pinned comment."""
    order, pin = orders.order_in(store, comment.order), comment.pin
    return Notice(
        record_hash("comment", comment.id, comment.time),
        "commented",
        order.id,
        order.terms.title,
        comment.author,
        datetime.fromtimestamp(comment.time, UTC).isoformat(),
        f"On {'a face of ' if pin.face else ''}{pin.label} in {pin.path}: {comment.text}",
        order_path(order.id),
        _others(_concerned(team, order), comment.author),
        {"order": order.id, "pin": asdict(pin)},
    )


def _of_release(root: Path, store: Store, team: TeamStore, entry: LedgerEntry) -> Iterator[Notice]:
    """Only the review of a file by itself: an order's releases are told with the order."""
    story = store.ledger.entries(releases.TOPIC, entry.subject)
    at = story.index(entry)
    event, before = ReleaseEvent.from_entry(entry), ReleaseEvent.from_entry(story[max(at - 1, 0)])
    if event.event == "submitted" and not any(later.time == entry.time for later in story[at + 1 : at + 2]):
        actor, page, approvers = event.author, "/inbox", approvers_now(root)
        readers = [each for each in team.accounts.all() if may_answer(each, approvers, [actor])]
    elif event.event in ("rejected", "released") and before.event == "submitted":
        actor, page = event.approver or event.author, f"/releases?path={quote(event.path, errors='replace')}"
        readers = _accounts(team, [before.author])
    else:
        return
    facts = (entry.id, event.event, event.path, event.description, actor, event.time, event.reason)
    yield Notice(*facts, page, _others(readers, actor), {"path": event.path})


def _concerned(team: TeamStore, order: ChangeOrder) -> list[Account]:
    """Those who have had a hand in an order."""
    people = [*(event.author for event in order.events), *(comment.author for comment in team.comments.on(order.id))]
    return _accounts(team, people)


def _accounts(team: TeamStore, people: Iterable[str]) -> list[Account]:
    names = set(map(name_of, people))
    return [account for account in team.accounts.all() if account.name in names]


def _others(accounts: Iterable[Account], actor: str) -> list[Account]:
    return [each for each in dict.fromkeys(accounts) if each.active and each.email and each.name != name_of(actor)]
