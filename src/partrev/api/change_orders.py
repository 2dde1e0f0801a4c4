"""Change orders from Python: `Repository.change_orders`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.api.base import Paths, RepositoryBase
from partrev.base.root import AnyPath

if TYPE_CHECKING:
    from partrev.impact.limits import Limits
    from partrev.impact.results import Impact
    from partrev.lifecycle.orders.order import ChangeOrder
    from partrev.lifecycle.orders.steps import Assessment, OrderSteps
    from partrev.lifecycle.recording import Recorded

Progress = Callable[[str], None] | None


class ChangeOrders(RepositoryBase):
    """The change orders of a repository, as one person works on them. A step that is not allowed raises `Refusal`."""

    def __init__(self, start: AnyPath = ".", author: str | None = None) -> None:
        super().__init__(start)
        self._author = author

    def open(
        self, title: str, paths: Paths, *, reason: str = "", effective: str = "", from_serial: str = "", since: str = ""
    ) -> ChangeOrder:
        """Open an order for these files, and propose the others that belong in it.

        `since` is the revision that stands for the old state of any file that was never released.
        """
        terms = {"title": title, "reason": reason, "effective": effective, "from_serial": from_serial, "since": since}
        return self._steps().open(terms, self._selection(paths))

    def edit(self, number: str, *, add: Paths = (), drop: Paths = (), **terms: str | None) -> ChangeOrder:
        """Add or drop files, or change any of the terms that `open` takes. That ends the order's review."""
        return self._steps().edit(number, terms, self._selection(add), self._selection(drop))

    def comment(self, number: str, text: str) -> ChangeOrder:
        """Add a comment."""
        return self._steps().comment(number, text)

    def impact(
        self, number: str, *, stock: AnyPath | None = None, limits: Limits | None = None, progress: Progress = None
    ) -> Impact:
        """Give the impact that the order holds. Before its review, or for a stock list, it is worked out anew."""
        from partrev.lifecycle.orders.report import held_impact

        order = self.get(number)
        if order.submission and not order.changed_since and stock is None:
            return held_impact(self.root, order)
        return self._steps().impact(number, assessment(self._start, stock, limits, progress))

    def submit(
        self,
        number: str,
        *,
        stock: AnyPath | None = None,
        limits: Limits | None = None,
        message: str = "",
        progress: Progress = None,
    ) -> ChangeOrder:
        """Put the order's files, as HEAD has them, in review with their impact."""
        return self._steps().submit(number, assessment(self._start, stock, limits, progress), message, progress)

    def approve(self, number: str, *, role: str = "", message: str = "") -> ChangeOrder:
        """Approve the exact bytes that are in review."""
        return self._steps().approve(number, role, message)

    def overrule(
        self, number: str, path: AnyPath, action: str, reason: str, *, batch: int | None = None
    ) -> ChangeOrder:
        """Decide that a part's stock, or its nth batch, is to "use as is", "rework" or "scrap"."""
        return self._steps().overrule(number, self._inside(path), action, batch, reason)

    def reject(self, number: str, reason: str = "") -> ChangeOrder:
        """End the review: the order is open again."""
        return self._steps().reject(number, reason)

    def cancel(self, number: str, reason: str = "") -> ChangeOrder:
        """Close the order without a release."""
        return self._steps().cancel(number, reason)

    def release(
        self, number: str, *, waive: str | None = None, progress: Progress = None
    ) -> tuple[ChangeOrder, Recorded]:
        """Give every item of an approved order its letter, or none. `waive` is the reason to let its faults go out."""
        from partrev.hooks.callbacks import callbacks_for

        return self._steps().release(number, waive, callbacks_for(self.root), progress)

    def get(self, number: str) -> ChangeOrder:
        """Give one order."""
        from partrev.lifecycle.orders.order import order_in
        from partrev.lifecycle.orders.seen import seen_here

        with self._store() as store:
            return seen_here(store, order_in(store, number))

    def all(self) -> list[ChangeOrder]:
        """List the orders, oldest first."""
        from partrev.lifecycle.orders.order import orders_in
        from partrev.lifecycle.orders.seen import seen_here

        with self._store() as store:
            return [seen_here(store, order) for order in orders_in(store).values()]

    def _steps(self) -> OrderSteps:
        from partrev.lifecycle.orders.steps import OrderSteps
        from partrev.repo.remotes import team_server

        if remote := team_server(self.root):
            from partrev.lifecycle.remote_steps import RemoteOrderSteps

            return RemoteOrderSteps(self.root, self._author, remote)
        return OrderSteps(self.root, self._author)


def assessment(start: Path, stock: AnyPath | None, limits: Limits | None, progress: Progress) -> Assessment:
    """Give the way to work out an order's impact in the repository that holds `start`."""
    from partrev.api.project import SOURCES
    from partrev.impact.command import impact_of
    from partrev.impact.project import ProjectFiles
    from partrev.lifecycle.orders.steps import Assessment

    options: dict[str, Any] = {"rebuild": True, "stock": stock, "limits": limits, "progress": progress, **SOURCES}
    return Assessment(
        lambda old, new: impact_of(ProjectFiles(start), [], [], trees=(old, new), **options),
        None if stock is None else start / stock,
        limits,
    )
