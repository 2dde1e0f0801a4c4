"""The steps in the release of one file by itself, without a change order."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from partrev.base import config
from partrev.base.errors import PartrevError, Refusal
from partrev.base.people import is_same_person, name_of
from partrev.base.text import typed
from partrev.lifecycle.approving import authors_of, require_others_work, role_for
from partrev.lifecycle.checks import Fault, Progress, faults_of, waived
from partrev.lifecycle.numbers import check_pattern
from partrev.lifecycle.recording import Recorded, record
from partrev.lifecycle.register import Register
from partrev.lifecycle.served import Served
from partrev.lifecycle.snapshot import Snapshot
from partrev.lifecycle.states import Lifecycle, ReleaseRequest
from partrev.lifecycle.typed import property_values
from partrev.repo import ledger
from partrev.repo.callbacks import Callbacks
from partrev.repo.commit import timestamp
from partrev.repo.layout import open_store
from partrev.repo.releases import record_at
from partrev.repo.revspec import locate, missing
from partrev.storage.records import LedgerEntry
from partrev.storage.store import Store

Step = Callable[[Lifecycle], None]


class ReleaseStep:
    """One command's work on the release of one file, in HEAD or in a revision."""

    def __init__(
        self,
        root: Path,
        path: str,
        revision: str | None,
        author: str | None,
        reason: str,
        change_order: str,
        callbacks: Callbacks,
        served: Served | None = None,
    ) -> None:
        self._callbacks, self._served = callbacks, served
        self._root, self._of_head = root, revision is None
        with open_store(root) as store:
            self._head = store.history.head().revision
            own = (served and served.head) or "HEAD"
            version, found = locate(store, path, own if revision is None else revision)
            self._elsewhere = version is None and revision is None
            if self._elsewhere:  # it may be in review, or released, on another branch
                last = next(reversed(record_at(store, path).events), None)
                version, found = locate(store, last.path, last.revision) if last else (None, found)
        if version is None:
            raise missing(path, found)
        self._path = version.path
        self._request = ReleaseRequest(
            version, found, typed(author or config.author(root)), timestamp(), reason, change_order
        )

    def submit(self, included: Sequence[str], progress: Progress) -> Recorded:
        """Put the file in review, and warn of what would refuse its release."""
        pins = self._pins(included)
        faults = self._faults(self._snapshot, self._path, pins, progress)
        done = self._record(self._submission(pins))
        return replace(done, warnings=(*done.warnings, *(f"{fault}; that will refuse its release" for fault in faults)))

    def approve(self, approver: str, letter: str | None, waiver: str | None, progress: Progress) -> Recorded:
        """Check what is in review, and release it."""
        ledger.refresh(self._root)
        with open_store(self._root) as store:
            review = Lifecycle(Register(store, self._request.revision), self._request).in_review()
        if self._served and self._served.shown not in ("", review.to_entry().id):
            raise Refusal(f"{review.path}: it was submitted again after you looked at it", "Look at it again.")
        snapshot, pins = Snapshot(self._root, review.revision, self._served), [pin.path for pin in review.pins]
        self._require_approver(approver, snapshot, [review.path, *pins], review.author)
        waivers = waived(self._faults(snapshot, review.path, pins, progress), waiver, self._request.author)
        return self._record(lambda life: life.approve(approver, letter, waivers, checked=review))

    def issue(
        self,
        given: Mapping[str, str | None],
        included: Sequence[str],
        approver: str,
        letter: str | None,
        waiver: str | None,
        progress: Progress,
    ) -> Recorded:
        """Set the properties, check the file, submit it and approve it: all or nothing."""
        fields, pins = self._fields(given), self._pins(included)
        self._require_approver(approver, self._snapshot, [self._path, *pins], self._request.author)
        waivers = waived(self._faults(self._snapshot, self._path, pins, progress), waiver, self._request.author)
        return self._record(fields, self._submission(pins), lambda life: life.approve(approver, letter, waivers))

    def reject(self) -> Recorded:
        """End the review without a release."""
        return self._record(lambda life: life.reject())

    def obsolete(self, letter: str | None, approver: str) -> Recorded:
        """Withdraw the release of this letter, or the last."""
        return self._record(lambda life: life.obsolete(letter and letter.upper(), approver))

    def set_fields(self, given: Mapping[str, str | None], next_number: bool | str) -> Recorded:
        """Set properties. `next_number` is a pattern, or true for the policy's."""
        return self._record(self._fields(given, next_number))

    def _fields(self, given: Mapping[str, str | None], next_number: bool | str = False) -> Step:
        values = property_values(given)
        pattern = self._in_force.policy.part_pattern if next_number is True else next_number or ""
        if next_number and not pattern:
            hint = 'Give --pattern "100-###", or write parts = "100-###" under [numbers] in the policy.'
            raise PartrevError("there is no pattern for part numbers", hint)
        if pattern and "number" in values:
            raise PartrevError("both a number and the next free one are asked for", "Leave one of them out.")
        return lambda life: life.set_fields(values, pattern and check_pattern(pattern, "--pattern"))

    def _record(self, *steps: Step) -> Recorded:
        """Run the steps on the ledger as it now stands, ask the gates, and append their events: all or none."""

        def decide(store: Store) -> tuple[Recorded, list[LedgerEntry]]:
            life = Lifecycle(Register(store, self._request.revision), self._request)
            for step in steps:
                step(life)
            return Recorded(tuple(life.events), tuple(life.warnings)), life.claims

        return record(self._root, self._callbacks, decide)

    @cached_property
    def _snapshot(self) -> Snapshot:
        return Snapshot(self._root, self._request.revision, self._served)

    @cached_property
    def _in_force(self) -> Snapshot:
        """HEAD, whose policy holds even for the release of an older revision."""
        return (
            self._snapshot if self._head in (None, self._snapshot.revision) else Snapshot(self._root, str(self._head))
        )

    def _submission(self, pins: Mapping[str, str]) -> Step:
        own, attachments = self._snapshot.bills.properties_of(self._path), self._snapshot.attachments(self._path)
        return lambda life: life.submit(pins, own, attachments)

    def _pins(self, included: Sequence[str]) -> dict[str, str]:
        if self._elsewhere:
            raise PartrevError("not in HEAD", "Give the revision to release: PATH@REV.", path=self._path)
        self._snapshot.require(self._path)
        pins = self._snapshot.pins(self._path, included)
        for path in self._snapshot.uncommitted({self._path, *pins}) if self._of_head else ():
            hint = f"Commit it first, or name the committed one: {self._path}@HEAD."
            raise PartrevError("it has changes that are not committed", hint, path=path)
        return pins

    def _faults(self, snapshot: Snapshot, path: str, pins: Collection[str], progress: Progress) -> list[Fault]:
        with open_store(self._root) as store:
            released = Register(store, snapshot.revision).in_force(self._root, snapshot.graph, pins)
        unreleased = {each for each in pins if each in snapshot.tree.files and each not in released}
        return faults_of(snapshot, {path, *pins}, {path, *unreleased}, progress)

    def _require_approver(self, named: str, snapshot: Snapshot, paths: Sequence[str], submitter: str) -> None:
        approvers, person = self._in_force.policy.approvers, self._request.author
        if len(approvers.roles) > 1:
            hint = "A change order collects them: `partrev change open -m TITLE PATH`."
            raise Refusal(f"the policy asks for the approvals of {' and '.join(approvers.roles)}", hint)
        if named and (approvers.roles or not approvers.own_work) and not is_same_person(named, person):
            text = f"under this policy {name_of(person)} cannot approve in the name of {name_of(named)}"
            raise Refusal(text, "They approve it themselves, with `partrev release approve`.")
        role_for(approvers, person)
        if not approvers.own_work:
            with open_store(self._root) as store:
                authors = authors_of(store, Register(store, snapshot.revision), paths, self._served)
            require_others_work(person, [submitter, *authors])
