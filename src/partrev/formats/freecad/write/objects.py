"""One feature, set into its object's XML."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace

from lxml import etree

from partrev.formats.freecad import values
from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.defaults import choices_of, defaults_of
from partrev.formats.freecad.dialect import DIALECT
from partrev.formats.freecad.objects import THREAD_WORDS
from partrev.formats.freecad.picks import EDGE_TABLE_TYPES, picks_of
from partrev.formats.freecad.release import release_in
from partrev.formats.freecad.upgrades import OLD_NAMES, is_flipped
from partrev.formats.freecad.write import lists
from partrev.formats.freecad.write.links import forget_names, write_links
from partrev.formats.freecad.write.new_objects import blank
from partrev.formats.freecad.write.package import EditableArchive, properties, put_property, refill
from partrev.formats.freecad.write.values import write_frame, write_value
from partrev.model.feature import Feature, Link, Value
from partrev.model.lineage import Lineage

# Older versions of FreeCAD hold each of these in other properties.
_HELD_IN = {"SideType": ("Midplane", "Type"), "AttacherEngine": ("AttacherType",), "FaceMakerMode": ("FaceMakerClass",)}


@dataclass(frozen=True)
class ObjectVersion:
    """An object as one file has it."""

    package: EditableArchive
    node: Element
    feature: Feature
    lineage: Lineage


class ObjectWriter:
    """Changes an object's XML until it says what the feature does, copying from a version wherever one has it."""

    def __init__(
        self, target: EditableArchive, node: Element, feature: Feature, versions: Sequence[ObjectVersion]
    ) -> None:
        """`node` is a copy of the first version's. The versions are only read."""
        self.target, self.node, self.feature, self.versions = target, node, feature, versions
        self.old = versions[0].feature

    def write_values(self, base: Element | None) -> None:
        """Write the changed parameters, label, placement and formulas. `base` is for the cells' styles."""
        feature, old = self.feature, self.old
        handled = {"Shape"}
        if feature.kind == "spreadsheet":
            handled |= {
                key for each in (feature, old) for key in each.parameters if key[-1:].isdigit() and key.isupper()
            }
            donors = [
                (cells, v.lineage.cells.get(feature.name, {}))
                for v in self.versions
                if (cells := _child(v.node, "cells")) is not None
            ]
            if (cells := _child(self.node, "cells")) is not None:
                lists.write_cells(cells, feature, donors, _child(base, "cells"))
        elif _child(self.node, "Constraints") is not None and _child(self.node, "Geometry") is not None:
            handled |= {"Geometry", "Constraints"}
            self._sketch()
            donor = self._projected_by()
            if feature.value("ExternalGeo") and not donor:
                handled.add("ExternalGeo")
                self._externals()
            elif donor and donor is not self.versions[0] and feature.value("ExternalGeo") == old.value("ExternalGeo"):
                self._copy("ExternalGeo", donor)  # for its marks on the projections that lost their source
        for key in {**old.parameters, **feature.parameters}:
            if key not in handled and feature.value(key) != old.value(key):
                self._parameter(key)
        for key, value, was in (
            ("Label", feature.label, old.label),
            ("Suppressed", feature.suppressed, old.suppressed),
        ):
            if value != was:
                self._provide(key)
                self._encode(key, value)
        for key in ("Placement", "LinkPlacement") if feature.frame != old.frame else ():
            donor = next((v for v in self.versions if v.feature.frame == feature.frame), None)
            if not (donor and self._copy(key, donor)) and (placement := _child(self.node, key)) is not None:
                write_frame(placement, feature.frame)
        if feature.expressions != old.expressions:
            self._expressions()

    def write_for_version(self) -> None:
        """Write the properties whose meaning depends on the release of the file that they are in."""
        if self.feature.type == "PartDesign::Chamfer" and (flag := _child(self.node, "FlipDirection")) is not None:
            flipped = is_flipped(release_in(self.target.program), self.feature.value("ChamferType"))
            write_value(self.target, flag, bool(self.feature.value("FlipDirection")) != flipped, [])
        elif self.feature.type in ("PartDesign::Pad", "PartDesign::Pocket") and self._is_changed("SideType"):
            # Midplane is all that a file from before 1.1 has. In a later one it would overrule SideType.
            is_symmetric = self.feature.value("SideType") == "Symmetric"
            self._encode("Midplane", is_symmetric and _child(self.node, "SideType") is None)
            self._encode("Type", self.feature.value("Type"))  # as would TwoLengths
        elif self.feature.type == "PartDesign::Hole" and self._is_changed("ThreadType"):
            for key in THREAD_WORDS:
                if (child := _child(self.node, key)) is not None and (words := child.getnext()) is not None:
                    refill(words, [etree.Element("Enum", value=word) for word in self._choices(key)])
                self._encode(key, self.feature.value(key))

    def _is_changed(self, key: str) -> bool:
        return bool(self.feature.value(key) != self.old.value(key))

    def _choices(self, key: str) -> list[str]:
        kind = self.feature.type
        return choices_of(kind, f"{self.feature.value('ThreadType')}.{key}") or choices_of(kind, key)

    def _parameter(self, key: str) -> None:
        name = key.partition(".")[0]  # "Size.Enum" lies within Size
        if name not in self.feature.parameters:
            put_property(self.node, name, None)
            return
        value = self.feature.value(key)
        donor = next((v for v in self.versions if name in v.feature.parameters and v.feature.value(key) == value), None)
        if name != key:
            if donor and self._copy(name, donor):
                self._encode(name, self.feature.value(name))
            elif (
                key.endswith(".Enum")
                and (child := _child(self.node, name)) is not None
                and (words := child.getnext()) is not None
            ):
                refill(words, [etree.Element("Enum", value=word) for word in value])
                self._encode(name, self.feature.value(name))
        elif donor and donor.package.program == self.target.program:
            if not self._copy(key, donor):
                for other in _HELD_IN.get(key, ()):
                    self._copy(other, donor)
        elif donor:
            if not self._encode(key, value):
                self._copy(key, donor)
        elif key in DIALECT.collection_fields:
            self._collection(key, value["items"])
        else:
            if key != "SideType" or value == "Two sides":  # Midplane says the others to every FreeCAD
                self._provide(key)
            self._encode(key, value)

    def _collection(self, key: str, items: list[Value]) -> None:
        """Write items that come from several versions, each as its own version has it."""
        nodes = ((_child(each.node, key), each.feature.value(key) or {}) for each in self.versions)
        known = [
            pair for node, held in nodes if node is not None for pair in zip(held.get("items", ()), node, strict=False)
        ]
        if (target := self._ensured(key)) is not None:
            refill(target, [deepcopy(next(node for held, node in known if held == item)) for item in items])

    def _provide(self, name: str) -> None:
        """Add a property that the FreeCAD which saved the object did not have."""
        kind = self.feature.type
        may_be_suppressed = name == "Suppressed" and kind.startswith("PartDesign::") and self.feature.attached
        is_known = name in defaults_of(kind) or name == "ExpressionEngine" or may_be_suppressed
        if is_known and self._ensured(name) is None and (node := blank(kind, name)) is not None:
            put_property(self.node, name, node)

    def _copy(self, name: str, donor: ObjectVersion) -> bool:
        found = _found(donor.node, name)
        if found is not None:
            put_property(self.node, found.get("name", ""), self.target.adopted(found, donor.package))
        return found is not None

    def _ensured(self, name: str) -> Element | None:
        """The property's child, after taking the property from another version if this one lacks it."""
        if _child(self.node, name) is None:
            any(self._copy(name, version) for version in self.versions)
        return _child(self.node, name)

    def _encode(self, key: str, value: Value) -> bool:
        child = self._ensured(key)
        return child is not None and write_value(self.target, child, value, self._choices(key))

    def _sketch(self) -> None:
        feature = self.feature

        def donors(key: str, places: str) -> list[lists.Donor]:
            nodes = ((_child(v.node, key), getattr(v.lineage, places).get(feature.name)) for v in self.versions)
            return [(node, range(len(node)) if moved is None else moved) for node, moved in nodes if node is not None]

        geometry, constraints = _child(self.node, "Geometry"), _child(self.node, "Constraints")
        assert geometry is not None and constraints is not None
        if feature.value("Geometry") != self.old.value("Geometry"):
            external = _child(self.node, "ExternalGeo")
            lists.write_elements(geometry, feature.value("Geometry"), donors("Geometry", "elements"), external)
        if feature.value("Constraints") != self.old.value("Constraints"):
            lists.write_constraints(constraints, feature.value("Constraints"), donors("Constraints", "constraints"))

    def _projected_by(self) -> ObjectVersion | None:
        """The version whose external geometry the sketch has.

        Where FreeCAD has lost a source, it drops the link and keeps the projection. So the links must agree too.
        """
        projected, count = self.feature.value("ExternalGeo"), _external_count(self.feature)
        alike = [v for v in self.versions if v.feature.value("ExternalGeo") == projected]
        return min(alike, key=lambda v: _external_count(v.feature) != count, default=None)

    def _externals(self) -> None:
        node = self._ensured("ExternalGeo")
        assert node is not None
        nodes = ((_child(v.node, "ExternalGeo"), v.lineage.externals.get(self.feature.name, ())) for v in self.versions)
        donors = [(each, [None, None, *places]) for each, places in nodes if each is not None]  # after the two axes
        links = self.feature.inputs["ExternalGeometry"]
        lists.write_externals(node, self.feature.value("ExternalGeo"), links, donors, _child(self.node, "Geometry"))

    def _expressions(self) -> None:
        self._provide("ExpressionEngine")
        engine = self._ensured("ExpressionEngine")
        if engine is None:
            return
        known = [each for v in reversed(self.versions) for each in v.node.iterfind(".//ExpressionEngine/Expression")]
        spellings = {each.get("path", "").lstrip("."): dict(each.items()) for each in known}
        entries = []
        for path, text in self.feature.expressions.items():
            if path not in self.feature.parameters or self.feature.kind != "spreadsheet":
                attributes = spellings.get(path) or {"path": f".{path}" if "." in path else path}
                entries.append(etree.Element("Expression", {**attributes, "expression": text}))
        refill(engine, entries, keep="XLinks")
        for version in self.versions[1:]:
            _add_documents(engine, _child(version.node, "ExpressionEngine"))

    def write_links(self, unnamed: set[str] | None) -> None:
        """Write the changed links. FreeCAD's names go from picks on the `unnamed` features; for None, from all."""
        inputs, feature = dict(self.feature.inputs), self.feature
        roles = {role: role for role in {**self.old.inputs, **inputs}}
        if feature.type in EDGE_TABLE_TYPES and "Base" in inputs and "EdgeLinks" in properties(self.node):
            inputs["EdgeLinks"], roles["EdgeLinks"] = picks_of(feature)["Edges"], "EdgeLinks"
        if "OriginalSubs" not in roles and "OriginalSubs" in properties(self.node):
            roles["OriginalSubs"] = "Originals"
        redrawn = inputs.get("Profile") != self.old.inputs.get("Profile")
        if redrawn and "ReferenceAxis" not in roles and (axis := _child(self.node, "ReferenceAxis")) is not None:
            write_links(axis, ())  # the model leaves out the normal of the old profile, which the XML may name
        for name, role in roles.items():
            links = inputs.get(role, ())
            steps = {step for k in links for path in k.elements for step in (k.feature, *path.split("."))}
            changed = links != self.old.inputs.get(role, ())
            if not changed and not (steps and (unnamed is None or steps & unnamed)):
                continue
            child = self._ensured(name)
            if child is not None and child.tag in values.LINK_TAGS:
                if values.links(child) != [replace(link, relation="reference") for link in links]:
                    donor = self._spelt_by(role, links, child.tag)
                    if donor and self._copy(name, donor):
                        child = properties(self.node)[name][0]
                    write_links(child, links)
                elif unnamed is None or steps & unnamed:
                    forget_names(child)
                else:
                    continue
                if role == "ExternalGeometry" and (external := _child(self.node, "ExternalGeo")) is not None:
                    donor = self._projected_by()
                    if donor and (saved := _child(donor.node, role)) is not None:
                        lists.name_externals_by_number(external, links, saved)

    def _spelt_by(self, role: str, links: Sequence[Link], tag: str) -> ObjectVersion | None:
        """The version whose XML has what the model leaves out of these links: a file's stamp, or an empty name."""
        files = {link.file for link in links}
        for version in self.versions:
            own = version.feature.inputs.get(role, ())
            if any(files) and {link.file for link in own} >= files:
                return version
            if tag == "LinkSub" and links and not links[0].elements and own == links:
                return version
        return None


def _external_count(sketch: Feature) -> int:
    return sum(len(link.elements) or 1 for link in sketch.inputs.get("ExternalGeometry", ()))


def _found(owner: Element | None, name: str) -> Element | None:
    if owner is None:
        return None
    held = properties(owner)
    if "Angle0" in held:  # an old arc counts its angles from 0
        name = {"Angle1": "Angle0", "Angle2": "Angle1"}.get(name, name)
    return held[name] if name in held else held.get(OLD_NAMES.get(name, ""))


def _child(owner: Element | None, name: str) -> Element | None:
    found = _found(owner, name)
    return found[0] if found is not None and len(found) else None


def _add_documents(node: Element, other: Element | None) -> None:
    """Beside its formulas, FreeCAD notes the other documents that they read."""
    yours = None if other is None else other.find("XLinks")
    if yours is None or not len(yours):
        return
    mine = node.find("XLinks")
    if mine is None:
        node.insert(0, mine := etree.Element("XLinks", count="0"))
        node.set("xlink", "1")
    links = {(each.get("file"), each.get("name")): each for holder in (yours, mine) for each in holder.iter("XLink")}
    refill(mine, [etree.Element("XLink", dict(each.items())) for each in links.values()], keep="DocMap")
