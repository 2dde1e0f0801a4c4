"""A part's life: in work → in review → released → obsolete. Each step adds its events, or refuses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from partrev.base.errors import PartrevError
from partrev.base.text import typed
from partrev.parts import formats
from partrev.repo.releases import (
    LETTERS,
    Pin,
    ReleaseEvent,
    ReleaseHistory,
    count_of,
    letter_of,
    pinned_files,
    records,
    subject_of,
)
from partrev.storage.records import Version
from partrev.storage.store import Store

MAX_TEXT = 10_000


@dataclass(frozen=True)
class ReleaseRequest:
    """Who asks for a step, when and why, and for which version of a file."""

    version: Version
    revision: str
    author: str
    time: str
    reason: str = ""
    change_order: str = ""


class Lifecycle:
    """The release state of one part. Each step checks that it is allowed, and adds to `events` and `warnings`."""

    def __init__(self, store: Store, request: ReleaseRequest) -> None:
        self._store, self._known = store, records(store)
        self._tree = store.history.tree(request.revision)
        self._path = (version := request.version).path
        part = subject_of(self._known, self._tree, version.path, version.part) or version.part
        self._record = self._known.get(part) or ReleaseHistory()
        self._event = ReleaseEvent(
            *("submitted", part, version.path, request.author, request.time, request.revision, version.file or ""),
            change_order=_one_line("the change order", request.change_order),
            reason=_bounded("the reason", request.reason),
            number=self._record.number,
            description=self._record.description,
        )
        self.events: list[ReleaseEvent] = []
        self.warnings: list[str] = []

    def set_fields(self, number: str | None, description: str | None) -> None:
        """Set the part number, which no other part may have, or the description. None keeps one."""
        number = self._record.number if number is None else _one_line("the part number", number)
        description = self._record.description if description is None else _one_line("the description", description)
        if (number, description) == (self._record.number, self._record.description):
            return
        self._refuse_in_review()
        for part, other in self._known.items():
            if number and other.number.casefold() == number.casefold() and part != self._event.part:
                raise PartrevError(f"{number}: {other.events[-1].path} has this part number", "Give another.")
        self._event = replace(self._event, number=number, description=description)
        self._add(replace(self._event, event="fields set"))

    def submit(self, files: Mapping[str, str]) -> None:
        """Put the part in review. `files` holds the hash of each other file that the release pins, by path."""
        self._refuse_in_review()
        event = replace(self._event, pins=self._pins(files))
        if (last := self._record.last) and last.letter not in self._record.obsolete and _same(last, event):
            raise PartrevError(
                f"unchanged since release {last.letter}", "Commit a change to it first.", path=self._path
            )
        for pin in last.pins if last else ():
            version = self._tree.get(pin.part)
            if version and version.path not in files and _is_attachment(version.path):
                self.warnings.append(f"{version.path}: the last release pinned it, and this does not; see --with")
        self._add(event)

    def reject(self) -> None:
        """End the review without a release."""
        review = self._in_review()
        self._add(replace(self._event, event="rejected", revision=review.revision, file=review.file))

    def approve(self, approver: str, letter: str | None) -> None:
        """Release what was submitted, whatever has been committed since."""
        review = self._in_review()
        changed = [self._path] if review.file != self._event.file else []
        files = pinned_files(self._store, self._tree, [review])
        for path in changed + [pin.path for pin in review.changed_pins(files)]:
            self.warnings.append(f"{path}: changed since it was submitted; the release is of {review.revision[:12]}")
        event = replace(
            review,
            event="released",
            time=self._event.time,
            letter=self._next(letter),
            approver=_one_line("the approver", approver) or self._event.author,
            change_order=self._event.change_order or review.change_order,
            reason=self._event.reason or review.reason,
            pins=self._pins_again(review.pins),
        )
        self._add(event)

    def obsolete(self, letter: str | None, approver: str) -> None:
        """Withdraw the release of this letter, or the last, and warn of the releases that use it."""
        release = self._record.releases.get(letter) if letter else self._record.last
        if release is None:
            raise PartrevError(
                f"it has no release {letter or 'yet'}", "See `partrev release list PATH`.", path=self._path
            )
        if release.letter in self._record.obsolete:
            raise PartrevError(f"{self._path}@{release.letter}: it is obsolete already", "There is nothing to do.")
        event = replace(
            self._event, event="obsoleted", letter=release.letter, approver=_one_line("the approver", approver)
        )
        self._add(replace(event, revision=release.revision, file=release.file))
        for record in self._known.values():
            user = record.last
            if user and user.letter not in record.obsolete and release.file in (pin.file for pin in user.pins):
                self.warnings.append(
                    f"{user.path}@{user.letter}: it is released, and uses {self._path}@{release.letter}"
                )

    def _add(self, event: ReleaseEvent) -> None:
        self._record.add(event)
        self.events.append(event)

    def _in_review(self) -> ReleaseEvent:
        if self._record.review is None:
            hint = "Run `partrev release submit` first, or `partrev release issue` to submit and approve at once."
            raise PartrevError("it is not in review", hint, path=self._path)
        return self._record.review

    def _refuse_in_review(self) -> None:
        if review := self._record.review:
            hint = "End that review first, with `partrev release approve` or `partrev release reject`."
            raise PartrevError(f"it is in review, submitted by {review.author}", hint, path=self._path)

    def _next(self, wanted: str | None) -> str:
        count = max(map(count_of, self._record.releases), default=0)
        if wanted is None:
            return letter_of(count + 1)
        letter = wanted.strip().upper()
        if not 0 < len(letter) <= 2 or not set(letter) <= set(LETTERS):
            raise PartrevError(
                f"{wanted}: not a release letter", "Use A to Y, then AA to YY, without I, O, Q, S, X or Z."
            )
        if count_of(letter) <= count:
            raise PartrevError(f"{letter} is used or passed", f"The next is {letter_of(count + 1)}.", path=self._path)
        return letter

    def _pins(self, files: Mapping[str, str]) -> tuple[Pin, ...]:
        pinned = sorted((version for version in self._tree.values() if version.path in files), key=lambda v: v.path)
        return self._with_letters([Pin(v.path, v.part, files[v.path], v.revision) for v in pinned])

    def _pins_again(self, pins: Sequence[Pin]) -> tuple[Pin, ...]:
        """What it uses may have been released during its review."""
        found = self._with_letters(pins)
        for pin in found:
            if pin.letter is None and formats.of(pin.path).rules:  # what is not built has no letter of its own
                self.warnings.append(f"{pin.path}: pinned at {pin.revision[:12]}, which is not released")
            elif pin.letter and pin.letter in self._record_of(pin).obsolete:
                self.warnings.append(f"{pin.path}: pinned at {pin.letter}, which is obsolete")
        return found

    def _with_letters(self, pins: Sequence[Pin]) -> tuple[Pin, ...]:
        """The same bytes over other parts or variables are another shape, so they do not have that letter."""
        files, found = {pin.part: pin.file for pin in pins}, []
        for pin in pins:
            release = (record := self._record_of(pin)).release_of(pin.file, files)
            release = None if release and release.changed_pins(files) else release
            found.append(replace(pin, letter=release.letter if release else None, number=(release or record).number))
        return tuple(found)

    def _record_of(self, pin: Pin) -> ReleaseHistory:
        return self._known.get(subject_of(self._known, self._tree, pin.path, pin.part) or "") or ReleaseHistory()


def _one_line(what: str, text: str) -> str:
    if not (text := _bounded(what, text)).replace("\xa0", " ").isprintable():
        raise PartrevError(f"{what} is not one line of text", "Type it again.")
    return text


def _bounded(what: str, text: str) -> str:
    if len(text) > MAX_TEXT:
        raise PartrevError(f"{what} is longer than {MAX_TEXT:,} characters", "Shorten it.")
    return typed(text).strip()


def _is_attachment(path: str) -> bool:
    """Whether it is a drawing, a mesh or another file that mostly joins a release only by `--with`."""
    return not (formats.of(path).rules or formats.of(path).has_features)


def _same(one: ReleaseEvent, other: ReleaseEvent) -> bool:
    a, b = ((e.file, e.number, e.description, [(pin.path, pin.file) for pin in e.pins]) for e in (one, other))
    return a == b
