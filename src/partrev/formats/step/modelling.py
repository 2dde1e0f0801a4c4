"""A survey as features. Names and order follow from geometry, so that they do not depend on the exporter."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from partrev.formats.step.text import ExchangeFile
from partrev.geometry.faces.vectors import angle_between, cross, mean, norm, vector
from partrev.geometry.skin import Patch, tidy
from partrev.geometry.skin_records import COLOURS, FACES, PAINT, face_keys, faces_parameter
from partrev.model.feature import MEMBERS, Feature, Link, Model, Parameter
from partrev.model.frame import Frame

ELSEWHERE = "elsewhere"  # the input of an instance whose part is in another file
_DIGITS = 5  # of a length in mm
_UP = (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Use:
    """One use of a piece (a solid or an open shell), where the whole file has it."""

    name: str
    label: str
    piece: int
    frame: Frame
    holders: tuple[str, ...] = ()  # its assemblies, outermost first, and its instance


class SurveyModel:
    """Makes the `model` of a survey, with the `uses` of its pieces and a name for each of their faces."""

    def __init__(self, survey: dict[str, Any], exchange: ExchangeFile) -> None:
        self._pieces: list[dict[str, Any]] = survey["pieces"]
        self._is_alone = len(self._pieces) == 1 and not _has_marks(survey["root"])
        self._features: list[Feature] = []
        self._taken: Counter[str] = Counter()
        self._bodies: dict[int, Feature] = {}
        self.face_names: list[list[str]] = [[] for _ in self._pieces]
        self.uses: list[Use] = []
        skins = [[Patch.from_value(*patch) for patch in piece["patches"]] for piece in self._pieces]
        for at in sorted(range(len(skins)), key=lambda at: (self._pieces[at]["name"], _place(skins[at]))):
            self._bodies[at] = self._body(at, skins[at])
        self._links: dict[str, Feature] = {}
        for file in exchange.files:
            self._linked(file)
        root = survey["root"]
        self.uses += [self.unplaced(at) for at in self._bodies if at in root["pieces"]]
        start = Frame.from_value(root["frame"])
        for child in _in_order(root["children"]):
            self._use(child, start * Frame.from_value(child["frame"]), Frame())
        self._features += self._links.values()
        properties = {"format": "step", "unit": exchange.unit} | ({"product": root["name"]} if root["name"] else {})
        if self._is_alone and self._pieces[0]["name"]:  # a lone body has no label to hold it
            properties["part"] = self._pieces[0]["name"]
        self.model = Model(tuple(self._features), properties=properties)

    def unplaced(self, piece: int) -> Use:
        """Give a piece in its own coordinates, under its own name."""
        return Use(self._bodies[piece].name, self._bodies[piece].title, piece, Frame())

    def _name(self, title: str) -> str:
        word = re.sub(r"\W+", "_", title).strip("_")[:60] or "Part"
        name = word
        while name in self._taken:
            self._taken[word] += 1
            name = f"{word}_{self._taken[word] + 1}"
        self._taken[name] = 0
        return name

    def _body(self, at: int, skin: list[Patch]) -> Feature:
        piece, alone = self._pieces[at], self._is_alone
        name = self._name("Body" if alone else piece["name"] or "Body")
        prefix, keys = "" if alone else f"{name}_", face_keys(skin)
        numbers: Counter[str] = Counter()
        members: list[Feature] = []
        owners: dict[int, str] = {}
        for found in sorted(piece["features"], key=lambda f: (f["kind"], _place([skin[n] for n in f["faces"]]))):
            numbers[found["kind"]] += 1
            label = f"{found['kind'].title().replace(' ', '')}{numbers[found['kind']]}"
            sizes = {key: Parameter(_tidied(value), unit) for key, (value, unit) in found["sizes"].items()}
            sizes[FACES] = faces_parameter(skin, keys, found["faces"])
            own = self._name(prefix + label)
            frame = _frame(found["position"], found["axis"])
            members.append(Feature(own, found["kind"], found["type"], label, frame=frame, parameters=sizes))
            owners |= dict.fromkeys(found["faces"], own)
        rest = [n for n in range(len(skin)) if n not in owners]
        sizes = {"count": Parameter(len(rest)), "area": Parameter(_rough(sum(skin[n].area for n in rest)), "mm^2")}
        sizes[FACES] = faces_parameter(skin, keys, rest)
        members.insert(0, Feature(self._name(prefix + "Faces"), "faces", label="Faces", parameters=sizes))
        named = {face: owners.get(n, members[0].name) for n, patch in enumerate(skin) for face in patch.members}
        self.face_names[at] = [f"{named[face]}/face{face + 1}" for face in range(len(named))]

        sizes = {"size": Parameter([tidy(n, 4) for n in piece["size"]], "mm")} | _colour(piece["colours"])
        if piece["paint"]:
            sizes[PAINT] = Parameter(piece["paint"], computed=True)
            sizes[COLOURS] = Parameter(_by_colour(skin, keys, piece["face colours"]), computed=True)
        if piece["volume"] is not None:
            sizes["volume"] = Parameter(_rough(piece["volume"]), "mm^3")
        kind = "solid" if piece["closed"] else "open shell"
        group = {MEMBERS: tuple(Link(member.name, relation="child") for member in members)}
        body = Feature(name, "body", kind, "" if alone else piece["name"], parameters=sizes, inputs=group)
        self._features += [*members, body]
        return body

    def _linked(self, file: str) -> Feature:
        if file not in self._links:
            inputs = {"file": (Link("", file=file),)}
            self._links[file] = Feature(self._name(file), "link", label=file, inputs=inputs)
        return self._links[file]

    def _use(self, node: dict[str, Any], frame: Frame, outer: Frame, within: tuple[str, ...] = ()) -> str:
        bodies = [(at, self._bodies[at]) for at in node["pieces"]]
        label = node["name"] or next((body.label for _, body in bodies), node["mark"])
        name = self._name(f"{label}_instance" if label else "Assembly" if node["children"] else "Instance")
        place, within = outer * frame, (*within, name)
        children = [
            self._use(child, Frame.from_value(child["frame"]), place, within) for child in _in_order(node["children"])
        ]
        for at, body in bodies:
            own = name if len(bodies) == 1 else f"{name}.{body.name}"
            self.uses.append(Use(own, label or body.title, at, place, within))
        links = {
            MEMBERS: tuple(Link(child, relation="child") for child in children),
            "part": tuple(Link(name) for name in sorted(body.name for _, body in bodies)),
            ELSEWHERE: (Link(self._linked(node["mark"]).name),) if node["mark"] else (),
        }
        inputs = {role: each for role, each in links.items() if each}
        kind, colour = "assembly" if children else "instance", _colour(node["colours"])
        self._features.append(Feature(name, kind, label=label, frame=_neat(frame), parameters=colour, inputs=inputs))
        return name


def _has_marks(node: dict[str, Any]) -> bool:
    return bool(node["mark"]) or any(map(_has_marks, node["children"]))


def _in_order(nodes: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(nodes, key=lambda node: (node["name"], [tidy(n, 3) for n in node["frame"]["position"]]))


def _place(patches: Sequence[Patch]) -> list[float]:
    areas = [patch.area for patch in patches]
    centre = mean([patch.centroid for patch in patches], areas) if patches else ()
    return [tidy(number, 2) for number in (*centre, sum(areas))]


def _frame(position: Sequence[float], axis: Sequence[float]) -> Frame:
    """With its Z along that axis."""
    way = vector(axis)
    hinge = cross(_UP, way) if norm(cross(_UP, way)) > 1e-9 else (1.0, 0.0, 0.0)
    return _neat(Frame.about(hinge, angle_between(_UP, way) if any(way) else 0.0, vector(position)))


def _neat(frame: Frame) -> Frame:
    sign = -1 if next(n for n in reversed(frame.rotation) if abs(n) > 1e-6) < 0 else 1
    x, y, z, w = (tidy(sign * n, 11) for n in frame.rotation)
    return Frame(vector(tidy(n, 6) for n in frame.position), (x, y, z, w))


def _tidied(value: Any) -> Any:
    return tidy(value, _DIGITS) if isinstance(value, float) else value


def _rough(number: float) -> float:
    return float(f"{number * (1 + 1.18e-9):.7g}")


def _by_colour(skin: Sequence[Patch], keys: Sequence[str], colours: Sequence[str]) -> dict[str, str]:
    """A patch has several colours where the faces that it is made of differ."""
    found: dict[str, list[str]] = {}
    for key, patch in sorted(zip(keys, skin, strict=True), key=lambda each: each[0]):
        if own := sorted({colours[face] for face in patch.members}):
            found.setdefault(" and ".join(each or "none" for each in own) if own[1:] else own[0], []).append(key)
    return {colour: " ".join(found[colour]) for colour in sorted(found)}


def _colour(colours: Sequence[str]) -> dict[str, Parameter]:
    return {"colour": Parameter(", ".join(colours))} if colours else {}
