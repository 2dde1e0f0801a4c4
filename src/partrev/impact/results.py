"""What a change touches: plain data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from partrev.geometry.results import Body
    from partrev.model.frame import Vector
    from partrev.parts.dimensions import DimensionChange
    from partrev.parts.file_tree import FileTree
    from partrev.parts.references import Problem

Verdict: TypeAlias = Literal["changes", "same", "fails", "not checked"]
Kind: TypeAlias = Literal["part", "assembly", "drawing", "export", "values", "file"]
Action: TypeAlias = Literal["use as is", "rework", "scrap", "unknown"]
# Volumes in mm³, by the file that each comes from and the density that this file gives it.
Shares: TypeAlias = dict[tuple[str, float | None], float]


@dataclass(frozen=True)
class Lump:
    """Material to remove or to add, in the coordinates of the part as it was made."""

    volume: float
    box: tuple[Vector, Vector]
    depth: float  # the greatest distance there between the old surface and the new
    features: tuple[str, ...] = ()  # those of the new part that bound it, by label


@dataclass(frozen=True)
class Disposition:
    """What becomes of a part that was made before the change."""

    action: Action
    reason: str
    remove: tuple[Lump, ...] = ()
    add: tuple[Lump, ...] = ()


@dataclass(frozen=True)
class Advice:
    """A word on a part from another field, such as whether its process plan holds. Every report prints it."""

    topic: str  # "Process plan"
    verdict: str
    lines: tuple[str, ...] = ()


@dataclass(frozen=True)
class Batch:
    """One row of the stock list, with what becomes of it."""

    path: str
    quantity: float
    unit_cost: float | None
    rework_cost: float | None  # for one piece
    revision: str  # that it was made to; empty for the state before the change
    disposition: Disposition
    owner: str = ""
    number: str = ""  # of its part
    description: str = ""

    @property
    def value(self) -> float | None:
        """What the batch cost, where its unit cost is known."""
        return None if self.unit_cost is None else self.quantity * self.unit_cost

    @property
    def cost_each(self) -> float | None:
        """What the change costs for one piece: its unit cost if it is scrap, or its rework. None where unknown."""
        return {"scrap": self.unit_cost, "rework": self.rework_cost, "use as is": 0.0}.get(self.disposition.action)

    @property
    def cost(self) -> float | None:
        """What the change costs for the whole batch, where that is known."""
        return None if self.cost_each is None else self.quantity * self.cost_each


@dataclass(frozen=True)
class Clash:
    """Two members of an assembly that the change brings into each other, or too near."""

    assembly: str
    first: str
    second: str
    kind: Literal["interference", "clearance"]
    old: float | None  # the common volume in mm³, or the gap in mm; None where one of them is new
    new: float
    at: Vector
    text: str


@dataclass(frozen=True)
class Move:
    """A member of an assembly that stands elsewhere after the change."""

    member: str
    distance: float  # of its origin, in mm
    angle: float  # in degrees
    free: bool  # its joints would allow other places too
    text: str


@dataclass
class Affected:
    """One file that changed, or that the change reaches."""

    path: str
    via: tuple[str, ...]  # the chain of files from the changed one to the one that this uses
    reason: str
    kind: Kind = "part"
    causes: tuple[str, ...] = ()  # every file through which the change comes to it directly
    old_path: str = ""  # of a file that was moved
    features: tuple[str, ...] = ()  # those that are reached, by label
    drawings: tuple[str, ...] = ()  # its TechDraw pages that are reached
    stale: bool = False  # its saved shape, its drawing or the export itself is from before the change
    verdict: Verdict | None = None  # None where nothing was rebuilt
    detail: str = ""
    changes: tuple[str, ...] = ()  # in plain words
    volume: tuple[float, float] | None = None  # before and after, in mm³
    mass: tuple[float, float] | None = None  # in kg
    disposition: Disposition | None = None
    owner: str = ""
    release: str = ""  # its latest letter
    released_as: str = ""  # the letter under which this change is released already
    advice: tuple[Advice, ...] = ()
    number: str = field(default="", kw_only=True)
    description: str = field(default="", kw_only=True)
    moves: tuple[Move, ...] = field(default=(), kw_only=True)
    dimensions: tuple[DimensionChange, ...] = field(default=(), kw_only=True)  # of its drawings, the gravest first
    remade: tuple[str, ...] = field(default=(), kw_only=True)  # the changes to its material and its threads
    same_shape: bool = field(default=False, kw_only=True)  # those are all that changes
    unweighed: tuple[str, ...] = field(default=(), kw_only=True)  # the files whose density its mass would need
    shares: tuple[Shares, Shares] | None = field(default=None, repr=False, compare=False, kw_only=True)
    bodies: tuple[list[Body], list[Body]] | None = field(default=None, repr=False, compare=False)  # its own solids

    @property
    def needs_letter(self) -> bool:
        """Whether it needs a new release: it is released without this change, and may not be the same."""
        return bool(self.release) and not self.released_as and self.verdict != "same"

    def to_json(self) -> dict[str, Any]:
        """Give the facts as `--json` has them. What does not apply is left out."""
        facts = {word: value for word, value in vars(self).items() if value and word not in ("bodies", "shares")}
        facts |= {"disposition": asdict(self.disposition)} if self.disposition else {}
        facts |= {"advice": [asdict(each) for each in self.advice]} if self.advice else {}
        facts |= {"dimensions": [asdict(each) for each in self.dimensions]} if self.dimensions else {}
        facts |= {"moves": [asdict(each) for each in self.moves]} if self.moves else {}
        facts |= {"needs_letter": self.needs_letter} if self.release else {}
        return {"path": self.path, "via": self.via, "reason": self.reason, "verdict": self.verdict, **facts}


class Total(NamedTuple):
    """The stock that has one fate."""

    pieces: float
    value: float  # of those that have a unit cost
    unpriced: float  # pieces that have none


class Heading(NamedTuple):
    """What a manager knows a change by."""

    project: str
    change: str
    authors: tuple[str, ...]
    date: str
    facts: Mapping[str, str] = {}  # any others, by their titles


@dataclass
class Impact:
    """The answer to a question about a change, or about what depends on a file."""

    title: str  # the question, in words
    changed: list[Affected]
    affected: list[Affected]  # by the changed files, which are not among them
    broken: list[Problem] = field(default_factory=list)  # by the change
    clashes: list[Clash] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    stock: list[Batch] = field(default_factory=list)
    currency: str = ""
    of_a_change: bool = False  # else it only says what depends on a file
    rebuilt: bool = False
    assumptions: Mapping[str, float | None] = field(default_factory=dict)  # tolerance and clearance in mm; density
    is_as_now: bool = False  # a what-if that supposes only the present values
    heading: Heading | None = None
    # Of one that was kept, and so has no solids: gives the files before and after, from which to draw it.
    trees: Callable[[], tuple[FileTree, FileTree]] | None = field(default=None, repr=False, compare=False)
    uncounted: list[str] = field(default_factory=list)  # the rows of the stock list that fit no part

    @property
    def parts(self) -> list[Affected]:
        """The files that changed, then those that they affect."""
        return [*self.changed, *self.affected]

    @property
    def ok(self) -> bool:
        """Whether nothing breaks, fails or collides."""
        fails = any(part.verdict == "fails" for part in self.parts)
        return not (self.broken or self.clashes or fails or self.wrong_dimensions)

    @property
    def wrong_dimensions(self) -> list[tuple[str, DimensionChange]]:
        """The dimensions that no recompute will put right, each with its file."""
        return [(part.path, each) for part in self.parts for each in part.dimensions if each.is_fault]

    def counts(self) -> Counter[str]:
        """Count the parts by verdict."""
        return Counter(part.verdict for part in self.parts if part.verdict)

    def totals(self) -> dict[str, Total]:
        """Sum up the stock by what becomes of it."""
        totals: dict[str, Total] = {}
        for batch in self.stock:
            pieces, value, unpriced = totals.get(batch.disposition.action, (0, 0, 0))
            unpriced += batch.quantity if batch.value is None else 0
            totals[batch.disposition.action] = Total(pieces + batch.quantity, value + (batch.value or 0), unpriced)
        return totals

    def to_json(self) -> dict[str, Any]:
        """Give the answer as `--json` has it."""
        return {
            "title": self.title,
            "ok": self.ok,
            "rebuilt": self.rebuilt,
            "counts": dict(self.counts()),
            "changed": [part.to_json() for part in self.changed],
            "affected": [part.to_json() for part in self.affected],
            "broken": [problem._asdict() for problem in self.broken],
            "clashes": [asdict(clash) for clash in self.clashes],
            "stock": [asdict(batch) | {"value": batch.value, "cost": batch.cost} for batch in self.stock],
            "totals": {action: total._asdict() for action, total in self.totals().items()},
            "cost": sum(batch.cost or 0 for batch in self.stock),
            "uncounted": self.uncounted,
            "currency": self.currency,
            "assumptions": dict(self.assumptions),
            "not_checked": self.not_checked,
        }


# Is given each part as soon as it has been judged, with the clashes in it.
Told: TypeAlias = Callable[[Affected, list[Clash]], None]
