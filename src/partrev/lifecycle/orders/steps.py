"""The steps of a change order. Each looks at the ledger as it now stands, and appends its event or refuses."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

from partrev.base import config
from partrev.base.errors import PartrevError, Refusal
from partrev.base.people import name_of
from partrev.base.text import typed
from partrev.base.words import some
from partrev.impact.limits import Limits
from partrev.impact.results import Action, Impact
from partrev.impact.stored import impact_from_json
from partrev.lifecycle.approving import authors_of, require_others_work, role_for
from partrev.lifecycle.checks import Progress, waived
from partrev.lifecycle.numbers import next_free
from partrev.lifecycle.orders.items import Proposal
from partrev.lifecycle.orders.order import TOPIC, ChangeOrder, OrderItem, Submission, Terms, order_in, orders_in
from partrev.lifecycle.orders.releasing import OrderRelease
from partrev.lifecycle.orders.report import baseline_of, for_order, trees_of
from partrev.lifecycle.orders.seen import seen_by_the_team, seen_here
from partrev.lifecycle.recording import Recorded, record
from partrev.lifecycle.register import Register
from partrev.lifecycle.served import Served
from partrev.lifecycle.snapshot import Snapshot
from partrev.lifecycle.typed import bounded, filled_in, iso_date, one_line
from partrev.model.tables import choice
from partrev.parts.file_tree import FileTree
from partrev.repo import ledger
from partrev.repo.callbacks import Callbacks
from partrev.repo.commit import timestamp
from partrev.repo.layout import open_store
from partrev.repo.releases import records
from partrev.repo.revspec import resolve
from partrev.storage.records import LedgerEntry
from partrev.storage.store import Store


class Assessment(NamedTuple):
    """How an order's impact is worked out: `run` compares two trees, with that stock list and those limits."""

    run: Callable[[FileTree, FileTree], Impact]
    stock: Path | None
    limits: Limits | None


