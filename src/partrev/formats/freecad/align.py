"""Differences between two saves that FreeCAD made by itself, and that neither file shows alone."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from partrev.formats.base import Reading
from partrev.formats.freecad.brep import Brep
from partrev.formats.freecad.defaults import defaults_of, later_defaults_of
from partrev.model.feature import Feature, Link, Model, Parameter, Value
from partrev.model.frame import Frame

_SIDES = (("Length", "Length2"), ("TaperAngle", "TaperAngle2"))
_PROVISIONS = ("UseLegacy", "CosmeticThread")  # flags whose default depends on the version that saved the file


def align_documents(old: Reading, new: Reading) -> tuple[Model, Model, list[str]]:
    aligner = _Aligner(old, new)
    olds, news = dict(old.model.by_name), dict(new.model.by_name)
    for name, after in new.model.by_name.items():
        before = olds.get(name)
        if before and before.type == after.type and before != after:
            olds[name], news[name] = aligner.align(before, after)
    _add_origin_points(olds, news)
    _add_origin_points(news, olds)
    return (
        replace(old.model, features=tuple(olds.values())),
        replace(new.model, features=tuple(news.values())),
        aligner.uncompared,
    )


class _Aligner:
    def __init__(self, old: Reading, new: Reading) -> None:
        self.readings = (old, new)
        self.upgraded = old.model.properties.get("program") != new.model.properties.get("program")
        self.solved = any(feature.kind == "assembly" for feature in new.model.features)
        self.uncompared: list[str] = []
        self.corners = cache(self._corners)

    def align(self, old: Feature, new: Feature) -> tuple[Feature, Feature]:
        if old.attached and new.attached and "AttachmentSupport" not in new.inputs:
            old = replace(old, frame=new.frame)  # a pad's or fillet's placement is only borrowed
        if self.solved and _within_solver_noise(old.frame, new.frame):
            old = replace(old, frame=new.frame)
        old = self.renumber(old, new)
        if self.upgraded:
            old = _swap_sides(old, new)
        return self.drop_one_sided(old, new)

    def drop_one_sided(self, old: Feature, new: Feature) -> tuple[Feature, Feature]:
        """A property that only one version of FreeCAD, or of an add-on, has."""
        unknown = []
        dropped = set()
        if old.type.endswith("Python"):
            # Saved without its add-on, a script object forgets its class.
            lost = {name for name in old.parameters if (old.value(name) is None) != (new.value(name) is None)}
            if "Proxy" in lost:
                dropped |= lost & new.parameters.keys()
                unknown.append("its script")
                old, new = replace(old, kind="script object"), replace(new, kind="script object")
        one_sided = old.parameters.keys() ^ new.parameters.keys()
        for name in sorted(one_sided) if self.upgraded and old.kind not in ("spreadsheet", "variables") else ():
            parameter = old.parameters.get(name) or new.parameters[name]
            later = later_defaults_of(old.type)
            if name in later:
                if parameter.value == later[name] or name.startswith(_PROVISIONS):
                    dropped.add(name)
            elif parameter.computed or not parameter.value:
                dropped.add(name)
            elif name != "Shape" and (
                old.type.endswith("Python") or name in old.parameters or not defaults_of(old.type)
            ):
                dropped.add(name)
                unknown.append(name)
        if unknown:
            self.uncompared.append(f"{new.title}: {', '.join(unknown)}, which only one of the two saves has")
        return _without(old, dropped), _without(new, dropped)

    def renumber(self, old: Feature, new: Feature) -> Feature:
        """Give the new number to each picked face and edge that is still in the same place."""
        inputs, parameters = dict(old.inputs), dict(old.parameters)
        for role in old.inputs.keys() & new.inputs.keys():
            if old.inputs[role] != new.inputs[role] and len(old.inputs[role]) == len(new.inputs[role]):
                inputs[role] = tuple(map(self.renumber_link, old.inputs[role], new.inputs[role]))
        edges = [feature.value("Edges") for feature in (old, new)]
        if (
            old.type in ("Part::Fillet", "Part::Chamfer")
            and edges[0] != edges[1]
            and "Base" in old.inputs
            and "Base" in new.inputs
        ):
            links = (
                replace(feature.inputs["Base"][0], elements=tuple(f"Edge{row[0]}" for row in rows))
                for feature, rows in zip((old, new), edges, strict=True)
            )
            names = self.renumber_link(*links).elements
            parameters["Edges"] = Parameter([[int(n[4:]), *row[1:]] for n, row in zip(names, edges[0], strict=True)])
        return replace(old, inputs=inputs, parameters=parameters)

    def renumber_link(self, old: Link, new: Link) -> Link:
        if old.file or new.file or old.elements == new.elements or not (old.elements and new.elements):
            return old
        before, after = self.corners(0, old.feature), self.corners(1, new.feature)
        places: dict[object, list[str]] = {}
        for name in new.elements:
            places.setdefault((name[:4], after.get(name)), []).append(name)

        def renamed() -> Iterator[str]:
            for name in old.elements:
                found = places.get((name[:4], before[name])) if before.get(name) else None
                # The two halves of a circle share their corners; so a number that still fits both is no renumbering.
                moved = found and name not in found and after.get(name) != before[name]
                yield found.pop(0) if found and moved else name

        return replace(old, elements=tuple(renamed()))

    def _corners(self, side: int, name: str) -> dict[str, frozenset[bytes]]:
        try:
            return Brep(self.readings[side].shapes.get(name, b"")).corners()
        except ValueError:
            return {}


def _within_solver_noise(old: Frame, new: Frame) -> bool:
    """Each solve of an assembly stirs its parts a little."""
    return math.dist(old.position, new.position) < 1e-4 and (new * old.inverse()).axis_angle()[1] < 1e-4


def _swap_sides(old: Feature, new: Feature) -> Feature:
    """Opening a pad of two lengths, FreeCAD 1.1 swaps them and reverses it."""
    if not old.value("SideType") == new.value("SideType") == "Two sides" or old.value("Reversed") == new.value(
        "Reversed"
    ):
        return old
    if (old.value("Length"), old.value("Length2")) != (new.value("Length2"), new.value("Length")):
        return old
    swap = {a: b for pair in _SIDES for a, b in (pair, pair[::-1])}
    parameters = {swap.get(name, name): parameter for name, parameter in old.parameters.items()}
    expressions = (
        old.expressions
        if old.expressions.keys() == new.expressions.keys() and len(old.expressions) < 2
        else {swap.get(path, path): text for path, text in old.expressions.items()}
    )
    return replace(old, parameters={**parameters, "Reversed": new.parameters["Reversed"]}, expressions=expressions)


def _add_origin_points(lacking: dict[str, Feature], having: dict[str, Feature]) -> None:
    """FreeCAD 1.1 gives every origin a point."""
    for origin in [feature for feature in having.values() if feature.type == "App::Origin"]:
        other, links = lacking.get(origin.name), origin.inputs.get("OriginFeatures", ())
        if other and len(links) == 7 and other.inputs.get("OriginFeatures") == links[:6]:
            name = links[6].feature
            if name in having and name not in lacking:
                lacking[name], lacking[origin.name] = having[name], replace(other, inputs=origin.inputs)


def _without(feature: Feature, names: set[str]) -> Feature:
    kept: dict[str, Value] = {name: item for name, item in feature.parameters.items() if name not in names}
    return replace(feature, parameters=kept) if names else feature
