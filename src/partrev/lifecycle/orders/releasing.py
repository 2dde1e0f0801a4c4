"""Gives every item of a change order its letter, in one transaction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from partrev.base.errors import PartrevError, Refusal
from partrev.base.people import name_of
from partrev.lifecycle.checks import Fault, Progress, faults_of
from partrev.lifecycle.orders.order import ChangeOrder, OrderItem
from partrev.lifecycle.recording import Recorded
from partrev.lifecycle.register import Register
from partrev.lifecycle.snapshot import Snapshot
from partrev.lifecycle.states import Lifecycle, ReleaseRequest
from partrev.parts.properties import Properties
from partrev.repo.releases import ReleaseEvent, Waiver, count_of
from partrev.storage.records import LedgerEntry


class OrderRelease:
    """The release of some items of a snapshot. All that is slow is done as it is made, before any transaction."""

    def __init__(self, snapshot: Snapshot, register: Register, items: Sequence[OrderItem]) -> None:
        self._snapshot, self._items = snapshot, items
        self._pins = {item.path: snapshot.pins(item.path, item.attachments) for item in items}
        self.files = {path: snapshot.tree.files[path] for path in self._pins}
        self.files |= {path: file for pins in self._pins.values() for path, file in pins.items()}
        others = sorted(self.files.keys() & snapshot.tree.files.keys() - self._pins.keys())
        self._kept = register.in_force(snapshot.root, snapshot.graph, others)
        self._own = {each.path: snapshot.bills.properties_of(each.path) for each in items if each.kind != "export"}

    def faults(self, progress: Progress) -> list[Fault]:
        """Find what does not build, what is stale, and the parts that the items use and that would have no letter."""
        graph, tree = self._snapshot.graph, self._snapshot.tree
        used = graph.walk(self._pins, up=False)
        left_out = [path for path in used if path in tree.files and path not in self._kept]
        unreleased = [Fault(path, f"it is not released, and {used[path].path} uses it") for path in left_out]
        return [*unreleased, *faults_of(self._snapshot, self.files, [*self._pins, *left_out], progress)]

    def decided(
        self, register: Register, order: ChangeOrder, author: str, time: str, waivers: Sequence[Waiver]
    ) -> tuple[Recorded, list[LedgerEntry], dict[str, str]]:
        """Give the release events, from the bottom up; the claims of numbers; and every item's letter."""
        reason = order.terms.reason or order.terms.title
        lives: dict[str, Lifecycle] = {}
        drafts: dict[str, ReleaseEvent] = {}
        standing = dict(self._kept)
        for item in self._items:
            request = ReleaseRequest(
                register.versions[item.path], self._snapshot.revision, author, time, reason, order.id
            )
            life = lives[item.path] = Lifecycle(register, request)
            draft, last = self._drafted(life, register, item), register.record(item.path).last
            if last and life.released_as(draft):
                standing[item.path] = last
                life.warnings.append(f"{item.path}: it is released already, as {last.letter}, and keeps that letter")
            elif last and last.letter != item.was:
                under = f" under {last.change_order}" if last.change_order else ""
                hint = f"Nothing was released. Take in that change, and submit {order.id} again."
                raise Refusal(
                    f"{item.path}: it was released as {last.letter}{under} since this order was submitted", hint
                )
            else:
                drafts[item.path] = replace(draft, letter=life.next_letter())
        standing |= _in_step(drafts, self._items)
        events = [event for life in lives.values() for event in life.events]
        events += [self._released(standing[path], standing, order, waivers) for path in drafts]
        warnings = tuple(warning for life in lives.values() for warning in life.warnings)
        letters = {item.path: standing[item.path].letter or "" for item in self._items}
        return Recorded(tuple(events), warnings), [claim for life in lives.values() for claim in life.claims], letters

    def _drafted(self, life: Lifecycle, register: Register, item: OrderItem) -> ReleaseEvent:
        own, pattern = self._own.get(item.path, Properties()), self._snapshot.policy.part_pattern
        try:
            if pattern and item.kind in ("part", "assembly") and not (own.number or register.record(item.path).number):
                life.set_fields({}, pattern)
            return life.drafted(self._pins[item.path], own)
        except PartrevError as error:
            raise Refusal(error.message, f"Nothing was released. {error.hint}") from None

    def _released(
        self, draft: ReleaseEvent, standing: Mapping[str, ReleaseEvent], order: ChangeOrder, waivers: Sequence[Waiver]
    ) -> ReleaseEvent:
        pins = (
            replace(pin, letter=standing[pin.path].letter, number=standing[pin.path].number)
            if pin.path in standing
            else pin
            for pin in draft.pins
        )
        return replace(
            draft,
            event="released",
            approver=", ".join(name_of(each.by) for each in order.approvals),
            pins=tuple(pins),
            effective=order.terms.effective,
            from_serial=order.terms.from_serial,
            waivers=tuple(each for each in waivers if each.path == draft.path or each.path in self._pins[draft.path]),
        )


def _in_step(drafts: Mapping[str, ReleaseEvent], items: Sequence[OrderItem]) -> dict[str, ReleaseEvent]:
    """A drawing or an export skips ahead to the letter of its part, since the shop knows both by one letter."""
    found = dict(drafts)
    for item in (item for item in items if item.path in drafts):
        for path in drafts.keys() & set(item.attachments):
            letters = (found[path].letter or "", drafts[item.path].letter or "")
            found[path] = replace(found[path], letter=max(letters, key=count_of))
    return found