class OrderSteps:
    """One person's work on change orders."""

    def __init__(self, root: Path, author: str | None, served: Served | None = None) -> None:
        self._served = served
        self._root, self._author, self._time = root, typed(author or config.author(root)), timestamp()
        ledger.refresh(root)

    def open(self, given: Mapping[str, str | None], paths: Sequence[str]) -> ChangeOrder:
        """Open an order for these files under the next free number, and propose its items."""
        snapshot, register = self._head()
        terms = _with_files(Terms(**self._checked(given)), snapshot, register, paths, ())
        data = _described(terms, Proposal(snapshot, register, terms).items(for_review=False))

        def decide(store: Store) -> list[LedgerEntry]:
            # Releases may name orders that were kept elsewhere.
            elsewhere = (e.change_order for each in records(store).values() for e in each.events)
            number = next_free(snapshot.policy.order_pattern, [*orders_in(store), *elsewhere])
            return [self._entry(number, "opened", "", terms.since or None, **data)]

        return self._now(ledger.record(self._root, decide)[0].subject)

    def edit(
        self, number: str, given: Mapping[str, str | None], add: Sequence[str], drop: Sequence[str]
    ) -> ChangeOrder:
        """Change an order's terms or files, and propose its items again. That ends its review."""
        values, order, (snapshot, register) = self._checked(given), self._now(number), self._head()
        terms = _with_files(replace(order.terms, **values), snapshot, register, add, drop)
        data = _described(terms, Proposal(snapshot, register, terms).items(for_review=False))
        said = [f"{name.replace('_', ' ')}: {value or 'none'}" for name, value in values.items()]
        said += [f"{word} {some(paths)}" for word, paths in (("added", add), ("dropped", drop)) if paths]
        return self._append(order, "edited", "; ".join(said), terms.since or None, **data)

    def comment(self, number: str, text: str) -> ChangeOrder:
        """Add a comment, in any state."""
        entry = self._entry(self._now(number).id, "commented", filled_in("the comment", text), None)
        return self._now(ledger.record(self._root, lambda _: [entry])[0].subject)

    def impact(self, number: str, assessment: Assessment) -> Impact:
        """Work out the impact that the order would hold if it were submitted now."""
        order, (snapshot, register) = _live(self._now(number)), self._head()
        items = Proposal(snapshot, register, order.terms).items(for_review=True)
        baseline = baseline_of(snapshot, register, items, order.terms.since)
        impact = assessment.run(*trees_of(self._root, snapshot.revision, baseline))
        return for_order(impact, replace(order, submission=None, approvals=[], overrulings=[]), self._root)

    def submit(self, number: str, assessment: Assessment, text: str, progress: Progress) -> ChangeOrder:
        """Put the files of HEAD in review, with their impact and their faults."""
        order, (snapshot, register) = _live(self._now(number)), self._head()
        if not (items := Proposal(snapshot, register, order.terms).items(for_review=True)):
            raise Refusal(f"{order.id}: its files are as they were released", "Commit the change first.")
        release = OrderRelease(snapshot, register, items)
        for path in snapshot.uncommitted(release.files):
            raise Refusal(f"{path}: it has changes that are not committed", "Commit them first.")
        baseline, approvers = baseline_of(snapshot, register, items, order.terms.since), snapshot.policy.approvers
        with open_store(self._root) as store:
            authors = [] if approvers.own_work else authors_of(store, register, release.files, self._served)
        impact = assessment.run(*trees_of(self._root, snapshot.revision, baseline)).to_json()
        faults = tuple(map(str, release.faults(progress)))
        held = Submission(
            snapshot.revision, release.files, baseline, approvers, (self._author, *authors), impact, faults
        )
        data = {"items": list(map(asdict, items)), "submission": asdict(held)}
        return self._append(order, "submitted", bounded("the message", text), snapshot.revision, **data)

    def approve(self, number: str, role: str, text: str) -> ChangeOrder:
        """Approve what is in review, in one role."""
        order = self._as_shown(number)
        role = self._role_in(order, role)
        return self._append(order, "approved", bounded("the message", text), None, role=role)

    def overrule(self, number: str, path: str, action: str, batch: int | None, reason: str) -> ChangeOrder:
        """Decide otherwise on the stock of one part, or on one batch of it."""
        order = self._as_shown(number)
        self._role_in(order)
        impact = impact_from_json(in_review(order).impact)
        batches = sum(each.path == path for each in impact.stock)
        if not (batches or any(part.path == path and part.disposition for part in impact.parts)):
            raise PartrevError(f"{order.id} has no stock of it", f"See `partrev change impact {order.id}`.", path=path)
        if batch is not None and not 0 < batch <= batches:
            raise PartrevError(f"it has no batch {batch}", f"The order's stock list has {batches} of it.", path=path)
        choices = [each for each in get_args(Action) if each != "unknown"]
        decision = choice(action.replace("-", " "), choices, "the decision")
        return self._append(
            order, "overruled", filled_in("the reason", reason), None, path=path, batch=batch, action=decision
        )

    def reject(self, number: str, reason: str) -> ChangeOrder:
        """End the review: the order is open again, and its approvals are gone."""
        order = self._as_shown(number)
        role_for(in_review(replace(order, changed_since=())).approvers, self._author)
        return self._append(order, "rejected", bounded("the reason", reason), None)

    def cancel(self, number: str, reason: str) -> ChangeOrder:
        """Close an order without a release."""
        return self._append(self._now(number), "cancelled", bounded("the reason", reason), None)

    def release(
        self, number: str, waiver: str | None, callbacks: Callbacks, progress: Progress
    ) -> tuple[ChangeOrder, Recorded]:
        """Check an approved order, and give every item its letter: all or none."""
        order = self._as_shown(number)
        held = _approved(order)
        snapshot = Snapshot(self._root, held.revision, self._served)
        with open_store(self._root) as store:
            register = Register(store, held.revision)
        release = OrderRelease(snapshot, register, order.items)
        if release.files != held.files:  # as when a later partrev finds a reference that an earlier one missed
            raise Refusal(f"{order.id}: its files are not those that were approved", "Submit it again.")
        if waivers := waived(release.faults(progress), waiver, self._author):
            self._role_in(order)

        def decide(store: Store) -> tuple[Recorded, list[LedgerEntry]]:
            _approved(now := self._still(store, order))
            recorded, claims, letters = release.decided(
                Register(store, held.revision), now, self._author, self._time, waivers
            )
            data = {"letters": letters, "waivers": list(map(asdict, waivers))}
            return recorded, [*claims, self._entry(order.id, "released", "", held.revision, **data)]

        done = record(self._root, callbacks, decide)
        left = (
            f"{path}: its changes that are not committed are not in this release"
            for path in snapshot.uncommitted(held.files)
        )
        return self._now(order.id), replace(done, warnings=(*done.warnings, *left))

    def _head(self) -> tuple[Snapshot, Register]:
        with open_store(self._root) as store:
            revision = (self._served and self._served.head) or resolve(store.history, "HEAD")
            return Snapshot(self._root, revision, self._served), Register(store, revision)

    def _now(self, number: str) -> ChangeOrder:
        with open_store(self._root) as store:
            return (seen_by_the_team if self._served else seen_here)(store, order_in(store, number))

    def _as_shown(self, number: str) -> ChangeOrder:
        """The order, unless the person is answering a review that another has replaced."""
        order = self._now(number)
        if self._served and self._served.shown not in ("", order.review):
            raise Refusal(f"{order.id}: it was submitted again after you looked at it", "Look at it again.")
        return order

    def _checked(self, given: Mapping[str, str | None]) -> dict[str, Any]:
        """The terms that were given, as they are recorded."""
        with open_store(self._root) as store:
            checks: dict[str, Callable[[str], str]] = {
                "title": lambda text: one_line("the title", filled_in("the title", text)),
                "reason": lambda text: bounded("the reason", text),
                "effective": lambda text: text and iso_date(text),
                "from_serial": lambda text: one_line("the serial number", text),
                "since": lambda text: text and resolve(store.history, text),
            }
            return {name: checks[name](text) for name, text in given.items() if text is not None}

    def _role_in(self, order: ChangeOrder, wanted: str = "") -> str:
        """Refuses a person who may not approve what is in review."""
        held = in_review(order)
        role = role_for(held.approvers, self._author, wanted, [each.role for each in order.approvals])
        if not held.approvers.own_work:
            require_others_work(self._author, held.authors)
        return role

    def _still(self, store: Store, order: ChangeOrder) -> ChangeOrder:
        """The order as it now stands, unless someone has changed what this step was prepared for."""
        now = _live(order_in(store, order.id))
        if now.terms != order.terms or now.submission != order.submission:
            last = now.events[-1]
            raise Refusal(f"{order.id}: {name_of(last.author)} has {last.event} it meanwhile", "Look at it again.")
        return now

    def _append(self, order: ChangeOrder, event: str, text: str, revision: str | None, **data: Any) -> ChangeOrder:
        def decide(store: Store) -> list[LedgerEntry]:
            self._still(store, order)
            return [self._entry(order.id, event, text, revision, **data)]

        ledger.record(self._root, decide)
        return self._now(order.id)

    def _entry(self, number: str, event: str, text: str, revision: str | None, **data: Any) -> LedgerEntry:
        return LedgerEntry(
            TOPIC, number, {"version": 1, "event": event, "text": text, **data}, self._author, self._time, revision
        )


