"""What `link list`, `link find` and `propagate` say. Paths count from the root."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

# "unchecked": only the kernel could tell, and it was not asked. "off": the link, or an end of it, is suppressed.
State: TypeAlias = Literal["current", "stale", "unchecked", "failed", "off"]


@dataclass(frozen=True)
class LinkState:
    """A link, and whether its target is up to date. An assembly that cannot be read has one too, with no name."""

    assembly: str
    name: str
    rule: str = ""
    references: tuple[str, ...] = ()  # instances
    target: str = ""
    reference_parts: tuple[str, ...] = ()
    target_part: str = ""
    state: State = "current"
    text: str = ""  # what it makes, or why it failed
    hint: str = ""
    file: str = ""  # where its features are: the target's part, or one derived from it
    features: int = 0  # how many it makes
    dimensions: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> LinkState:
        """Make a state again from its fields as JSON."""
        lists = {key: tuple(value[key]) for key in ("references", "reference_parts", "warnings")}
        return cls(**{**value, **lists})

    @property
    def cause(self) -> str:
        """The link in words, as the events of its features give their cause."""
        ends = ", ".join(self.references), ", ".join(self.reference_parts)
        return f"link {self.name} of {self.assembly}, from {ends[0]} ({ends[1]})"


@dataclass(frozen=True)
class Edit:
    """A file that a propagation writes."""

    path: str
    data: bytes | None = field(repr=False)  # None deletes it
    old: bytes | None = field(repr=False)
    causes: Mapping[str, str]  # by the name of each feature that it adds, changes or removes
    cause: str  # of anything else

    @property
    def state(self) -> Literal["added", "modified", "removed"]:
        """What becomes of the file."""
        return "added" if self.old is None else "removed" if self.data is None else "modified"


@dataclass(frozen=True)
class Propagation:
    """The states of the links, each after those that shape its references, and the edits that they call for."""

    links: tuple[LinkState, ...] = ()
    edits: tuple[Edit, ...] = ()
    sources: tuple[str, ...] = ()  # the files that the edits were worked out from
    warnings: tuple[str, ...] = ()
    written: bool = False
    revision: str | None = None

    @property
    def files(self) -> dict[str, bytes | None]:
        """The new bytes by path; None for a file that goes."""
        return {edit.path: edit.data for edit in self.edits}

    @property
    def stale(self) -> tuple[LinkState, ...]:
        """The links whose targets are not up to date."""
        return tuple(link for link in self.links if link.state == "stale")

    @property
    def failed(self) -> tuple[LinkState, ...]:
        """The links that cannot be worked out."""
        return tuple(link for link in self.links if link.state == "failed")

    def to_json(self) -> dict[str, Any]:
        """Give the result as `--json` has it."""
        return {
            "links": [vars(link) for link in self.links],
            "files": [{"path": edit.path, "state": edit.state, "causes": dict(edit.causes)} for edit in self.edits],
            "warnings": list(self.warnings),
            "written": self.written,
            "revision": self.revision,
        }


@dataclass(frozen=True)
class Crossing:
    """A place where one instance goes through the web of another."""

    reference: str
    target: str
    section: str  # such as "T section"
    link: str | None = None  # that joins them already


@dataclass(frozen=True)
class Crossings:
    """The crossings of an assembly, and what could not be checked."""

    assembly: str
    crossings: tuple[Crossing, ...]
    not_checked: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """Give the result as `--json` has it."""
        return asdict(self)
