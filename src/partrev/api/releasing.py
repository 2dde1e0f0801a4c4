"""Release states and letters: a group of `Repository`'s methods."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from partrev.api.base import Paths, RepositoryBase
from partrev.base.errors import PartrevError
from partrev.base.root import AnyPath

if TYPE_CHECKING:
    from pathlib import Path

    from partrev.api.change_orders import ChangeOrders
    from partrev.lifecycle.package import Package
    from partrev.lifecycle.recording import Recorded
    from partrev.lifecycle.release_steps import ReleaseStep
    from partrev.lifecycle.remote_steps import RemoteReleaseStep
    from partrev.repo.callbacks import Callbacks
    from partrev.repo.releases import PartState, ReleaseEvent

Progress = Callable[[str], None] | None


class Releasing(RepositoryBase):
    """The methods for releases, which belong to no branch.

    Without a `revision` they are of HEAD, and refuse a file with uncommitted edits.
    """

    def submit(
        self,
        path: AnyPath,
        revision: str | None = None,
        *,
        reason: str = "",
        change_order: str = "",
        include: Paths = (),
        author: str | None = None,
        progress: Progress = None,
    ) -> Recorded:
        """Put a part in review, pinning all that it uses. `include` pins more, such as its drawing."""
        return self._step(path, revision, author, reason, change_order).submit(self._selection(include), progress)

    def approve(
        self,
        path: AnyPath,
        *,
        approver: str = "",
        reason: str = "",
        change_order: str = "",
        letter: str | None = None,
        author: str | None = None,
        waive: str | None = None,
        progress: Progress = None,
    ) -> Recorded:
        """Release what is in review, under the next letter or a later one.

        It is refused if it does not build or pins a stale file, unless `waive` gives a reason.
        """
        return self._step(path, None, author, reason, change_order).approve(approver, letter, waive, progress)

    def reject(self, path: AnyPath, *, reason: str = "", author: str | None = None) -> Recorded:
        """End the review: the part is in work again, and no letter is spent."""
        return self._step(path, None, author, reason).reject()

    def release(
        self,
        path: AnyPath,
        revision: str | None = None,
        *,
        approver: str = "",
        reason: str = "",
        change_order: str = "",
        letter: str | None = None,
        number: str | None = None,
        description: str | None = None,
        include: Paths = (),
        author: str | None = None,
        waive: str | None = None,
        progress: Progress = None,
    ) -> Recorded:
        """Set the fields, submit and approve: all or nothing."""
        step = self._step(path, revision, author, reason, change_order)
        fields = {"number": number, "description": description}
        return step.issue(fields, self._selection(include), approver, letter, waive, progress)

    def make_obsolete(
        self,
        path: AnyPath,
        letter: str | None = None,
        *,
        approver: str = "",
        reason: str = "",
        change_order: str = "",
        author: str | None = None,
    ) -> Recorded:
        """Withdraw one release, or the last. It can still be read."""
        return self._step(path, letter, author, reason, change_order).obsolete(letter, approver)

    def set_fields(
        self,
        path: AnyPath,
        *,
        number: str | None = None,
        description: str | None = None,
        material: str | None = None,
        make_or_buy: str | None = None,
        supplier: str | None = None,
        unit_cost: str | float | None = None,
        next_number: bool | str = False,
        reason: str = "",
        author: str | None = None,
    ) -> Recorded:
        """Set a part's properties, over those that its file has. Earlier releases keep theirs.

        `next_number` gives it the next free number: by the policy's pattern if true, or by this one, as "100-###".
        """
        cost = unit_cost if unit_cost is None or isinstance(unit_cost, str) else f"{unit_cost:f}"
        given = {"number": number, "description": description, "material": material, "make_or_buy": make_or_buy}
        step = self._step(path, None, author, reason)
        return step.set_fields(given | {"supplier": supplier, "unit_cost": cost}, next_number)

    def change_orders(self, author: str | None = None) -> ChangeOrders:
        """Give the repository's change orders, to work on as this author or as the user."""
        from partrev.api.change_orders import ChangeOrders

        return ChangeOrders(self._start, author)

    def release_states(self, revision: str = "HEAD") -> dict[str, PartState]:
        """Give the state of each file that has any release event, by path. Every other is in work."""
        from partrev.repo.releases import states
        from partrev.repo.revspec import resolve

        with self._store() as store:
            unborn = revision == "HEAD" and store.history.head().revision is None
            return {} if unborn else states(store, store.history.tree(resolve(store.history, revision)))

    def release_events(self, path: AnyPath | None = None) -> list[ReleaseEvent]:
        """List the release events of one part or of all, oldest first."""
        from partrev.repo.releases import TOPIC, ReleaseEvent, record_at

        with self._store() as store:
            if path is None:
                return list(map(ReleaseEvent.from_entry, store.ledger.entries(TOPIC)))
            return record_at(store, self._inside(path)).events

    def release_of(self, path: AnyPath, letter: str | None = None) -> ReleaseEvent:
        """Give a part's release of this letter, or its last that is not obsolete."""
        from partrev.repo.releases import record_at

        with self._store() as store:
            return record_at(store, self._inside(path)).chosen(self._inside(path), letter)

    def export_release(
        self,
        path: AnyPath,
        letter: str | None = None,
        output: AnyPath | None = None,
        *,
        sources: bool = True,
        progress: Progress = None,
    ) -> Package:
        """Write a supplier's package, as a zip or a new folder: the bill, STEP files, drawings, exports and sources."""
        from partrev.lifecycle.package import default_name
        from partrev.repo.releases import record_at

        with self._store() as store:
            record = record_at(store, self._inside(path))
        release = record.chosen(self._inside(path), letter)
        target = self._start / (default_name(release) if output is None else output)
        return write_package(self.root, release, release.letter in record.obsolete, target, sources, progress)

    def _step(
        self, path: AnyPath, revision: str | None, author: str | None, reason: str, change_order: str = ""
    ) -> ReleaseStep | RemoteReleaseStep:
        from partrev.lifecycle.release_steps import ReleaseStep
        from partrev.repo.remotes import team_server

        if remote := team_server(self.root):
            from partrev.lifecycle.remote_steps import RemoteReleaseStep

            return RemoteReleaseStep(self.root, self._inside(path), revision, author, reason, change_order, remote)
        return ReleaseStep(self.root, self._inside(path), revision, author, reason, change_order, _callbacks(self.root))


