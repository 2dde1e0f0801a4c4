"""The interface between partrev and a file format."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, Literal

from partrev.base.errors import BadFileError, PartrevError
from partrev.base.paths import beside
from partrev.model.dialect import NEUTRAL
from partrev.model.feature import Model
from partrev.parts.edited import Edited
from partrev.parts.opaque import Opaque
from partrev.parts.properties import Properties
from partrev.parts.reading import Alignment, Neighbour, Reading
from partrev.parts.references import FileReference, Location, Summary, Surroundings

if TYPE_CHECKING:
    from partrev.geometry.faces.graph import FaceGraph
    from partrev.geometry.results import Body, Note, Solid
    from partrev.model.differences import PartDiff
    from partrev.model.expressions import Recomputed
    from partrev.model.expressions.workspace import Others
    from partrev.model.feature import Feature
    from partrev.parts.dimensions import DimensionChange, DrawingVersion
    from partrev.parts.engine import Engine
    from partrev.parts.fragments import Fragmenter
    from partrev.parts.layout import Layout, LayoutRequest, Omissions
    from partrev.parts.link_target import DerivedParts, LinkTarget
    from partrev.parts.members import FollowLink, Members
    from partrev.parts.merge_task import MergeTask
    from partrev.parts.part_source import PartSource
    from partrev.parts.repointing import Moves
    from partrev.parts.tracing import Tracing


class Format:
    """All that the rest of partrev may ask of a file format. An instance of this class itself stands for a plain file.

    A plug-in overrides what it supports. It imports its other modules inside its methods, so that asking a simple
    question of a format loads neither its reader nor the kernel.
    """

    name = ""  # as events and JSON have it
    title = "a plain file"  # as a sentence has it
    dialect = NEUTRAL  # what its features and fields mean; `dialect_of(model)` gives it too

    # Reading

    counts_from_link = False  # opened through a symbolic link, it looks for other files beside that link
    has_installed_libraries = False  # a file that it names outside the repository is looked for among those installed
    self_contained = False  # its reader looks at no other file, so equal bytes give equal models
    saves_results = False  # a file holds the shapes, and the failures, of its last recompute
    tolerates_damage = False  # a file that holds no part is committed as a blob, not refused
    reads_slowly = False  # its reader needs the kernel, so its events are made when first needed, not at a commit

    def glance(self, file: BinaryIO, path: str) -> tuple[str, ...] | None:
        """Check a file whose events can wait: a large one, or any that `reads_slowly`. Gives its warnings.

        It raises wherever `read` would refuse the file. None where only reading it tells.
        """
        return None

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        """Read a file into a model. Raises BadFileError where the file is at fault."""
        raise BadFileError(f"{self.title} is not read as a part", path=path)

    def unwrapped(self, path: str, load: Callable[[], bytes], neighbour: Neighbour) -> bytes | None:
        """Find one of its files, by content, in a file with another ending: a backup, say. None where there is none."""
        return None

    # Building

    rules = ""  # the module whose `RULES` build it in the kernel's worker

    def read_to_build(self, source: "PartSource", settings: Sequence[str], variant: str) -> tuple[Reading, list[str]]:
        """Give the reading that a build starts from, and the settings that `recompute` has still to make in it.

        `variant` is empty, unless one of its builders asked for a copy of the file with other values.
        """
        return source.reading, list(settings)

    def recompute(self, saved: Model, settings: Sequence[str], others: "Others") -> "Recomputed":
        """Make the settings in a model, and work out its formulas. `others` gives the files that they read."""
        from partrev.model.expressions import recompute

        return recompute(saved, settings, others=others)

    def doubts(self, saved: Reading, recomputed: Callable[[], Model]) -> "dict[str, Note]":
        """Say, by feature, where its formulas give other values than were saved. `recomputed` has had no settings."""
        return {}

    # Settings

    # Where a what-if makes its settings: in the "file", whose text other files read, or in the "model" alone.
    takes_settings_in: Literal["file", "model"] | None = None
    unsettable_hint = "Change it in the program that made it."  # where `with_settings` is not supported

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        """Write settings, each `NAME.FIELD=VALUE`, into a file's bytes, and keep all else in it.

        With `verify`, raises PartrevError where a rebuild or a compiler shows that they break the part.
        """
        raise PartrevError("it has no values that `set` can change", self.unsettable_hint, path=path)

    # Comparing

    def align(self, old: Reading, new: Reading) -> Alignment:
        """Take the differences that the CAD program made by itself out of two readings of this format."""
        return Alignment(old.model, new.model)

    def align_files(self, old: "PartSource", new: "PartSource") -> Alignment:
        """Align two files as `align` does, and add what differs in their bytes that their models do not hold."""
        return self.align(old.reading, new.reading)

    def compare(self, old: Reading | None, new: Reading | None, path: str) -> "PartDiff | None":
        """Compare two versions in the format's own way, where it has no tree of features. None: compare the trees.

        A side is None for a file that is added or removed. List unchanged features too, each with its `old_name`:
        history follows a feature by that. Where only models are at hand, as in a commit, a reading has no `shapes`.
        """
        return None

    compares_used_files = False  # a file's diff tells what changed in the files that it takes its parts from

    def compare_files(self, old: "PartSource", new: "PartSource") -> "PartDiff | None":
        """Compare two of its files where their models do not tell all. None: align the models, and compare those."""
        return None

    def compare_briefly(self, old: "PartSource", new: "PartSource") -> "PartDiff | None":
        """Give the same changes sooner, by leaving out unchanged features. None where that gains nothing."""
        return None

    def read_ahead(self, sources: "Sequence[PartSource]") -> None:
        """Do the slow part of reading these files side by side, since they are about to be compared."""

    def read_bodies(self, bodies: "Sequence[Body]", unit: str) -> Reading:
        """Read another part's solids as though they had been exported to this format, which has no history."""
        raise BadFileError(f"{self.title} is compared only with its like", "Export the other part to that format.")

    def bodies(self, source: "PartSource") -> "tuple[list[Body], list[str]] | None":
        """Give the solids that the file itself holds, each in its place, and what was not read. None: build them."""
        return None

    def measure(self, source: "PartSource") -> "Sequence[Solid] | None":
        """Measure the file's solids without the kernel, for `diff --geometry`. None: build them."""
        return None

    # Merging

    is_text = True  # so all that a file names of another can be found among its words
    merges_by_feature = False  # whether `merge` can take some of a side's features and leave the rest
    companions: tuple[str, ...] = ()  # the endings of plain files that go with its parts, and that `merge` takes too

    def merge(self, task: "MergeTask") -> bytes:
        """Merge three versions of a file, and leave the conflicts and the rebuild's verdict in the task.

        The bytes count only if the task is then decided. By default, the file conflicts as a whole.
        """
        task.refuse("file", "both sides changed it, and such a file merges only as a whole")
        return b""

    # References and impact

    # What its files are to `impact`. Only a "part" or an "assembly" is rebuilt, and an "assembly" only places others.
    holds: Literal["file", "values", "part", "assembly"] = "file"
    has_members = False  # its files may place parts, as an assembly does
    source_endings: tuple[str, ...] = ()  # of its files from which others are exported
    opaque: Mapping[str, Opaque] = {}  # by ending, the plain files that make parts in a way that partrev cannot read
    library_endings: tuple[str, ...] = ()  # of plain files that its files include, and that may include others

    @property
    def has_features(self) -> bool:
        """Whether a change can be followed inside one of its files, from feature to feature."""
        return self.holds != "file" and self.dialect.has_history

    def references(self, source: "PartSource") -> Summary:
        """Say which other files a file uses. It is asked of every file, so it calls for no more than it needs."""
        return Summary()

    def repointed(self, source: "PartSource", path: str, moves: "Moves") -> bytes:
        """Give the bytes of the file at `path`, with its references respelt for these moves.

        This serves any text that has its paths in quotes. A name that is looked up elsewhere, as a library's is, stays.
        """
        from partrev.parts.repointing import repointed_text

        def is_beside(reference: FileReference) -> bool:
            wanted = beside(path, reference.written)
            return not reference.lookup or wanted in moves.paths or source.neighbour(reference.written) is not None

        named = [each.written for each in self.references(source).references if is_beside(each)]
        return repointed_text(source.data, path, moves, named)

    def locate(self, reference: FileReference, path: str, around: Surroundings) -> Location | None:
        """Find where a reference that has a `lookup` leads. None where it needs no file of the project."""
        return Location(reference.written)

    def members(self, model: Model, path: str, follow: "FollowLink") -> "Members":
        """Give the parts, instances and assemblies that a file places."""
        from partrev.parts.members import Members

        return Members(model, path, follow)

    def occurrences(self, source: "PartSource") -> "Members | None":
        """Give the parts that a file lists for a bill, where it is built as one and so has no `members`."""
        return None

    def properties(self, source: "PartSource", name: str) -> Properties:
        """Give what the file itself says of one member, or of the whole file if none is named."""
        return Properties()

    def tracing(self) -> "Tracing":
        """Give the rules by which a change travels through its features."""
        from partrev.parts.tracing import Tracing

        return Tracing()

    def dimension_changes(
        self, old: "DrawingVersion", new: "DrawingVersion", reached: Sequence[str]
    ) -> "list[DimensionChange]":
        """Say what a change does to the dimensions among the `reached` features of a file with drawings."""
        return []

    # Its own CAD program

    engine_hint = ""  # how a user names that program

    def engine(self) -> "Engine | None":
        """Give the program, if this user has named one and it may run here."""
        return None

    def outdated(self, edited: Model, saved: Reading) -> set[str]:
        """Name the features whose saved shapes may not hold, after edits to this file or to those that it uses."""
        return set(edited.by_name)

    def fragmenter(self, path: str) -> "Fragmenter | None":
        """Give what applies the program's journal to the file at this path. None where it keeps no journal."""
        return None

    # Assemblies and viewing

    def placed(self, source: "PartSource", request: "LayoutRequest") -> "Layout":
        """Give the bodies that a file shows, each with its placement. Pictures, pages and packages are made of these.

        A format that builds in the kernel returns `parts.placing.built_layout(source, request)`. One that holds
        triangles needs no B-rep, and returns

            Layout([Placed(TriangleMesh(name, label, points, triangles, changed), matrix, holders=(name,)), ...])

        `name` is that of the model's feature for the mesh, whose class in the diff gives the colour. A comparison pairs
        the meshes of two versions by their last holder, and colours the triangles that `changed` picks out.
        """
        from partrev.parts.layout import Layout

        return Layout()

    def omissions(self, source: "PartSource", solids: Sequence[str]) -> "Omissions":
        """Say what the file shows beyond the solids of these names, which its build gave."""
        from partrev.parts.layout import Omissions

        return Omissions()

    def steps(self, model: "Model") -> "list[Feature]":
        """List the features that a replay stops at, in the order in which they build the part."""
        return []

    # Machining and recognition

    def annotations(self, source: "PartSource") -> tuple[list[Model], list[str]]:
        """Give the dimensions and tolerances in the file itself, as `model.annotations`, and what was not read."""
        return [], []

    def new_demands(self, old: "PartSource", new: "PartSource") -> list[str]:
        """Name the changes to a file's own tolerances and notes that a piece made to the old file may not meet."""
        return []

    def listed_faces(self, source: "PartSource") -> "tuple[FaceGraph, list[str]] | None":
        """Give the faces in the order in which the file lists them, and what was not read. None: ask the kernel."""
        return None

    def writer(self) -> "Callable[[Sequence[dict[str, Any]]], bytes] | None":
        """Give the function that writes the features that `recover` found as a new file. Only one format has it."""
        return None

    # Derivation links

    def link_target(self) -> "type[LinkTarget] | None":
        """Give the class that writes links' cuts into its files. Without one, the cuts go into a derived part."""
        return None

    def derived_parts(self) -> "DerivedParts":
        """Give the maker of derived parts for the instances of its assemblies."""
        raise PartrevError(f"{self.title} has no derivation links")

    # History and vaults

    merges_in_git = False  # git is to merge its files by `merge`; else it takes two edits of one for a conflict
    source_code_endings: tuple[str, ...] = ()  # of its files that git is left to diff and merge by lines
    is_readable_text = False  # a file that does not read is still worth showing line by line
    is_zip = False  # so git may hold a file as the text of the filter Zippey
    reload_hint = ""  # for a file that was replaced, where its program would not notice and its next save would undo it
