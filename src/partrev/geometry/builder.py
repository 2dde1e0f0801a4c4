"""How a file format plugs into the evaluator.

The module that `Format.rules` names has a subclass of `Rules` called `RULES`. A builder is a pure function of its
`Job`: whatever it reads there is recorded, and is part of its cache key.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

from partrev.geometry.brep import read_brep
from partrev.geometry.document import is_resaved
from partrev.geometry.errors import BuildError
from partrev.geometry.measures import Box
from partrev.geometry.naming import numbered
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape
from partrev.model.feature import Feature, Model, Operation, Value
from partrev.model.frame import Frame


@dataclass(frozen=True)
class Built:
    """What a builder gives: a finished `shape`, or a `tool` for the evaluator to join, or neither.

    With no `shape`, the feature's shape is the solid before it joined with `tool` by `op`; with no tool either, it is
    that solid unchanged. Shapes and tools are already placed: `frame` is only there for other builders to read.
    """

    shape: Shape | None = None
    tool: Shape | None = None
    op: Operation = ""
    unify: bool = False  # merge faces that lie on one surface, after the join
    first_solid: bool = False  # where the join leaves several solids, keep only the first
    one_solid: bool = False  # where it leaves several, fail
    fuzzy: float = 0  # for the join: see booleans.AUTO
    frame: Frame = field(default_factory=Frame)
    facts: Mapping[str, Value] = field(default_factory=dict)  # plain JSON, for other builders and `Rules.review`
    notes: tuple[Note, ...] = ()


class Recorder(Protocol):
    """Answers a builder's questions, and records them."""

    def ask(self, scope: tuple[str, ...], question: str, name: str) -> Any: ...

    def kept(self, scope: tuple[str, ...], name: str, topic: str, find: Callable[[], str]) -> str: ...


class View:
    """A document as a builder may read it. Reading a feature that failed ends the builder too."""

    def __init__(self, source: Recorder, scope: tuple[str, ...] = ()) -> None:
        self._source = source
        self._scope = scope

    def __eq__(self, other: object) -> bool:
        return isinstance(other, View) and (self._source, self._scope) == (other._source, other._scope)

    def __hash__(self) -> int:
        return hash(self._scope)

    def _ask(self, question: str, name: str) -> Any:
        return self._source.ask(self._scope, question, name)

    def definition(self, name: str) -> Feature | None:
        """Give a feature without its label and expressions, whose values are in the parameters already."""
        feature: Feature | None = self._ask("definition", name)
        return feature

    def context_of(self, name: str) -> Value:
        """Give `Rules.context` of a feature."""
        return self._ask("context", name)

    def outputs(self) -> list[str]:
        """List the features whose shapes are the document's solids."""
        names: list[str] = self._ask("outputs", "")
        return names

    def review(self) -> list[Note]:
        """Give what the checks of the document's own solids find."""
        return [Note(**note) for note in self._ask("review", "")]

    def revalued(self) -> dict[str, Note]:
        """Give `Document.revalued`: the features whose formulas give other values than were saved."""
        return {name: Note(**note) for name, note in self._ask("revalued", "").items()}

    def built(self, name: str) -> Built:
        """Give what a feature's builder gave. This needs no join, and does not change with the solid before it."""
        built: Built = self._ask("built", name)
        return built

    def frame(self, name: str) -> Frame:
        """Give a feature's frame. Unlike `built(name).frame`, this makes the caller depend on the frame alone."""
        frame: Frame = self._ask("frame", name)
        return frame

    def facts(self, name: str) -> Mapping[str, Value]:
        """Give a feature's facts. The caller then depends on these alone, and no shape is loaded."""
        facts: Mapping[str, Value] = self._ask("facts", name)
        return facts

    def shape(self, name: str) -> Shape | None:
        """Give a feature's finished shape."""
        shape: Shape | None = self._ask("shape", name)
        return shape

    def bounds(self, name: str) -> Box | None:
        """Give a box around a feature's shape, not always tight. It needs no join, and no cut changes it."""
        box: Box | None = self._ask("bounds", name)
        return box

    def saved(self, name: str) -> bytes | None:
        """Give the BREP bytes that the CAD program saved for a feature."""
        data: bytes | None = self._ask("saved", name)
        return data

    def file(self, path: str) -> bytes | None:
        """Give the bytes of a file beside the document."""
        data: bytes | None = self._ask("file", path)
        return data

    def kept(self, compare: Callable[[View, str], str], name: str) -> str:
        """Call `compare`, or take its answer from the cache. It may read only that feature's shape and saved shape."""
        return self._source.kept(self._scope, name, compare.__qualname__, lambda: compare(self, name))

    @property
    def before(self) -> View:
        """The document as it was saved, without the edits of this build."""
        return View(self._source, (*self._scope, ""))

    def document(self, path: str) -> View:
        """Open another document, by the path that a link gives. An empty path gives this one."""
        return View(self._source, (*self._scope, path)) if path else self


