"""What `link list`, `link find` and `propagate` say. Paths count from the root."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

# "unchecked": only the kernel could tell, and it was not asked. "off": the link, or an end of it, is suppressed.
State: TypeAlias = Literal["current", "stale", "unchecked", "failed", "off"]


@dataclass(frozen=True)
class LinkState:
    """An assembly that cannot be read has one of these, with no name."""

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
        lists = {key: tuple(value[key]) for key in ("references", "reference_parts", "warnings")}
        return cls(**{**value, **lists})

    @property
    def cause(self) -> str:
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
        return "added" if self.old is None else "removed" if self.data is None else "modified"


@dataclass(frozen=True)
class Propagation:
    """Each link comes after those that shape its references."""

    links: tuple[LinkState, ...] = ()
    edits: tuple[Edit, ...] = ()
    sources: tuple[str, ...] = ()  # the files that the edits were worked out from
    warnings: tuple[str, ...] = ()
    written: bool = False
    revision: str | None = None

    @property
    def files(self) -> dict[str, bytes | None]:
        return {edit.path: edit.data for edit in self.edits}

    @property
    def stale(self) -> tuple[LinkState, ...]:
        return tuple(link for link in self.links if link.state == "stale")

    @property
    def failed(self) -> tuple[LinkState, ...]:
        return tuple(link for link in self.links if link.state == "failed")

    def to_json(self) -> dict[str, Any]:
        return {
            "links": [vars(link) for link in self.links],
            "files": [{"path": edit.path, "state": edit.state, "causes": dict(edit.causes)} for edit in self.edits],
            "warnings": list(self.warnings),
            "written": self.written,
            "revision": self.revision,
        }


@dataclass(frozen=True)
class Crossing:
    """One instance goes through the web of another."""

    reference: str
    target: str
    section: str  # such as "T section"
    link: str | None = None  # that joins them already


@dataclass(frozen=True)
class Crossings:
    assembly: str
    crossings: tuple[Crossing, ...]
    not_checked: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
