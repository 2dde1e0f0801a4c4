"""Links' features in a FreeCAD document: a sketch with a pocket in a body, or else with an extrusion and a cut."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from partrev.base.errors import PartrevError
from partrev.formats.freecad.sketch import elements
from partrev.formats.freecad.write import new_objects as xml
from partrev.formats.freecad.write.package import EditableArchive
from partrev.links.marks import is_mark, mark_of, named, read_mark
from partrev.model.feature import Feature, Link, Model, Value
from partrev.model.frame import Frame
from partrev.model.links.cuts import Cut, close
from partrev.model.outline import Segment, segments
from partrev.model.turning import X, Z, frame_of
from partrev.parts import formats
from partrev.parts.link_target import Blank, LinkFeature, LinkTarget
from partrev.parts.reading import Neighbour, Reading

MARK = "DerivedFrom"  # an added property of the pocket or cut
_POCKET, _CUT = "PartDesign::Pocket", "Part::Cut"
_BASES = {_POCKET: "BaseFeature", _CUT: "Base"}
_HELPERS = ("", "_Sketch", "_Tool")


class FreeCADTarget(LinkTarget):
    """What `holding` writes still has the old shapes, for `reshaped` to replace."""

    def __init__(self, path: str, data: bytes, neighbour: Neighbour) -> None:
        super().__init__(path, data, neighbour)
        self._reading = formats.read(data, path, neighbour)
        self._model = self._reading.model
        marked = (each for each in self._model.features if each.type in _BASES and _BASES[each.type] in each.inputs)
        self.held = [
            LinkFeature(*read_mark(each.value(MARK), path), self._form_of(each), each.name)
            for each in marked
            if is_mark(each.value(MARK))
        ]

    def form(self, cut: Cut) -> Cut:
        frame, outline, length = _sketched(cut)
        return _form(frame, elements(xml.drawing(outline)[0][0]), length)

    def takes(self, blank: Blank) -> bool:
        return len(blank.solids) == 1

    def bare(self) -> Reading:
        """And without the author's later features that are drawn on those of a link."""
        if not self.held:
            return self._reading
        gone = {name for made in self.held for name in self._objects(made.name)}
        while more := {name for name, _ in self._needing(gone)}:
            gone |= more
        relinked = self._relinked(gone)
        features = [
            replace(each, inputs={**each.inputs, **relinked.get(each.name, {})})
            for each in self._model.features
            if each.name not in gone
        ]
        stale = set(relinked)
        while more := {each.name for each in features if any(k.feature in stale for k in each.links())} - stale:
            stale |= more
        stale -= {each.name for each in features if "Shape" in each.parameters}
        shapes = {key: self._reading.shapes[key] for key in self._reading.shapes if key.partition(".")[0] not in stale}
        return Reading(Model(tuple(features), {}, self._model.properties), shapes)

    def holding(
        self, wanted: Sequence[LinkFeature], left: Collection[str], blank: Blank
    ) -> tuple[bytes, dict[str, LinkFeature]]:
        old = {made.name: made for made in self.held if made.name not in left}
        own = {name for made in old for name in self._objects(made)}
        taken = {name.removesuffix(end) for name in self._model.by_name.keys() - own for end in _HELPERS}
        new = {made.name: made for made in named(wanted, taken, _identifier)}
        changed = {name: made for name, made in old.items() if name not in new}
        changed |= {name: made for name, made in new.items() if name not in old or not self._is(old[name], made, blank)}
        if not changed:
            return self.data, {}
        package = EditableArchive(self.data, self.path)
        gone = {name for made in old.keys() - new.keys() for name in self._objects(made)}
        for name, needed in self._needing(gone):
            hint = "Pick its faces or edges again in FreeCAD, or keep the link."
            raise PartrevError(
                f"{self._model[name].title} needs {needed}, which no link makes now", hint, path=self.path
            )
        inputs = self._relinked(gone)
        for name in old.keys() - new.keys():
            if self._model[name].value("Visibility", True) and (base := self._survivor(name, gone)):
                xml.show(package, base, True)
        xml.remove_objects(package, gone)
        for name in new.keys() & old.keys() & changed.keys():
            if not self._sketch(name):
                raise PartrevError(f"{name} has lost its sketch", f"Delete {name} in FreeCAD.", path=self.path)
            self._draw(package, new[name], self._objects(name), self._body_of(name), blank)
        if added := [made for name, made in new.items() if name not in old]:
            self._append(package, added, inputs, gone, blank)
        for name, roles in inputs.items():
            xml.relink(package, name, roles)
        return package.to_bytes(), changed

    def reshaped(self, draft: bytes, shown: str) -> bytes:
        """As after a merge: later features keep their faces and edges, and the file opens with the new solid."""
        from partrev.formats.freecad.rewrite import Rewrite

        path, model = self.path, formats.read(draft, self.path, self.neighbour).model
        rewrite = Rewrite.of_one_file(shown, self.neighbour, EditableArchive(draft, path), model, self._reading, ())
        doubts: list[str] = []
        trials = rewrite.rebuild(doubts.append)
        hint = "Make it build in FreeCAD with these cuts, or link to a native part that imports it."
        if trials is None:
            raise PartrevError(f"it could not be rebuilt with its cuts ({doubts[0]})", hint, path=path)
        for note in trials[""].notes:
            if note.fails:
                raise PartrevError(f"with its cuts, {note.feature} fails: {note.text}", hint, path=path)
        return rewrite.write()

    def _append(
        self,
        package: EditableArchive,
        added: Sequence[LinkFeature],
        inputs: dict[str, dict[str, tuple[Link, ...]]],
        gone: Collection[str],
        blank: Blank,
    ) -> None:
        """After the solid's last feature. `inputs` gains the links of the old objects that this changes."""
        kept = [each for each in self._model.features if each.name not in gone]

        def links(feature: Feature, role: str) -> tuple[Link, ...]:
            return inputs.get(feature.name, {}).get(role, feature.inputs.get(role, ()))

        end = self._model[blank.solids[0]]
        while user := next(
            (f for f in kept if f.type.startswith("Part::") and _named(links(f, "Base"), end.name)), None
        ):
            end = user
        body = end if end.type == "PartDesign::Body" and links(end, "Tip") and links(end, "Group") else None
        first = last = links(body, "Tip")[0].feature if body else end.name
        members: list[Link] = []
        for made in added:
            name, sketch, tool = (made.name + end for end in _HELPERS)
            objects = [name, sketch] if body else [name, tool, sketch]
            kinds = [_POCKET, "Sketcher::SketchObject"] if body else [_CUT, "Part::Extrusion", "Sketcher::SketchObject"]
            for kind, member in zip(reversed(kinds), reversed(objects), strict=True):
                xml.add_object(package, kind, member)
                xml.show(package, member, member == name)
                members.append(Link(member))
            if body:
                place = xml.value("Placement", "Placement", self._model[first].frame, package)
                ties = [xml.link("BaseFeature", "Link", last), xml.link("Profile", "LinkSub", sketch), place]
            else:
                ties = [xml.link("Base", "Link", last), xml.link("Tool", "Link", tool)]
                xml.set_properties(package, tool, [xml.link("Base", "Link", sketch)])
            xml.set_properties(package, name, [*ties, xml.value("Refine", "Bool", False, package)])
            self._draw(package, made, objects, body, blank)
            xml.show(package, last, False)
            last = name
        for each in kept:
            group = list(links(each, "Group"))
            if at := next((at for at, link in enumerate(group, 1) if link.feature == first), 0):
                inputs.setdefault(each.name, {})["Group"] = (*group[:at], *members, *group[at:])
            for role in ("Tip", "BaseFeature") if body else ():
                if _named(links(each, role), first) and (each is end or _named(links(end, "Group"), each.name)):
                    inputs.setdefault(each.name, {})[role] = (Link(last),)

    def _draw(
        self, package: EditableArchive, made: LinkFeature, objects: Sequence[str], body: Feature | None, blank: Blank
    ) -> None:
        frame, outline, length = _sketched(made.cut)
        local = body.frame.inverse() * frame if body else frame
        xml.set_properties(
            package, objects[-1], [*xml.drawing(outline), xml.value("Placement", "Placement", local, package)]
        )
        sizes: list[tuple[str, str, Value]]
        if len(objects) == 2:
            sizes = [("Type", "Enumeration", 0 if length else 1), ("Length", "Length", length or 10)]
            sizes += [("Midplane", "Bool", not length), ("SideType", "Enumeration", 0 if length else 2)]
        else:
            sizes = [("Dir", "Vector", frame.turn(Z)), ("DirMode", "Enumeration", 0), ("Solid", "Bool", True)]
            sizes += [
                ("LengthFwd", "Distance", 0 if length else blank.reach),
                ("LengthRev", "Distance", length or blank.reach),
            ]
            sizes += [("FaceMakerClass", "String", "Part::FaceMakerBullseye")]
        xml.set_properties(package, objects[-2], [xml.value(key, kind, held, package) for key, kind, held in sizes])
        marks = [xml.value(MARK, "String", mark_of(made, self.path), package, "partrev")]
        if len(objects) == 2:
            marks.append(xml.value("Suppressed", "Bool", False, package))
        xml.set_properties(package, made.name, marks)

    def _is(self, held: LinkFeature, wanted: LinkFeature, blank: Blank) -> bool:
        tool = self._model[self._objects(held.name)[-2]] if self._sketch(held.name) else None
        is_short = tool is not None and 0 < tool.value("LengthFwd", 0) < blank.reach
        return held[:2] == wanted[:2] and close(held.cut, self.form(wanted.cut)) and not is_short

    def _form_of(self, feature: Feature) -> Cut:
        sketch, body = self._sketch(feature.name), self._body_of(feature.name)
        if sketch is None or feature.suppressed:
            return {}
        tool = self._model[self._objects(feature.name)[-2]]
        through = tool.value("Type") == "ThroughAll" or tool.value("LengthFwd", 0) > 0
        length = 0 if through else tool.value("Length" if tool is feature else "LengthRev")
        return _form(body.frame * sketch.frame if body else sketch.frame, sketch.value("Geometry"), length)

    def _objects(self, name: str) -> list[str]:
        """The pocket or cut, then any extrusion, then the sketch."""
        found = [name]
        for role in ("Profile",) if self._model[name].type == _POCKET else ("Tool", "Base"):
            links = self._model[found[-1]].inputs.get(role, ())
            found += [link.feature for link in links[:1] if link.feature in self._model.by_name]
        return found

    def _sketch(self, name: str) -> Feature | None:
        last = self._model[self._objects(name)[-1]]
        return last if last.kind == "sketch" else None

    def _body_of(self, name: str) -> Feature | None:
        return next((body for body in self._bodies if _named(body.inputs.get("Group", ()), name)), None)

    @cached_property
    def _bodies(self) -> list[Feature]:
        return [each for each in self._model.features if each.type == "PartDesign::Body"]

    def _needing(self, gone: Collection[str]) -> list[tuple[str, str]]:
        """The other objects that use one of these for more than the solid to go on from, each with that one."""
        return [
            (each.name, link.feature)
            for each in self._model.features
            if each.name not in gone
            for role, links in each.inputs.items()
            for link in links
            if link.feature in gone and not link.file and role != "Group"
            if link.elements or role not in ("Tip", "BaseFeature", "Base") or not self._survivor(link.feature, gone)
        ]

    def _relinked(self, gone: Collection[str]) -> dict[str, dict[str, tuple[Link, ...]]]:
        """The links of the objects that stay, where they led to one that goes."""
        found: dict[str, dict[str, tuple[Link, ...]]] = {}
        for each in self._model.features:
            for role, links in each.inputs.items() if each.name not in gone else ():
                if any(link.feature in gone and not link.file for link in links):
                    ends = ((link, self._survivor(link.feature, gone)) for link in links)
                    kept = (replace(k, feature=end) for k, end in ends if role != "Group" or end == k.feature)
                    found.setdefault(each.name, {})[role] = tuple(kept)
        return found

    def _survivor(self, name: str, gone: Collection[str]) -> str:
        """Itself, or the nearest solid before it that stays."""
        for _ in range(len(gone) + 1):
            if name not in gone:
                return name
            inputs = self._model[name].inputs
            name = (inputs.get("BaseFeature") or inputs.get("Base") or (Link(""),))[0].feature
        return ""


def _sketched(cut: Cut) -> tuple[Frame, list[Segment], float]:
    """The sketch's frame and outline, and how far the cut goes against its normal: 0 for right through."""
    if cut["kind"] == "extrude":
        return frame_of((0, 0, 0), cut["axis"]), segments(cut["profile"]), 0
    frame = frame_of(cut["at"], cut["axis"]) * Frame((0, 0, cut["height"]))
    return frame, segments({"radius": cut["radius"], "center": (0, 0)}), cut["height"]


def _form(frame: Frame, geometry: Value, length: float) -> Mapping[str, Value]:
    ways = [frame.place([1000 * part for part in way]) for way in (X, Z)]
    return {"frame": [frame.position, *ways], "geometry": geometry, "length": length}


def _named(links: Sequence[Link], name: str) -> bool:
    return any(link.feature == name and not link.file for link in links)


def _identifier(link: str) -> str:
    name = re.sub(r"[^A-Za-z0-9_]", "_", link)
    return name if name[0].isalpha() else f"Link{name}"
