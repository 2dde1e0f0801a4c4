"""A part's life: in work → in review → released → obsolete. Each step adds its events, or refuses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from partrev.base.errors import PartrevError, Refusal
from partrev.lifecycle.numbers import next_free
from partrev.lifecycle.register import Register
from partrev.lifecycle.typed import bounded, one_line
from partrev.parts import formats
from partrev.parts.properties import Properties
from partrev.repo.releases import LETTERS, Pin, ReleaseEvent, ReleaseHistory, Waiver, count_of, letter_of, subject_of
from partrev.storage.records import LedgerEntry, Version

_CLAIMS = "number"  # the ledger's topic in which two parts that want one number meet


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

    def __init__(self, register: Register, request: ReleaseRequest) -> None:
        self._register, self._path = register, (version := request.version).path
        part = register.subject(version.path)
        self._record = register.known.get(part) or ReleaseHistory()
        self._event = ReleaseEvent(
            *("submitted", part, version.path, request.author, request.time, request.revision, version.file or ""),
            change_order=one_line("the change order", request.change_order),
            reason=bounded("the reason", request.reason),
        ).with_properties(self._record.properties)
        self.events: list[ReleaseEvent] = []
        self.claims: list[LedgerEntry] = []  # of numbers, to be appended with the events
        self.warnings: list[str] = []

    def set_fields(self, values: Mapping[str, str], pattern: str = "") -> None:
        """Set properties by name. With a pattern, a part that has no number gets the next free one."""
        if pattern and self._record.number:
            self.warnings.append(f"{self._path}: it keeps its number, {self._record.number}")
        elif pattern:
            values = {**values, "number": next_free(pattern, self._register.numbers())}
        typed = self._record.typed._replace(**values)
        if typed == self._record.typed:
            return
        self._refuse_in_review()
        if other := self._claim(values.get("number", "")):
            raise PartrevError(f"{typed.number}: {other} has this part number", "Give another.")
        self._add(replace(self._event, event="fields set").with_properties(typed))

    def submit(self, files: Mapping[str, str], own: Properties, attachments: Sequence[str]) -> None:
        """Put the part in review. `files` holds the hash of each other file that the release pins, by path."""
        event = self.drafted(files, own)
        if last := self.released_as(event):
            raise PartrevError(f"unchanged since release {last}", "Commit a change to it first.", path=self._path)
        for pin in self._record.last.pins if self._record.last else ():
            version = self._register.tree.get(pin.part)
            if version and version.path not in files and (is_loose(version.path) or version.path in attachments):
                self.warnings.append(f"{version.path}: the last release pinned it, and this does not; see --with")
        self._add(event)

    def drafted(self, files: Mapping[str, str], own: Properties) -> ReleaseEvent:
        """Give the event that would submit the part. `own` are the properties that its file has."""
        self._refuse_in_review()
        if not self._record.typed.number and (other := self._claim(own.number)):
            self.warnings.append(f"{self._path}: its file calls it {own.number}, but {other} has that number")
            own = own._replace(number="")
        pinned = (self._register.versions[path] for path in sorted(files))
        pins = self._with_letters([Pin(each.path, each.part, files[each.path], each.revision) for each in pinned])
        return replace(self._event, pins=pins).with_properties(self._record.typed.over(own))

    def released_as(self, event: ReleaseEvent) -> str:
        """Give the letter of the last release, if that is in force and holds just what this event does."""
        last = self._record.current
        return (last.letter or "") if last and _content(last) == _content(event) else ""

    def reject(self) -> None:
        """End the review without a release."""
        review = self.in_review()
        self._add(replace(self._event, event="rejected", revision=review.revision, file=review.file))

    def approve(
        self, approver: str, letter: str | None, waivers: tuple[Waiver, ...], checked: ReleaseEvent | None = None
    ) -> None:
        """Release what was submitted, whatever has been committed since. `checked` is the review that was looked at."""
        review = self.in_review()
        if checked and checked != review:
            raise Refusal(f"{self._path}: it was submitted again meanwhile", "Look at it again, and approve that.")
        changed = [self._path] if review.file != self._event.file else []
        for path in changed + [pin.path for pin in review.changed_pins(self._register.pinned_files(review))]:
            self.warnings.append(f"{path}: changed since it was submitted; the release is of {review.revision[:12]}")
        event = replace(
            review,
            event="released",
            time=self._event.time,
            letter=self.next_letter(letter),
            approver=one_line("the approver", approver) or self._event.author,
            change_order=self._event.change_order or review.change_order,
            reason=self._event.reason or review.reason,
            pins=self._pins_again(review.pins),
            waivers=waivers,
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
            self._event, event="obsoleted", letter=release.letter, approver=one_line("the approver", approver)
        )
        self._add(replace(event, revision=release.revision, file=release.file))
        for record in self._register.known.values():
            user = record.current
            if user and release.file in (pin.file for pin in user.pins):
                self.warnings.append(
                    f"{user.path}@{user.letter}: it is released, and uses {self._path}@{release.letter}"
                )

    def in_review(self) -> ReleaseEvent:
        """Give the submission that is in review."""
        if self._record.review is None:
            hint = "Run `partrev release submit` first, or `partrev release issue` to submit and approve at once."
            raise PartrevError("it is not in review", hint, path=self._path)
        return self._record.review

    def next_letter(self, wanted: str | None = None) -> str:
        """Give the next letter, or check one that skips ahead."""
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

    def _add(self, event: ReleaseEvent) -> None:
        self._register.known[event.part] = self._record
        self._record.add(event)
        self.events.append(event)

    def _claim(self, number: str) -> str:
        """Take a number for this part. Gives the path of another part that has it, if one does."""
        key, event = number.casefold(), self._event
        if not number or key == self._record.number.casefold():
            return ""
        part, path = self._register.holders.get(key, (event.part, ""))
        if part != event.part:
            return path
        self._register.holders[key] = event.part, self._path
        self.claims.append(
            LedgerEntry(_CLAIMS, key, {"part": event.part, "path": self._path}, event.author, event.time)
        )
        return ""

    def _refuse_in_review(self) -> None:
        if review := self._record.review:
            hint = "End that review first, with `partrev release approve` or `partrev release reject`."
            raise PartrevError(f"it is in review, submitted by {review.author}", hint, path=self._path)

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
        known = self._register.known
        return known.get(subject_of(known, self._register.tree, pin.path, pin.part) or "") or ReleaseHistory()


def is_loose(path: str) -> bool:
    """Tell whether a file is a PDF, a mesh or another that no part uses, and that joins a release only by choice."""
    return not (formats.of(path).rules or formats.of(path).has_features)


def _content(event: ReleaseEvent) -> tuple[object, ...]:
    """What makes a release a new one. Its supplier and its cost do not."""
    return event.file, event.number, event.description, event.material, [(pin.path, pin.file) for pin in event.pins]
