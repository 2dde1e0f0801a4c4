"""Which files belong in a change order: those that are named, and those that cannot be released without them."""

from __future__ import annotations

from collections.abc import Iterable

from partrev.lifecycle.orders.order import OrderItem, Terms
from partrev.lifecycle.register import Register
from partrev.lifecycle.snapshot import Snapshot
from partrev.lifecycle.states import is_loose
from partrev.parts.sidecar import is_sidecar, parts_annotated_by
from partrev.repo.releases import ReleaseEvent


class Proposal:
    """Works out an order's items in one revision."""

    def __init__(self, snapshot: Snapshot, register: Register, terms: Terms) -> None:
        self._snapshot, self._register, self._graph = snapshot, register, snapshot.graph
        self._dropped = {register.path_now(part, path) for part, path in terms.dropped.items()}
        self.named = [register.path_now(part, path) for part, path in terms.named.items()]
        for path in self.named:
            snapshot.require(path)
        self._asked: set[str] = set()
        self._in_force: dict[str, ReleaseEvent] = {}

    def items(self, *, for_review: bool) -> list[OrderItem]:
        """List the items, each after those that it uses.

        Before the review, a named file that is still as released counts as about to change, and so do those above it.
        """
        why = dict.fromkeys(self.named, "named")
        for path in self.named:
            why |= {owner: f"{path} belongs to it" for owner in self._owners(path) if owner not in why}
        changed = self._changed(why)
        awaited = [] if for_review else [path for path in why if path not in changed]
        why = {path: words for path, words in why.items() if path in changed or path in awaited}
        while more := self._needed(why, set(self._graph.walk(awaited))):
            why |= more
        return [self._item(path, why[path]) for path in self._graph.order(why) if not is_sidecar(path)]

    def _needed(self, items: dict[str, str], expected: set[str]) -> dict[str, str]:
        """The files that these items bring in. `expected` are those above a change that is yet to be made."""
        found = {each: f"it goes with {path}" for path in items for each in self._attachments(path)}
        used = self._graph.walk(items, up=False)
        above = {path: edge for path, edge in self._graph.walk(items).items() if self._is_released(path)}
        in_force = self.in_force([*used, *above])
        for path, edge in used.items():
            if path not in in_force and path in self._snapshot.tree.files:
                state = "has changed" if self._is_released(path) else "is not released"
                found.setdefault(path, f"{edge.path} uses it, and it {state}")
        for path, edge in above.items():
            if (path in expected or path not in in_force) and self._snapshot.kind(path) != "export":
                found.setdefault(path, f"it is released, and {edge.reason}")
        return {path: why for path, why in found.items() if path not in items and path not in self._dropped}

    def in_force(self, paths: Iterable[str]) -> dict[str, ReleaseEvent]:
        """Give the releases that files still stand at, with those of these files among them."""
        new = set(paths) - self._asked
        self._asked |= new
        self._in_force |= self._register.in_force(self._snapshot.root, self._graph, sorted(new))
        return self._in_force

    def _changed(self, paths: Iterable[str]) -> set[str]:
        """Those that are not as in their last release, or that lack a named drawing or export there."""
        paths = list(paths)
        in_force, changed = self.in_force(paths), set()
        for path in paths:
            release = in_force.get(path)
            pinned = {self._register.path_now(pin.part, pin.path) for pin in release.pins} if release else set()
            lacks_one = any(each in self.named and each not in pinned for each in self._attachments(path))
            if release is None or release is not self._register.record(path).last or lacks_one:
                changed.add(path)
        return changed

    def _is_released(self, path: str) -> bool:
        return self._register.record(path).current is not None

    def _owners(self, path: str) -> list[str]:
        """The parts of which this is a drawing, an export or the tolerances."""
        if is_sidecar(path):
            return parts_annotated_by(path, self._snapshot.tree.files)
        is_attachment = self._snapshot.kind(path) in ("drawing", "export")
        used = self._graph.uses(path) if is_attachment else []
        return [each for each in used if each not in self._dropped and path in self._snapshot.attachments(each)]

    def _attachments(self, path: str) -> list[str]:
        """Those that partrev finds, and those that were added to its last release by hand."""
        last = self._register.record(path).last if self._snapshot.kind(path) in ("part", "assembly") else None
        earlier = [self._register.path_now(pin.part, pin.path) for pin in last.pins] if last else []
        loose = [
            each for each in earlier if is_loose(each) and not is_sidecar(each) and each in self._snapshot.tree.files
        ]
        by_hand = set(loose).difference(self._graph.uses(path)) if loose else ()
        found = dict.fromkeys([*self._snapshot.attachments(path), *sorted(by_hand)])
        return [each for each in found if each not in self._dropped]

    def _item(self, path: str, why: str) -> OrderItem:
        last, part = self._register.record(path).last, self._register.versions[path].part
        was = (last and last.letter) or ""
        return OrderItem(path, part, self._snapshot.kind(path), why, was, tuple(self._attachments(path)))
