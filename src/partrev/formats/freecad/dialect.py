"""What FreeCAD's types and properties mean, and the words that its own panels have for them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from partrev.base.words import spaced
from partrev.formats.freecad.side_effects import echoed
from partrev.model.dialect import Dialect
from partrev.model.feature import Feature, Model

if TYPE_CHECKING:
    from partrev.model.density import Material

_FIELDS = {
    "Label2": "description",
    "Length2": "2nd length",
    "Size2": "2nd size",
    "LengthFwd": "length along",
    "LengthRev": "length against",
    "Dir": "direction",
    "SideType": "mode",
    "Midplane": "symmetric to plane",
    "MapMode": "attachment mode",
    "MapReversed": "flip sides",
    "AttachmentSupport": "attached to",
    "Originals": "repeated features",
    "ShapeMaterial": "material",
    "Proxy": "script",
    "EditableTexts": "title block",
    "References2D": "measures",
    "References3D": "measures",
    "CenterLines": "centre lines",
    "CosmeticEdges": "drawn lines",
    "CosmeticVertexes": "drawn points",
    "Placement1": "first connector",
    "Placement2": "second connector",
    "Reference1": "first pick",
    "Reference2": "second pick",
    "NumberPolar": "number of elements",
}
_CHOICE_FIELDS = ("Type", "Type2", "MapMode", "DepthType", "SideType")
_CHOICES = {"Length": "dimension", "UpToLast": "to last", "UpToFirst": "to first", "FlatFace": "plane face"}
# By a type's name without its workbench.
_NOUNS = {
    **{name: name.lower() for name in ("Pad", "Pocket", "Groove", "Revolution", "Thickness")},
    **dict.fromkeys(("Fuse", "MultiFuse"), "union"),
    **dict.fromkeys(("Common", "MultiCommon"), "intersection"),
    "Mirrored": "mirror",
    "VarSet": "variable set",
    "Sheet": "spreadsheet",
    "BomObject": "bill of materials",
}


def _noun(feature: Feature) -> str:
    name = feature.type.rpartition("::")[2]
    if name.startswith(("Additive", "Subtractive")):
        return spaced(name)
    return _NOUNS.get(name, "extrusion" if feature.kind == "extrude" else "")


def _choice_words(key: str, choice: str) -> str:
    return _CHOICES.get(choice, spaced(choice).lower()) if key in _CHOICE_FIELDS else ""


def _extent_words(feature: Feature) -> str:
    extent = feature.value("Type") if feature.kind == "extrude" else None
    return "" if extent in (None, "Length") else _choice_words("Type", str(extent))


def _separable_fields(feature: Feature) -> Iterator[tuple[str, str]]:
    """Pad.Length for a property; for a cell, Sizes.B2, Sizes.bolt and bolt."""
    for key, item in () if feature.kind == "sketch" else feature.parameters.items():
        for word in filter(None, (key, item.alias)):
            yield from ((key, f"{owner}.{word}") for owner in {feature.name, feature.label})
            if word == item.alias or feature.type == "App::VarSet":
                yield key, word


def _mirror_values(workspace: Any, edits: Any) -> None:
    from partrev.formats.freecad.variants import mirror_values

    mirror_values(workspace.main, edits)


def _doubt_copies(workspace: Any) -> None:
    from partrev.formats.freecad.variants import doubt_copies

    doubt_copies(workspace)


def _material(model: Model, solid: str) -> "Material":
    from partrev.formats.freecad.materials import material

    return material(model, solid)


def _thread(hole: Feature) -> str:
    """Empty for a plain hole."""
    if not hole.value("Threaded"):
        return ""
    hand = " left-hand" if hole.value("ThreadDirection") == "Left" else ""
    return f"{hole.value('ThreadSize')} {hole.value('ThreadClass')}{hand} ({hole.value('ThreadType')})"


def _summary(model: Model, feature: Feature) -> str:
    if feature.type.startswith("TechDraw::"):
        from partrev.formats.freecad.drawings.words import summary

        return summary(model, feature)
    if feature.kind in ("joint", "grounded joint", "link", "assembly link"):
        from partrev.formats.freecad.assembly import words

        return words.summary(model, feature)
    return ""


def _change_words(model: Model, old: Feature, new: Feature, key: str) -> str:
    if not new.type.startswith("TechDraw::"):
        return ""
    from partrev.formats.freecad.drawings.words import change_text

    return change_text(model, old, new, key)


def _joints_placing(model: Model) -> dict[str, list[str]]:
    if not any(feature.kind == "joint" for feature in model.features):
        return {}
    from partrev.formats.freecad.assembly.words import joints_placing

    return joints_placing(model)


def _is_script_output(feature: Feature, key: str) -> bool:
    if feature.kind == "joint":
        return key in ("Placement1", "Placement2") and not feature.value(f"Detach{key[-1]}")
    return key == "Shape" and feature.type.endswith("Python")


DIALECT = Dialect(
    summary=_summary,
    change_words=_change_words,
    joints_placing=_joints_placing,
    collection_fields=("CenterLines", "CosmeticEdges", "CosmeticVertexes", "GeomFormats"),
    material=_material,
    thread=_thread,
    contents_role="Group",
    support_roles=("BaseFeature", "AttachmentSupport", "Support", "ExternalGeometry"),
    program="FreeCAD",
    document_ending=".FCStd",
    link_role="LinkedObject",
    placement_alias="LinkPlacement",
    open_lists=("Spacing",),
    before_formulas=_mirror_values,
    after_formulas=_doubt_copies,
    field_words=_FIELDS,
    choice_words=_choice_words,
    noun=_noun,
    extent_words=_extent_words,
    origin_words=lambda feature: str(feature.value("Role", "")).replace("_P", " p").replace("_A", " a"),
    size_fields=("lengthfwd",),
    has_ordered_roots=False,
    is_default_label=lambda stem: stem == "Cube" or stem.lower() in "fusion",
    echoed=echoed,
    is_script_output=_is_script_output,
    attachment_fields=("AttachmentOffset", "AttachmentSupport", "MapMode", "MapReversed", "MapPathParameter"),
    attachment_offset="AttachmentOffset",
    description_field="Label2",
    edge_sizes_field="Edges",
    implied_roles=("OriginFeatures", "Tip", "BaseFeature"),
    count_field="Occurrences",
    blames_components=False,
    operation_choices=("Fuse", "Cut", "Common"),
    reuses_names=True,
    cosmetic_fields=frozenset({"Label", "Label2", "Visibility"}),
    contents_fields=("Group", "Tip", "Origin", "OriginFeatures", "ElementList", "Views"),
    nouns_say_op=True,
    membership_roles=("Group", "Tip"),
    list_roles=("Group", "Originals"),
    sequence_roles=("Sections", "Transformations"),
    follower_roles=(("BaseFeature", "Base"), ("Base", "Edges")),
    separable_fields=_separable_fields,
    ends_at_a_face=lambda feature: str(feature.value("Type")).startswith("UpTo"),
    is_lasting_name=lambda name: ";" in name,  # from 1.0 on, FreeCAD names an element by how it was made
)
