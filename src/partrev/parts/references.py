"""What one file says of the other files that it uses. All of it is plain data, which the index keeps as JSON."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

from partrev.model.feature import Feature

SUMMARY_VERSION = 6  # raise it whenever the same file would give another summary

How: TypeAlias = Literal["link", "expression", "include"]


class Read(NamedTuple):
    """One thing that a file takes from another: a feature, a field of a feature, or a variable."""

    name: str  # empty for the file as a whole
    field: str = ""
    varied: bool = False  # a copy of the feature is taken, with values of its own

    def __str__(self) -> str:
        return f"{self.name}.{self.field}" if self.field else self.name


class FileReference(NamedTuple):
    """All the uses of one kind that a file makes of another."""

    how: How
    written: str  # the other file, as this one spells it
    features: tuple[str, ...] = ()  # those that refer, by label
    reads: tuple[Read, ...] = ()
    lookup: str = ""  # where `written` is no plain path: the format's own word for how `Format.locate` finds it
    candidates: tuple[str, ...] = ()  # paths, as written, that it may then stand for
    names: tuple[str, ...] = ()  # of the `features`


class Derivation(NamedTuple):
    """A derivation link of an assembly. An instance within another is written "outer.inner"."""

    name: str
    references: list[str]  # the instances that it follows
    targets: list[str]  # those that it shapes


class Summary(NamedTuple):
    """What the graph of a project needs to know of one file."""

    references: tuple[FileReference, ...] = ()
    derivations: tuple[Derivation, ...] = ()
    label: str = ""  # by which other files may name it
    bodies: tuple[str, ...] = ()  # labels that its CAD program adds to the name of an export
    problem: str = ""  # why the file could not be read
    has_joints: bool = False

    @classmethod
    def from_json(cls, stored: list[Any]) -> "Summary":
        """Make a summary again from the nested lists that JSON makes of it."""
        references = tuple(
            FileReference(
                how, written, tuple(features), tuple(map(Read._make, reads)), lookup, tuple(candidates), tuple(names)
            )
            for how, written, features, reads, lookup, candidates, names in stored[0]
        )
        return cls(references, tuple(map(Derivation._make, stored[1])), stored[2], tuple(stored[3]), *stored[4:])


class Surroundings(NamedTuple):
    """The files among which a reference is looked for. Paths count from the root."""

    paths: Collection[str]
    find: Callable[[str], str | None]  # gives a path as it is really spelt
    label_of: Callable[[str], str]


class Location(NamedTuple):
    """Where a reference leads."""

    written: str  # the path or name to tell the user
    found: str | None = None  # from the root; without it, `written` is taken for a path from the file's folder


class Problem(NamedTuple):
    """A reference that does not work."""

    kind: Literal["missing", "moved", "circular", "unreadable", "link"]
    path: str
    target: str
    text: str  # without `path`


class Stale(NamedTuple):
    """A file that was saved or exported before something that it depends on changed."""

    path: str
    kind: Literal["part", "assembly", "drawing", "export", "unchecked"]
    cause: str  # the file that changed
    text: str  # without `path`


def grouped(uses: Iterable[tuple[How, str, Feature, Read]]) -> list[FileReference]:
    """Make one reference of all the uses (how, the file as written, by which feature, of what) of one file and kind."""
    groups: dict[tuple[How, str], tuple[dict[str, str], dict[Read, None]]] = {}
    for how, written, feature, read in uses:
        features, reads = groups.setdefault((how, written), ({}, {}))
        features[feature.name], reads[read] = feature.title, None
    return [
        FileReference(*key, tuple(dict.fromkeys(features.values())), tuple(reads), names=tuple(features))
        for key, (features, reads) in groups.items()
    ]
