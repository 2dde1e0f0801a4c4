"""Releases, as the ledger has them: each part's events, folded to its state, its fields and its letters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from partrev.base.errors import PartrevError
from partrev.base.paths import nfc
from partrev.parts.properties import Properties
from partrev.storage.errors import DamageError
from partrev.storage.records import LedgerEntry, Tree

if TYPE_CHECKING:
    from partrev.storage.store import Store

TOPIC = "release"
LETTERS = "ABCDEFGHJKLMNPRTUVWY"  # ASME Y14.35 leaves out I, O, Q, S, X and Z, which read as digits

State: TypeAlias = Literal["in work", "in review", "released", "obsolete"]
Step: TypeAlias = Literal["submitted", "rejected", "released", "obsoleted", "fields set"]


def letter_of(count: int) -> str:
    """Give the letter of the nth release: 1 is A, 20 is Y, 21 is AA."""
    rest, last = divmod(count - 1, len(LETTERS))
    return (letter_of(rest) if rest else "") + LETTERS[last]


def count_of(letter: str) -> int:
    """Give the number that a letter stands for, as `letter_of` counts."""
    return sum((LETTERS.index(each) + 1) * len(LETTERS) ** place for place, each in enumerate(reversed(letter)))


@dataclass(frozen=True, slots=True)
class Pin:
    """One file of a release, as it was."""

    path: str
    part: str
    file: str  # the hash
    revision: str  # the one that last changed it
    letter: str | None = None  # its own release with these bytes, if it had one then
    number: str = ""


@dataclass(frozen=True, slots=True)
class Waiver:
    """A fault that a release went out with, and why."""

    path: str
    fault: str
    reason: str
    by: str


@dataclass(frozen=True, slots=True)
class ReleaseEvent:
    """One step in a part's release, as the ledger records it."""

    event: Step
    part: str
    path: str
    author: str
    time: str  # ISO 8601
    revision: str
    file: str = ""
    letter: str | None = None
    approver: str = ""
    change_order: str = ""
    reason: str = ""
    number: str = ""  # the properties: in "fields set" those that were typed, in a release also the file's own
    description: str = ""
    pins: tuple[Pin, ...] = ()  # the other files that it uses
    material: str = ""
    make_or_buy: str = ""
    supplier: str = ""
    unit_cost: str = ""
    effective: str = ""  # the date from which it is to be made, if its change order gives one
    from_serial: str = ""  # or the first serial number of the product that gets it
    waivers: tuple[Waiver, ...] = ()

    @property
    def properties(self) -> Properties:
        """The part's properties."""
        return Properties(*(getattr(self, name) for name in Properties._fields))

    def with_properties(self, properties: Properties) -> ReleaseEvent:
        """Give the event with other properties."""
        return replace(self, **properties._asdict())

    def changed_pins(self, files: Mapping[str, str]) -> list[Pin]:
        """List the pins that have other bytes in `files`, which holds hashes by part."""
        return [pin for pin in self.pins if files.get(pin.part, pin.file) != pin.file]

    def to_json(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return fields | {"pins": list(map(asdict, self.pins)), "waivers": list(map(asdict, self.waivers))}

    def to_entry(self) -> LedgerEntry:
        """Give the event as the ledger stores it."""
        data = {key: value for key, value in self.to_json().items() if key not in _IN_THE_ENTRY}
        return LedgerEntry(TOPIC, self.part, data | {"version": 1}, self.author, self.time, self.revision)

    @classmethod
    def from_entry(cls, entry: LedgerEntry) -> ReleaseEvent:
        """Read an event from the ledger. Raises DamageError for an entry that is not well formed."""
        try:
            stored = {**_NOT_ALWAYS_STORED, **entry.data}
            data = {key: stored[key] for key in cls.__dataclass_fields__ if key not in _IN_THE_ENTRY}
            data["waivers"] = tuple(Waiver(**waiver) for waiver in data["waivers"])
            data["pins"] = tuple(Pin(*(pin[key] for key in Pin.__dataclass_fields__)) for pin in data["pins"])
            if data["event"] == "released" and count_of(data["letter"]) < 1:
                raise ValueError
        except (KeyError, TypeError, ValueError) as error:
            raise DamageError(f"the release entry {entry.id[:12]} is not one that this partrev reads") from error
        return cls(part=entry.subject, author=entry.author, time=entry.time, revision=entry.revision or "", **data)


_IN_THE_ENTRY = ("part", "author", "time", "revision")
_NOT_ALWAYS_STORED = dict.fromkeys(
    ("material", "make_or_buy", "supplier", "unit_cost", "effective", "from_serial", "waivers"), ""
)


@dataclass
class ReleaseHistory:
    """The fold of one part's release events."""

    events: list[ReleaseEvent] = field(default_factory=list)
    releases: dict[str, ReleaseEvent] = field(default_factory=dict)  # by letter, oldest first
    obsolete: set[str] = field(default_factory=set)  # letters
    review: ReleaseEvent | None = None
    typed: Properties = field(default_factory=Properties)  # as people set them, which wins over the file's own
    read: Properties = field(default_factory=Properties)  # those that its last release took from the file

    @property
    def properties(self) -> Properties:
        """The properties as they stand, without a look at the file."""
        return self.typed.over(self.read)

    @property
    def number(self) -> str:
        """The part number."""
        return self.properties.number

    @property
    def description(self) -> str:
        """The line that says what it is."""
        return self.properties.description

    def add(self, event: ReleaseEvent) -> None:
        """Fold in the next event."""
        self.events.append(event)
        if event.event == "fields set":
            self.typed = event.properties
        if event.event in ("submitted", "rejected", "released"):
            self.review = event if event.event == "submitted" else None
        if event.event == "released" and event.letter:
            self.releases.setdefault(event.letter, event)
            self.read = Properties(*("" if a else b for a, b in zip(self.typed, event.properties, strict=True)))
        if event.event == "obsoleted" and event.letter:
            self.obsolete.add(event.letter)

    @property
    def last(self) -> ReleaseEvent | None:
        """The newest release, obsolete or not."""
        return next(reversed(self.releases.values()), None)

    @property
    def current(self) -> ReleaseEvent | None:
        """The newest release, unless that is obsolete."""
        return self.last if self.last and self.last.letter not in self.obsolete else None

    def chosen(self, path: str, letter: str | None) -> ReleaseEvent:
        """Give the release of this letter, or the last that is not obsolete."""
        current = [each for each in self.releases if each not in self.obsolete]
        if release := self.releases.get(letter.upper() if letter else "".join(current[-1:])):
            return release
        hint = f"Its letters are {', '.join(self.releases)}." if self.releases else "`partrev release issue` makes one."
        raise PartrevError(f"it has no {f'release {letter}' if letter else 'current release'}", hint, path=path)

    def letter_in(self, path: str, files: Mapping[str, str]) -> str:
        """Give the letter of the last release in force that `files`, hashes by path, hold with its pins; or ""."""
        for letter, release in reversed(self.releases.items()):
            pinned = {path: release.file, **{pin.path: pin.file for pin in release.pins}}
            if letter not in self.obsolete and pinned.items() <= files.items():
                return letter
        return ""

    def release_of(self, file: str, files: Mapping[str, str]) -> ReleaseEvent | None:
        """Give, of the releases with these bytes, the last of those whose pins come nearest to `files`."""
        alike = (release for release in reversed(self.releases.values()) if release.file == file)
        return min(alike, key=lambda release: len(release.changed_pins(files)), default=None)


@dataclass(frozen=True, slots=True)
class PartState:
    """Where one file of a revision stands in its release."""

    state: State
    letter: str | None  # of these bytes if they are released, else the last one given
    number: str = ""
    description: str = ""
    file: str | None = None  # the hash of what is in review, or was released as `letter`
    changed_pins: tuple[str, ...] = ()  # the paths that it pinned, and that have changed or gone since


def records(store: Store, until: ReleaseEvent | None = None) -> dict[str, ReleaseHistory]:
    """Give the release history of each part that has one: up to now, or up to and with one event."""
    found: dict[str, ReleaseHistory] = defaultdict(ReleaseHistory)
    for entry in store.ledger.entries(TOPIC):
        found[entry.subject].add(event := ReleaseEvent.from_entry(entry))
        if event == until:
            break
    return dict(found)


def subject_of(known: Mapping[str, ReleaseHistory], tree: Tree, path: str, part: str | None = None) -> str | None:
    """Give the part whose letters a path has. A file that takes a released one's place goes on with its letters."""
    part = part or next((v.part for v in tree.values() if nfc(v.path) == nfc(path)), None)
    if part in known:
        return part
    return _last_at(known, (other for other in known if other not in tree), path) or part


def record_at(store: Store, path: str) -> ReleaseHistory:
    """Give the release history of the file at this path in HEAD, else of the one that last had it."""
    known = records(store)
    tree = store.history.tree(store.history.head().revision) if known else {}
    part = subject_of(known, tree, path) or _last_at(known, known, path)
    return known.get(part or "") or ReleaseHistory()


def states(store: Store, tree: Tree) -> dict[str, PartState]:
    """Give the state of each file that has any release event, by path. Every other is in work."""
    known, found = records(store), {}
    paths = {nfc(event.path) for record in known.values() for event in record.events}
    files = pinned_files(store, tree, (event for record in known.values() for event in record.events))
    for version in tree.values():
        named = version.part in known or nfc(version.path) in paths
        if named and (record := known.get(subject_of(known, tree, version.path, version.part) or "")):
            found[version.path] = _state(record, version.file or "", files)
    return dict(sorted(found.items()))


def lost_in_shallow(store: Store, tree: Tree) -> list[str]:
    """List the released files that a shallow clone's tree lacks. It cannot see whether they were removed or moved."""
    known = records(store) if store.history.cut else {}
    paths = {nfc(version.path) for version in tree.values()}
    lost = (record for part, record in known.items() if record.current and part not in tree)
    return [record.events[-1].path for record in lost if paths.isdisjoint(nfc(each.path) for each in record.events)]


def pinned_files(store: Store, tree: Tree, events: Iterable[ReleaseEvent]) -> dict[str, str]:
    """Give, by part, the hash that each of the events' pins has in this tree; empty for one that is gone."""
    at = {version.path: version for version in tree.values()}
    found = {pin.part: tree.get(pin.part) or at.get(pin.path) for event in events for pin in event.pins}
    for part, version in found.items():
        if version and version.mode == "link":  # its pin holds the file that it leads to
            from partrev.repo.models import finder

            found[part] = finder(tree.values(), store.objects.get)(version.path)
    return {part: (version and version.file) or "" for part, version in found.items()}


def _state(record: ReleaseHistory, file: str, files: Mapping[str, str]) -> PartState:
    state: State = "in work"
    release = record.release_of(file, files)
    shown = release or record.last
    if record.review:
        state = "in review"
    elif release:
        state = "obsolete" if release.letter in record.obsolete else "released"
    held = record.review or shown
    changed = tuple(pin.path for pin in held.changed_pins(files)) if held and state != "in work" else ()
    letter = shown.letter if shown else None
    return PartState(state, letter, record.number, record.description, held.file if held else None, changed)


def _last_at(known: Mapping[str, ReleaseHistory], parts: Iterable[str], path: str) -> str | None:
    had_it = (part for part in parts if any(nfc(event.path) == nfc(path) for event in known[part].events))
    return max(had_it, key=lambda part: known[part].events[-1].time, default=None)