class Job(View):
    """One feature to build."""

    def __init__(self, source: Recorder, feature: Feature, context: Value, previous: str | None) -> None:
        super().__init__(source)
        self.feature = feature
        self.context = context
        self.previous = previous
        self.notes: list[Note] = []  # for whatever the builder calls to leave a warning in

    def previous_shape(self) -> Shape | None:
        """Give the solid before this feature. A builder that reads it is run again after every earlier edit."""
        return self.shape(self.previous) if self.previous else None

    def previous_bounds(self) -> Box | None:
        """Give a box around the solid before this feature, which is all that a tool needs to reach through it."""
        return self.bounds(self.previous) if self.previous else None


Builder: TypeAlias = Callable[[Job], Built]


class Rules:
    """What the features of one model mean. Only `outputs` and `builder` have no default."""

    # Whether an output that the kernel's check finds invalid fails, or only gets a note.
    strict = False

    def __init__(self, model: Model) -> None:
        self.model = model

    def outputs(self) -> Mapping[str, str]:
        """Map each name to report to the feature to build. Those whose shape holds a solid are the part's solids."""
        raise NotImplementedError

    def builder(self, feature: Feature) -> Builder | None:
        """Choose a feature's builder, also if it is suppressed. None takes the saved shape, as Unsupported does."""
        raise NotImplementedError

    def previous(self, feature: Feature) -> str | None:
        """Name the feature whose solid this one goes on from."""
        return next((link.feature for link in feature.links() if link.relation == "previous"), None)

    def context(self, feature: Feature) -> Value:
        """Give, as plain JSON, whatever else of the model the builder needs, such as the body that holds it."""
        return None

    def needs(self, feature: Feature) -> Iterable[str]:
        """Name the features through which an edit reaches this one, and so makes its saved shape stale."""
        return (link.feature for link in feature.links() if not link.file)

    def altered(self, old: Feature, new: Feature) -> Iterable[str]:
        """Name the features whose shape an edit of this one may change at first hand."""
        return [] if is_resaved(old, new) else [new.name]

    def from_saved(self, job: Job) -> Built:
        """Take a feature as the file saved it."""
        data = job.saved(job.feature.name)
        if not data:
            raise BuildError("the file holds no saved shape for it", "Recompute and save it in its CAD program.")
        return Built(numbered(read_brep(data), job.feature.name), frame=job.feature.frame)

    def makes_solid(self, feature: Feature) -> bool:
        """Tell whether it is a fault if this output comes out empty."""
        return False

    def is_recomputed(self, feature: Feature) -> bool:
        """Tell whether an edit that reaches the feature must leave it whole, even if no output needs it."""
        return False

    def is_one_solid(self, feature: Feature) -> bool:
        """Tell whether this output is due to be exactly one solid."""
        return False

    def review(self, view: View, output: str, shape: Shape) -> Iterable[Note]:
        """Check the finished shape of the feature `output`. Each note names its feature."""
        return ()

    def places(self, view: View) -> Mapping[str, Frame]:
        """Solve the joints of its assemblies, and give the new placement of each member that they move."""
        return {}

    def reworded(self, notes: list[Note]) -> list[Note]:
        """Edit all the notes of a build, to drop those that say one thing twice or to add a remedy."""
        return notes
