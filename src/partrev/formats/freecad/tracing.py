"""How a change travels through a FreeCAD document: binders, joints, links that lend their fields, and drawings."""

from collections.abc import Iterable, Iterator

from partrev.formats.freecad.builders.addons import imported_file
from partrev.formats.freecad.builders.variants import is_varied, read_by_copy, variant_path, varies_own_file
from partrev.formats.freecad.references import outside_reads
from partrev.formats.freecad.variants import tracks_source
from partrev.model.expressions.resolver import BUILT_IN
from partrev.model.feature import Feature, Link, Model
from partrev.parts.tracing import OutsideRead, Tracing


class DocumentTracing(Tracing):
    """Follows FreeCAD's own rules for what is recomputed."""

    def followed(self, feature: Feature) -> Iterator[Link]:
        yield from (link for _, link in _followed(feature))
        if file := imported_file(feature):
            yield Link("", file=file)

    def sources(self, model: Model) -> Iterator[tuple[str, str]]:
        sheets = {feature.name for feature in model.features if feature.kind in ("spreadsheet", "variables")}
        for feature in model.features:
            for role, link in _followed(feature):
                if link.file or (role == "Group" and link.feature in sheets):
                    continue
                # A joint names its members by a way down from the assembly: "Bolt.Face1".
                ways = {element.partition(".")[0] for element in link.elements} if feature.kind == "joint" else set()
                used = ways if ways and ways <= model.by_name.keys() else {link.feature}
                if is_varied(feature):  # its copy may read any row of a table, though its source reads only one
                    used = used | sheets | read_by_copy(feature, model)
                yield from ((feature.name, name) for name in used)

    def is_measured(self, feature: Feature, field: str) -> bool:
        if field == "Constraints":
            return not all(constraint.get("driving", True) for constraint in feature.value(field) or ())
        if field == "LinkPlacement":
            return feature.attached
        return field == "Geometry" or super().is_measured(feature, field)

    def is_borrowed(self, feature: Feature, field: str) -> bool:
        return "LinkedObject" in feature.inputs and field not in (*feature.parameters, *feature.inputs, *BUILT_IN, "")

    def is_drawn(self, feature: Feature) -> bool:
        return feature.type.startswith(("TechDraw::", "Drawing::"))

    def outside_reads(self, model: Model) -> Iterable[OutsideRead]:
        return outside_reads(model)

    def variant(self, feature: Feature, file: str, source: Feature) -> str | None:
        return variant_path(file, feature, source) if is_varied(feature) else None

    def is_opaque(self, feature: Feature) -> bool:
        return varies_own_file(feature)

    def is_copied_again(self, feature: Feature) -> bool:
        return tracks_source(feature)

    def remedy(self, stale: Iterable[Feature]) -> str:
        return "update its imported parts in A2plus" if any(map(imported_file, stale)) else ""


def _followed(feature: Feature) -> Iterator[tuple[str, Link]]:
    """With their roles. A frozen binder follows nothing, and a binder's Context only says where it is."""
    if feature.value("BindMode", "Synchronized") == "Synchronized":
        yield from ((role, link) for role, links in feature.inputs.items() if role != "Context" for link in links)
