"""The plug-in for a STEP, IGES or BREP file."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import TYPE_CHECKING, BinaryIO

from partrev.base.errors import PartrevError
from partrev.formats.step.dialect import DIALECT
from partrev.model.feature import Feature, Model
from partrev.parts.format import Format
from partrev.parts.properties import Properties
from partrev.parts.reading import Neighbour, Reading
from partrev.parts.references import FileReference, Summary

if TYPE_CHECKING:
    from partrev.geometry.faces.graph import FaceGraph
    from partrev.geometry.results import Body
    from partrev.model.differences import PartDiff
    from partrev.parts.layout import Layout, LayoutRequest
    from partrev.parts.members import Members
    from partrev.parts.part_source import PartSource


class StepFormat(Format):
    """STEP, IGES and BREP files, which hold shapes without a history."""

    name = "step"
    title = "a STEP, IGES or BREP file"
    dialect = DIALECT
    unsettable_hint = "`partrev recover` makes a native part of a solid."
    rules = "partrev.formats.step.builders.rules"
    holds = "part"
    merges_in_git = True
    compares_used_files = True
    tolerates_damage = True
    reads_slowly = True

    def glance(self, file: BinaryIO, path: str) -> tuple[str, ...]:
        from partrev.formats.step.glance import glance

        return glance(file, path)

    def read(self, data: bytes, path: str, neighbour: Neighbour) -> Reading:
        from partrev.formats.step.reader import read

        return read(data, path, neighbour)

    def read_to_build(self, source: "PartSource", settings: Sequence[str], variant: str) -> tuple[Reading, list[str]]:
        """One import: building it needs none of its recognised features."""
        from partrev.formats.step.text import examine, kind_of

        if settings:
            cause = f"a {kind_of(source.path)} file has no fields to set"
            raise PartrevError(cause, "Build it without --set.", path=source.path)
        text, name = examine(source.data, source.path), PurePath(source.path).stem
        return Reading(Model((Feature(name, "import", text.kind),)), {name: text.data}), []

    def placed(self, source: "PartSource", request: "LayoutRequest") -> "Layout":
        from partrev.formats.step.layout import placed_layout

        return placed_layout(source)

    def annotations(self, source: "PartSource") -> tuple[list[Model], list[str]]:
        from partrev.formats.step.manufacturing import pmi_of

        return pmi_of(source)

    def new_demands(self, old: "PartSource", new: "PartSource") -> list[str]:
        from partrev.formats.step.compare.callouts import CalloutDiff

        return [change.text for change in CalloutDiff(old.reading.model, new.reading.model).demands()]

    def listed_faces(self, source: "PartSource") -> "tuple[FaceGraph, list[str]] | None":
        from partrev.formats.step.manufacturing import listed_faces

        return listed_faces(source)

    def references(self, source: "PartSource") -> Summary:
        from partrev.formats.step.text import examine

        data = source.data
        with suppress(PartrevError):  # whoever reads it is told what is wrong
            return Summary(tuple(FileReference("include", name) for name in examine(data, source.path).files))
        return Summary()

    def occurrences(self, source: "PartSource") -> "Members":
        from partrev.formats.step.products import occurrences_in

        return occurrences_in(source)

    def properties(self, source: "PartSource", name: str) -> Properties:
        from partrev.formats.step.products import occurrences_in

        return occurrences_in(source).properties(name)

    def compare(self, old: Reading | None, new: Reading | None, path: str) -> "PartDiff":
        from partrev.formats.step.compare.models import compare_solid_models

        return compare_solid_models(old.model if old else None, new.model if new else None, path)

    def compare_files(self, old: "PartSource", new: "PartSource") -> "PartDiff | None":
        from partrev.formats.step.compare.files import compare_with_other_files

        has_links = any(each.kind == "link" for side in (old, new) for each in side.reading.model.features)
        return compare_with_other_files(old, new) if has_links else None

    def compare_briefly(self, old: "PartSource", new: "PartSource") -> "PartDiff | None":
        from partrev.formats.step.compare.abridged import compare_abridged

        return compare_abridged(old, new)

    def read_ahead(self, sources: "Sequence[PartSource]") -> None:
        from partrev.formats.step.read_ahead import read_ahead

        read_ahead(sources)

    def read_bodies(self, bodies: "Sequence[Body]", unit: str) -> Reading:
        from partrev.formats.step.reader import read_bodies

        return read_bodies(bodies, unit)

    def bodies(self, source: "PartSource") -> "tuple[list[Body], list[str]]":
        from partrev.formats.step.placing import placed_bodies

        return placed_bodies(source)


FORMAT = StepFormat()
