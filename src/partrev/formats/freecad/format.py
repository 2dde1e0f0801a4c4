"""The plug-in for a FreeCAD document."""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO

from partrev.formats.freecad.dialect import DIALECT
from partrev.model.feature import Model
from partrev.parts.edited import Edited
from partrev.parts.format import Format
from partrev.parts.link_target import LinkTarget
from partrev.parts.members import FollowLink, Members
from partrev.parts.properties import Properties
from partrev.parts.reading import Alignment, Neighbour, Reading
from partrev.parts.references import FileReference, Location, Summary, Surroundings
from partrev.parts.tracing import Tracing

if TYPE_CHECKING:
    from partrev.geometry.results import Note
    from partrev.model.expressions import Recomputed
    from partrev.model.expressions.workspace import Others
    from partrev.model.feature import Feature, Model
    from partrev.parts.dimensions import DimensionChange, DrawingVersion
    from partrev.parts.engine import Engine
    from partrev.parts.fragments import Fragmenter
    from partrev.parts.layout import Layout, LayoutRequest, Omissions
    from partrev.parts.merge_task import MergeTask
    from partrev.parts.part_source import PartSource
    from partrev.parts.repointing import Moves

# part.20240101-120000.FCBak, part.FCStd1, part.FCStd.<uuid> from a save that broke off, and part.FCStd.zip.
_OTHER_FORMS = r"(?i:\.(fcbak|fcstd\d+|fcstd\.[-0-9a-f]{36}|fcstd\.zip))$|(^|[/\\])Document\.xml$"


class FreeCADFormat(Format):
    """FreeCAD's `.FCStd` documents."""

    name = "freecad"
    title = "a FreeCAD document"
    dialect = DIALECT
    takes_settings_in = "model"
    is_text = False
    merges_by_feature = True
    merges_in_git = True
    is_zip = True
    reload_hint = "if it is open in FreeCAD, reload it (File → Revert) before you save there"
    rules = "partrev.formats.freecad.builders.rules"
    engine_hint = "To let your own FreeCAD do it, run `partrev config --global engine.freecad PATH`."
    holds = "part"
    has_members = True
    source_endings = (".fcstd",)
    self_contained = True
    saves_results = True

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.freecad.reader import read

        return read(data, path, neighbour)

    def glance(self, file: BinaryIO, path: str) -> tuple[str, ...] | None:
        from partrev.formats.freecad.reader import glance

        return glance(file.read(), path)

    def align(self, old: Reading, new: Reading) -> Alignment:
        from partrev.formats.freecad.align import align_documents

        return align_documents(old, new)

    def unwrapped(self, path: str, load: Callable[[], bytes], neighbour: Neighbour) -> bytes | None:
        if not re.search(_OTHER_FORMS, path):
            return None
        from partrev.formats.freecad.forms import as_fcstd

        return as_fcstd(load(), path, neighbour)

    def read_to_build(self, source: "PartSource", settings: Sequence[str], variant: str) -> tuple[Reading, list[str]]:
        from partrev.formats.freecad.builders.variants import variant_settings

        return source.reading, [*settings, *variant_settings(variant, source.reading.model)]

    def recompute(self, saved: Model, settings: Sequence[str], others: "Others") -> "Recomputed":
        from partrev.formats.freecad.defaults import choices_of
        from partrev.formats.freecad.reactions import reactions_of
        from partrev.model.expressions import recompute

        return recompute(saved, settings, None, choices_of, _measure, others, reactions_of)

    def doubts(self, saved: Reading, recomputed: Callable[[], Model]) -> "dict[str, Note]":
        from partrev.formats.freecad.builders.revalued import revalued

        return revalued(saved.model, recomputed(), saved.touched)

    def with_settings(
        self, data: bytes, path: str, neighbour: Neighbour, settings: Sequence[str], *, verify: bool = False
    ) -> Edited:
        from partrev.formats.freecad.settings import with_settings

        return with_settings(data, path, neighbour, settings, verify=verify)

    def placed(self, source: "PartSource", request: "LayoutRequest") -> "Layout":
        from partrev.formats.freecad.layout import document_layout

        return document_layout(source, request)

    def omissions(self, source: "PartSource", solids: Sequence[str]) -> "Omissions":
        from partrev.formats.freecad.layout import omissions

        return omissions(source, solids)

    def steps(self, model: "Model") -> "list[Feature]":
        from partrev.formats.freecad.replay import steps_of

        return steps_of(model)

    def references(self, source: "PartSource") -> Summary:
        from partrev.formats.freecad.references import summary_of

        return summary_of(source)

    def repointed(self, source: "PartSource", path: str, moves: "Moves") -> bytes:
        from partrev.formats.freecad.repointing import repointed

        return repointed(source.data, path, moves)

    def locate(self, reference: FileReference, path: str, around: Surroundings) -> Location:
        from partrev.formats.freecad.references import locate

        return locate(reference, path, around)

    def members(self, model: Model, path: str, follow: FollowLink) -> Members:
        from partrev.formats.freecad.builders.members import DocumentMembers

        return DocumentMembers(model, path, follow)

    def properties(self, source: "PartSource", name: str) -> Properties:
        from partrev.formats.freecad.properties import properties_of

        return properties_of(source.reading.model, name)

    def dimension_changes(
        self, old: "DrawingVersion", new: "DrawingVersion", reached: Sequence[str]
    ) -> "list[DimensionChange]":
        from partrev.formats.freecad.drawings.changes import dimension_changes

        return dimension_changes(old, new, reached)

    def engine(self) -> "Engine | None":
        from partrev.base.config import settings
        from partrev.parts.consent import may_run_engine

        own = settings(None) if may_run_engine() else {}  # never a repository's: a clone must not turn it on
        if not own.get("engine.freecad"):
            return None
        from partrev.formats.freecad.engine.program import FreeCADEngine

        return FreeCADEngine(own["engine.freecad"], own.get("engine.timeout", ""))

    def fragmenter(self, path: str) -> "Fragmenter":
        from partrev.formats.freecad.fragments import DocumentFragmenter

        return DocumentFragmenter(path)

    def outdated(self, edited: Model, saved: Reading) -> set[str]:
        from partrev.formats.freecad.staleness import stale_features

        outward = (each.name for each in edited.features if any(link.file for link in each.links()))
        return stale_features(edited.features, saved.model, [*outward, *saved.touched])

    def merge(self, task: "MergeTask") -> bytes:
        from partrev.formats.freecad.merge.documents import merge_documents

        return merge_documents(task)

    def align_files(self, old: "PartSource", new: "PartSource") -> Alignment:
        from partrev.formats.freecad.archive import Archive
        from partrev.formats.freecad.unread import examine

        return examine(old.reading, new.reading, (Archive(old.data, old.path), Archive(new.data, new.path)))

    def tracing(self) -> Tracing:
        from partrev.formats.freecad.tracing import DocumentTracing

        return DocumentTracing()

    def link_target(self) -> type[LinkTarget]:
        from partrev.formats.freecad.link_target import FreeCADTarget

        return FreeCADTarget


def _measure(*arguments: Any) -> Any:
    from partrev.geometry.solver import measure  # slow to load, and seldom needed

    return measure(*arguments)


FORMAT = FreeCADFormat()