def _described(terms: Terms, items: Sequence[OrderItem]) -> dict[str, Any]:
    if terms.effective and terms.from_serial:
        raise PartrevError("an order takes effect by a date or by a serial number, not by both", "Leave one out.")
    return {"terms": asdict(terms), "items": list(map(asdict, items))}


def _with_files(terms: Terms, snapshot: Snapshot, register: Register, add: Sequence[str], drop: Sequence[str]) -> Terms:
    """A named file that has since been removed can still be dropped."""
    gone = {path: part for part, path in terms.named.items() if part not in register.tree}
    for path in (*add, *(path for path in drop if path not in gone)):
        snapshot.require(path)
    added = {register.versions[path].part: path for path in add}
    dropped = {gone.get(path) or register.versions[path].part: path for path in drop}
    named = {part: path for part, path in {**terms.named, **added}.items() if part not in dropped}
    if not named:
        raise PartrevError("an order needs at least one file", "Name the parts that are to change.")
    return replace(
        terms, named=named, dropped={p: path for p, path in {**terms.dropped, **dropped}.items() if p not in named}
    )


def _live(order: ChangeOrder) -> ChangeOrder:
    if order.ended:
        raise Refusal(f"{order.id}: it is {order.ended} already", "Open another order with `partrev change open`.")
    return order


def in_review(order: ChangeOrder) -> Submission:
    again = f"`partrev change submit {order.id}` puts it in review."
    if (held := _live(order).submission) is None:
        raise Refusal(f"{order.id}: it is not in review", again)
    if order.changed_since:
        lapsed = ", so its approvals have lapsed" if order.approvals else ""
        raise Refusal(f"{order.id}: {some(order.changed_since)} changed after it was submitted{lapsed}", again)
    return held


def _approved(order: ChangeOrder) -> Submission:
    held = in_review(order)
    if awaited := order.awaited:
        whose = f"the approval of {' and '.join(awaited)}" if held.approvers.roles else "an approval"
        raise Refusal(f"{order.id}: it awaits {whose}", f"An approver runs `partrev change approve {order.id}`.")
    return held
