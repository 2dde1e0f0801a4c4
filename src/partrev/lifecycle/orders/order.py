"""A change order, as the fold of its events in the ledger."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from partrev.base.errors import PartrevError
from partrev.base.people import is_same_person
from partrev.base.words import some
from partrev.lifecycle.numbers import mentions
from partrev.lifecycle.policy import Approvers
from partrev.repo.releases import Waiver
from partrev.storage.errors import DamageError
from partrev.storage.records import LedgerEntry, Tree

if TYPE_CHECKING:
    from partrev.impact.results import Action, Kind
    from partrev.storage.store import Store

TOPIC = "change"

OrderState: TypeAlias = Literal["open", "in review", "approved", "released", "cancelled"]


@dataclass(frozen=True)
class OrderItem:
    """A file that gets a new letter from the order."""

    path: str
    part: str  # its id, which lasts through renames
    kind: Kind
    why: str  # it is in the order
    was: str = ""  # its last letter before the order
    attachments: tuple[str, ...] = ()  # its drawings and exports, which its release pins


@dataclass(frozen=True)
class Terms:
    """What the people who open and edit an order say of it. Files are given by id, each with its path."""

    title: str
    reason: str = ""
    effective: str = ""  # a date
    from_serial: str = ""
    since: str = ""  # the revision that stands for the old state of files that were never released
    named: Mapping[str, str] = field(default_factory=dict)
    dropped: Mapping[str, str] = field(default_factory=dict)

    @property
    def effectivity(self) -> str:
        """When it takes effect, in words. Empty where it does at once."""
        return (
            f"on {self.effective}" if self.effective else self.from_serial and f"from serial number {self.from_serial}"
        )


@dataclass(frozen=True)
class Submission:
    """The exact bytes that are in review, and what was found out about them."""

    revision: str
    files: Mapping[str, str]  # the hash of each item, and of all that the items pin
    baseline: Mapping[str, str | None]  # the hashes from before the change where they differ, or None for no file
    approvers: Approvers
    authors: tuple[str, ...]  # who submitted it and, where the policy asks, who changed it
    impact: Mapping[str, Any]
    faults: tuple[str, ...]


class Approval(NamedTuple):
    """One person's approval of what is in review."""

    by: str
    role: str
    time: str


class Overruling(NamedTuple):
    """An approver's own decision on the stock of a part."""

    path: str
    batch: int | None  # counts that part's batches from 1; None for all of them
    action: Action
    reason: str
    by: str


class OrderEvent(NamedTuple):
    """One step in an order's history."""

    event: str  # opened, edited, commented, submitted, approved, overruled, rejected, released or cancelled
    author: str
    time: str
    text: str


