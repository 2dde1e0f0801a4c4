"""The steps of orders and releases, where the remote is a team server: it is asked, and takes each step itself."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from partrev.base.errors import PartrevError
from partrev.base.safe_paths import check_stored_path
from partrev.impact.stock import MAX_BYTES
from partrev.lifecycle.checks import Progress
from partrev.lifecycle.orders.order import ChangeOrder
from partrev.lifecycle.orders.steps import Assessment, OrderSteps, in_review
from partrev.lifecycle.recording import Recorded
from partrev.repo import ledger
from partrev.repo.callbacks import Callbacks
from partrev.repo.layout import is_bare, open_store
from partrev.repo.remotes import Remote
from partrev.repo.revspec import locate
from partrev.repo.status import status
from partrev.storage.transfer import Transfer

T = TypeVar("T")


class _Asking:
    """Asks a server for steps, from this working copy."""

    def __init__(self, root: Path, remote: Remote, author: str | None) -> None:
        self._root, self._remote, self._author = root, remote, author

    def __call__(
        self,
        route: str,
        kind: type[T],
        progress: Progress = None,
        /,
        *,
        of_head: bool = False,
        revisions: Iterable[str | None] = (),
        **arguments: Any,
    ) -> T:
        """The `revisions` are sent first, and HEAD too if the step is `of_head`. No other work leaves here."""
        changes = () if is_bare(self._root) else status(self._root).changes
        uncommitted = [path for change in changes for path in (change.path, change.old_path) if path]
        with open_store(self._root) as store, self._remote.connect() as server:
            head = store.history.head().revision
            if needed := set(filter(None, [head if of_head else None, *revisions])):
                Transfer(store, server, check_stored_path, progress).deliver(needed)
            head = head if head and server.holding([head]) else None
            standpoint = {"author": self._author, "head": head, "uncommitted": uncommitted}
            answer = server.ask(route, kind, progress, **standpoint, **arguments)
            ledger.carry(server, store)
        return answer


class RemoteOrderSteps(OrderSteps):
    """One person's work on the change orders of a team server. Only `impact` is worked out here."""

    def __init__(self, root: Path, author: str | None, remote: Remote) -> None:
        super().__init__(root, author)
        self._ask = _Asking(root, remote, author)

    def open(self, given: Mapping[str, str | None], paths: Sequence[str]) -> ChangeOrder:
        terms = self._checked(given)
        return self._step("open", of_head=True, revisions=[terms.get("since")], terms=terms, add=paths)

    def edit(
        self, number: str, given: Mapping[str, str | None], add: Sequence[str], drop: Sequence[str]
    ) -> ChangeOrder:
        terms = self._checked(given)
        sent = {"number": number, "terms": terms, "add": add, "drop": drop}
        return self._step("edit", of_head=True, revisions=[terms.get("since")], **sent)

    def comment(self, number: str, text: str) -> ChangeOrder:
        return self._step("comment", number=number, text=text)

    def submit(self, number: str, assessment: Assessment, text: str, progress: Progress) -> ChangeOrder:
        limits = assessment.limits.assumptions if assessment.limits else {}
        stock = _stock(assessment.stock) if assessment.stock else {}
        return self._step("submit", progress, of_head=True, number=number, text=text, **limits, **stock)

    def approve(self, number: str, role: str, text: str) -> ChangeOrder:
        return self._step("approve", **self._reviewed(number), role=role, text=text)

    def overrule(self, number: str, path: str, action: str, batch: int | None, reason: str) -> ChangeOrder:
        return self._step("overrule", **self._reviewed(number), path=path, action=action, batch=batch, text=reason)

    def reject(self, number: str, reason: str) -> ChangeOrder:
        return self._step("reject", number=number, text=reason)

    def cancel(self, number: str, reason: str) -> ChangeOrder:
        return self._step("cancel", number=number, text=reason)

    def release(
        self, number: str, waiver: str | None, callbacks: Callbacks, progress: Progress
    ) -> tuple[ChangeOrder, Recorded]:
        done = self._ask("change/release", Recorded, progress, **self._reviewed(number), waiver=waiver)
        return self._now(number), done

    def _reviewed(self, number: str) -> dict[str, Any]:
        """Only this working copy knows of a commit that makes the approvals lapse, until that is pushed."""
        in_review(order := self._now(number))
        return {"number": order.id, "shown": order.review}

    def _step(self, name: str, progress: Progress = None, /, **arguments: Any) -> ChangeOrder:
        return self._now(self._ask(f"change/{name}", str, progress, **arguments))


class RemoteReleaseStep:
    """As `ReleaseStep`, for one file of a team server."""

    def __init__(
        self,
        root: Path,
        path: str,
        revision: str | None,
        author: str | None,
        reason: str,
        change_order: str,
        remote: Remote,
    ) -> None:
        ledger.refresh(root)
        if revision is not None:  # the server may have no such name, or another revision under it
            with open_store(root) as store:
                version, revision = locate(store, path, revision)
            path = version.path if version else path
        self._ask, self._revision = _Asking(root, remote, author), revision
        self._about: dict[str, Any] = {
            "path": path,
            "revision": revision,
            "reason": reason,
            "change_order": change_order,
        }

    def submit(self, included: Sequence[str], progress: Progress) -> Recorded:
        return self._step("submit", progress, of_head=not self._revision, included=included)

    def approve(self, approver: str, letter: str | None, waiver: str | None, progress: Progress) -> Recorded:
        return self._step("approve", progress, approver=approver, letter=letter, waiver=waiver)

    def issue(
        self,
        given: Mapping[str, str | None],
        included: Sequence[str],
        approver: str,
        letter: str | None,
        waiver: str | None,
        progress: Progress,
    ) -> Recorded:
        sent = {"properties": given, "included": included, "approver": approver, "letter": letter, "waiver": waiver}
        return self._step("issue", progress, of_head=not self._revision, **sent)

    def reject(self) -> Recorded:
        return self._step("reject")

    def obsolete(self, letter: str | None, approver: str) -> Recorded:
        return self._step("obsolete", letter=letter, approver=approver)

    def set_fields(self, given: Mapping[str, str | None], next_number: bool | str) -> Recorded:
        return self._step("set", of_head=True, properties=given, next_number=next_number)

    def _step(self, name: str, progress: Progress = None, /, **arguments: Any) -> Recorded:
        return self._ask(f"release/{name}", Recorded, progress, revisions=[self._revision], **self._about, **arguments)


def _stock(file: Path) -> dict[str, Any]:
    try:
        with open(file, "rb") as stream:
            return {"stock_name": file.name, "stock": base64.b64encode(stream.read(MAX_BYTES + 1)).decode()}
    except OSError as error:
        raise PartrevError(f"{file.name}: {error.strerror}", "Give the stock list as a CSV file.") from error