def write_package(
    root: Path, release: ReleaseEvent, is_obsolete: bool, target: Path, with_sources: bool, progress: Progress
) -> Package:
    """Write the supplier's package of a release, with its bill."""
    from partrev.lifecycle.package import export

    bills = partial(_bills, root, release, progress)
    return export(root, release, is_obsolete, target, with_sources=with_sources, bills=bills, progress=progress)


def _bills(root: Path, release: ReleaseEvent, progress: Progress) -> dict[str, bytes]:
    """A file that does not read has none, and the manifest says why."""
    from partrev.api.project import policy_densities
    from partrev.lifecycle.bill import bill_of, of_release
    from partrev.reports.bill.files import bill_file
    from partrev.reports.bill.table import for_suppliers, table_of

    source = of_release(root, release)
    try:
        bill = bill_of(source, flat=False, densities=policy_densities(source.tree))
    except PartrevError:
        return {}
    indented, flat = (for_suppliers(table_of(each)) for each in (bill, replace(bill, is_flat=True, rows=bill.parts)))
    return {"bill.csv": bill_file(flat, ".csv"), "bill.html": bill_file(indented, ".html", progress)}


def _callbacks(root: Path) -> Callbacks:
    """Give the gate and the hooks, which a release has no way round."""
    from partrev.hooks.callbacks import callbacks_for

    return callbacks_for(root, checked=True)