@dataclass
class ChangeOrder:
    """A change order as it now stands."""

    id: str
    terms: Terms = Terms("")
    items: tuple[OrderItem, ...] = ()
    submission: Submission | None = None
    review: str = ""  # the id of the entry that last submitted it
    approvals: list[Approval] = field(default_factory=list)
    overrulings: list[Overruling] = field(default_factory=list)
    letters: Mapping[str, str] = field(default_factory=dict)  # by path, once it is released
    waivers: tuple[Waiver, ...] = ()
    events: list[OrderEvent] = field(default_factory=list)
    ended: Literal["released", "cancelled"] | None = None
    # Not recorded, but seen from one working copy: the files that have changed since it was submitted.
    changed_since: tuple[str, ...] = ()

    @property
    def state(self) -> OrderState:
        """Where it stands. An order whose files have changed is open again, since its approvals have lapsed."""
        if self.ended:
            return self.ended
        if self.submission is None or self.changed_since:
            return "open"
        return "in review" if self.awaited else "approved"

    @property
    def awaited(self) -> list[str]:
        """The roles whose approval is missing. Where the policy names no roles, that is "anyone"."""
        if self.submission and (roles := self.submission.approvers.roles):
            return [role for role in roles if all(each.role != role for each in self.approvals)]
        return [] if self.approvals else ["anyone"]

    @property
    def opener(self) -> OrderEvent:
        """The event that opened it."""
        return self.events[0]

    def paths_in(self, tree: Tree) -> frozenset[str]:
        """Give the paths of its items: those that they had, and those that they have in a tree."""
        now = (tree[item.part].path for item in self.items if item.part in tree)
        return frozenset((*now, *(item.path for item in self.items)))

    def add(self, entry: LedgerEntry) -> None:
        """Fold in the next event. Raises DamageError for one that is not well formed."""
        try:
            self._add(entry, entry.data)
        except (KeyError, TypeError, ValueError) as error:
            raise DamageError(f"the change entry {entry.id[:12]} is not one that this partrev reads") from error

    def _add(self, entry: LedgerEntry, data: Mapping[str, Any]) -> None:
        self.events.append(OrderEvent(data["event"], entry.author, entry.time, data["text"]))
        if "items" in data:
            self.items = tuple(
                OrderItem(**each | {"attachments": tuple(each["attachments"])}) for each in data["items"]
            )
        match data["event"]:
            case "opened" | "edited":
                self.terms = Terms(**data["terms"])
                self._end_review()
            case "submitted":
                found = data["submission"]
                self.submission = Submission(
                    **found
                    | {"approvers": Approvers(**found["approvers"])}
                    | {key: tuple(found[key]) for key in ("authors", "faults")}
                )
                self.review, self.approvals, self.overrulings = entry.id, [], []
            case "approved":  # one person counts for one role
                others = [each for each in self.approvals if not is_same_person(each.by, entry.author)]
                self.approvals = [*others, Approval(entry.author, data["role"], entry.time)]
            case "overruled":
                self.overrulings.append(
                    Overruling(data["path"], data["batch"], data["action"], data["text"], entry.author)
                )
            case "rejected":
                self._end_review()
            case "released":
                self.ended, self.letters = "released", data["letters"]
                self.waivers = tuple(Waiver(**each) for each in data["waivers"])
            case "cancelled":
                self.ended = "cancelled"
            case "commented":
                pass
            case _:
                raise ValueError

    def _end_review(self) -> None:
        self.submission, self.approvals, self.overrulings = None, [], []

    def to_json(self) -> dict[str, Any]:
        """Give the order as `--json` has it."""
        held, terms = self.submission, self.terms
        return {
            "id": self.id,
            "state": self.state,
            **{name: getattr(terms, name) for name in ("title", "reason", "effective", "from_serial")},
            "author": self.opener.author,
            "time": self.opener.time,
            "items": [asdict(item) | {"letter": self.letters.get(item.path)} for item in self.items],
            "dropped": list(terms.dropped.values()),
            "revision": held and held.revision,
            "approvals": [each._asdict() | {"lapsed": bool(self.changed_since)} for each in self.approvals],
            "awaited": self.awaited if self.state == "in review" else [],
            "changed_since": list(self.changed_since),
            "faults": list(held.faults) if held else [],
            "waivers": list(map(asdict, self.waivers)),
            "overrulings": [each._asdict() for each in self.overrulings],
            "events": [each._asdict() for each in self.events],
        }


def orders_in(store: Store) -> dict[str, ChangeOrder]:
    """Give every change order by its id, oldest first."""
    found: dict[str, ChangeOrder] = {}
    for entry in store.ledger.entries(TOPIC):
        found.setdefault(entry.subject, ChangeOrder(entry.subject)).add(entry)
    return found


def order_in(store: Store, typed: str) -> ChangeOrder:
    """Give the order of this id, however it is spaced, cased or padded."""
    ids = [typed] if store.ledger.last_id(TOPIC, typed) else list(orders_in(store))
    fitting = [each for each in ids if each == typed or (mentions(typed, each) and mentions(each, typed))]
    if len(fitting) != 1:
        hint = f"The latest are {some(ids[::-1], 5)}." if ids else "`partrev change open` makes one."
        raise PartrevError(f"{typed}: no such change order", f"{hint} A colleague's order comes with `partrev pull`.")
    order = ChangeOrder(fitting[0])
    for entry in store.ledger.entries(TOPIC, order.id):
        order.add(entry)
    return order
