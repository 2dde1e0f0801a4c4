"""Differences between two saves that FreeCAD made by itself, and that neither file shows alone."""

import math
from dataclasses import replace
from typing import Literal

from partrev.formats.freecad.assembly.upgrades import with_joints_like
from partrev.formats.freecad.computed import PREFERRED
from partrev.formats.freecad.defaults import defaults_of, later_defaults_of
from partrev.formats.freecad.picks import Picks
from partrev.formats.freecad.release import UNKNOWN, release_of
from partrev.formats.freecad.scripts import is_as_added, is_freecads_own
from partrev.model.feature import SERIAL, STATE, Feature, Parameter, Value
from partrev.model.frame import Frame
from partrev.model.tree import rounded
from partrev.parts.reading import Alignment, Reading

_SIDES = (("Length", "Length2"), ("TaperAngle", "TaperAngle2"))
_FOCUS, _FOCAL_AXIS = 8, 11  # FreeCAD's numbers for these internal alignments of a parabola
_PROVISIONS = ("UseLegacy", "CosmeticThread")  # flags whose default depends on the version that saved the file


def align_documents(old: Reading, new: Reading) -> Alignment:
    """Take the differences that FreeCAD made by itself out of two readings."""
    old = replace(old, model=with_joints_like(old.model, new.model))
    new = replace(new, model=with_joints_like(new.model, old.model))
    aligner = _Aligner(old, new)
    olds, news = dict(old.model.by_name), dict(new.model.by_name)
    for name, after in new.model.by_name.items():
        before = olds.get(name)
        if before and before.type == after.type and before != after:
            olds[name], news[name] = aligner.align(before, after)
    _add_origin_points(olds, news)
    _add_origin_points(news, olds)
    return Alignment(
        replace(old.model, features=tuple(olds.values())),
        replace(new.model, features=tuple(news.values())),
        tuple(aligner.uncompared),
        aligner.compared,
        tuple(aligner.idle),
    )


class _Aligner:
    def __init__(self, old: Reading, new: Reading) -> None:
        self.picks = Picks(old.shapes, new.shapes)
        self.upgraded = old.model.properties.get("program") != new.model.properties.get("program")
        self.before_1_1 = UNKNOWN < release_of(new.model) < (1, 1)
        self.solved = any(feature.kind == "assembly" for feature in new.model.features)
        self.uncompared: list[str] = []
        self.compared = True
        self.idle: list[str] = []
        self._failed = old.failed, new.failed  # to look into these reads both files

    def align(self, old: Feature, new: Feature) -> tuple[Feature, Feature]:
        if old.attached and new.attached and "AttachmentSupport" not in new.inputs:
            old = replace(old, frame=new.frame)  # a pad's or fillet's placement is only borrowed
        if self.solved and _within_solver_noise(old.frame, new.frame):
            old = replace(old, frame=new.frame)
        if new.type.startswith("TechDraw::"):
            from partrev.formats.freecad.drawings.alignment import without_noise

            old = without_noise(old, new)
        old, new = self.picks.align(old, new)
        if self.upgraded:
            old = _with_fuzzy_default(_swap_sides(old, new), new)
        if self.upgraded and new.kind == "sketch":
            old = _with_focal_axes(old, new)
        if (self.upgraded or self.before_1_1) and _is_multi_face_idle(old, new) and self._is_alike(new.name):
            old = replace(old, parameters={**old.parameters, "AllowMultiFace": new.parameters["AllowMultiFace"]})
            self.idle.append(f"{new.title}: AllowMultiFace, which makes no difference to its profile")
        if not self.upgraded:
            new = _with_typed_idle_value(old, new)
        if new.type == "PartDesign::LinearPattern":
            old = _with_second_direction(old, new)
        return self.drop_one_sided(old, _unchosen_like(old, new))

    def _is_alike(self, name: str) -> bool:
        is_mended = name in self._failed[0] and name not in self._failed[1]
        return not is_mended and self.picks.is_alike(name)

    def drop_one_sided(self, old: Feature, new: Feature) -> tuple[Feature, Feature]:
        """Leave out each property that only one version of FreeCAD, or of an add-on, has."""
        unknown = []
        dropped = set()
        if old.type.endswith("Python"):
            # Saved without its add-on, a script object forgets its class.
            lost = {name for name in old.parameters if (old.value(name) is None) != (new.value(name) is None)}
            if "Proxy" in lost:
                dropped |= lost & new.parameters.keys()
                dropped |= {name for name in (*old.parameters, *new.parameters) if name.endswith(STATE)}
                unknown.append("its script")
                old, new = replace(old, kind="script object"), replace(new, kind="script object")
                self.compared = False
        one_sided = (old.parameters.keys() ^ new.parameters.keys()) - dropped
        for name in sorted(one_sided) if self.upgraded and old.kind not in ("spreadsheet", "variables") else ():
            origin = _origin_of(name, old, new)
            if origin != "author":
                dropped.add(name)
            if origin in ("retired", "unknown"):
                unknown.append(name)
            if origin == "unknown":
                self.compared = False
        if unknown:
            self.uncompared.append(f"{new.title}: {', '.join(unknown)}, which only one of the two saves has")
        return _without(old, dropped), _without(new, dropped)


def _origin_of(name: str, old: Feature, new: Feature) -> Literal["upgrade", "retired", "author", "unknown"]:
    """Why only one of two versions saved a property. A retired one is a fork's, which FreeCAD itself does not have."""
    holder = old if name in old.parameters else new
    parameter, later = holder.parameters[name], later_defaults_of(old.type)
    if name in later:
        return "upgrade" if parameter.value == later[name] or name.startswith(_PROVISIONS) else "author"
    if parameter.computed:
        return "upgrade"
    if name == "Shape":
        return "author"
    if is_freecads_own(holder):
        return "upgrade" if is_as_added(holder, name) else "author"
    if old.type.endswith("Python") or not defaults_of(old.type):
        return "unknown"
    if not parameter.value:
        return "upgrade"
    return "retired" if holder is old else "author"


def _with_typed_idle_value(old: Feature, new: Feature) -> Feature:
    """FreeCAD sets these only along with another value of the object. One that changed alone was typed."""
    keys = [key for key, parameter in new.parameters.items() if rounded(parameter.value) != rounded(old.value(key))]
    keys = [key for key in keys if key != SERIAL]
    idle = keys == ["MapMode"] or (keys == ["ThreadDepth"] and not new.value("Threaded"))
    if not idle or old.inputs != new.inputs:
        return new
    return replace(new, parameters={**new.parameters, keys[0]: replace(new.parameters[keys[0]], computed=False)})


def _with_fuzzy_default(old: Feature, new: Feature) -> Feature:
    """Some versions of FreeCAD start `FuzzyTolerance` at 0, and others at -1."""
    if (old.value("FuzzyTolerance"), new.value("FuzzyTolerance")) not in ((0, -1), (-1, 0)):
        return old
    return replace(old, parameters={**old.parameters, "FuzzyTolerance": new.parameters["FuzzyTolerance"]})


def _is_multi_face_idle(old: Feature, new: Feature) -> bool:
    """Older dialogs switch `AllowMultiFace` on. To a whole sketch or a single face, that only adds any islands."""
    picked = [element for link in new.inputs.get("Profile", ()) for element in link.elements]
    is_switched_on = new.value("AllowMultiFace") and not old.value("AllowMultiFace")
    return bool(is_switched_on) and len(picked) <= 1 and all(each.startswith("Face") for each in picked)


def _with_second_direction(old: Feature, new: Feature) -> Feature:
    """OK in a linear pattern's dialog names the first axis of its list as the second direction, though none is used."""
    links = new.inputs.get("Direction2", ())
    unused = new.value("Occurrences2") == 1 and "Occurrences2" not in new.expressions
    is_first = any(link.elements == ("H_Axis",) or link.feature.startswith("X_Axis") for link in links)
    if unused and is_first and "Direction2" not in old.inputs:
        return replace(old, inputs={**old.inputs, "Direction2": links})
    return old


def _with_focal_axes(old: Feature, new: Feature) -> Feature:
    """Two coincidences held a parabola's axis. FreeCAD 0.21 replaces them with one internal alignment, at the end."""
    rules = old.value("Constraints", [])
    axes = [rule for rule in new.value("Constraints", []) if rule.get("alignment") == _FOCAL_AXIS]
    if not axes or any(rule.get("alignment") == _FOCAL_AXIS for rule in rules):
        return old
    foci = {rule["refs"][1][0]: rule["refs"][0][0] for rule in rules if rule.get("alignment") == _FOCUS}
    ties = [{line, end} for (line, _), (arc, _) in (axis["refs"][:2] for axis in axes) for end in (arc, foci.get(arc))]
    kept = [
        at
        for at, rule in enumerate(rules)
        if rule["kind"] != "Coincident" or {element for element, _ in rule["refs"]} not in ties
    ]
    if len(kept) == len(rules):
        return old  # the parabola is new
    paths = {f"Constraints[{was}]": f"Constraints[{now}]" for now, was in enumerate(kept)}
    return replace(
        old,
        parameters={**old.parameters, "Constraints": Parameter([*(rules[at] for at in kept), *axes])},
        expressions={paths.get(path, path): text for path, text in old.expressions.items()},
    )


def _unchosen_like(old: Feature, new: Feature) -> Feature:
    """Where the old file lacks a switch, FreeCAD took it from the preferences of whoever opened that file."""
    unchosen = [name for name in PREFERRED if name in old.parameters and old.parameters[name].computed]
    taken = {name: replace(new.parameters[name], computed=True) for name in unchosen if name in new.parameters}
    return replace(new, parameters={**new.parameters, **taken}) if taken else new


def _within_solver_noise(old: Frame, new: Frame) -> bool:
    """Each solve of an assembly stirs its parts a little."""
    return math.dist(old.position, new.position) < 1e-4 and (new * old.inverse()).axis_angle()[1] < 1e-4


def _swap_sides(old: Feature, new: Feature) -> Feature:
    """Opening a pad of two lengths, FreeCAD 1.1 swaps them and reverses it."""
    is_two_sided = old.value("SideType") == new.value("SideType") == "Two sides"
    if not is_two_sided or old.value("Reversed") == new.value("Reversed"):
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
        if other and links and other.inputs.get("OriginFeatures", ()) == links[:-1]:
            name = links[-1].feature
            if name in having and having[name].type == "App::Point" and name not in lacking:
                lacking[name] = _unedited_point(having[name])
                lacking[origin.name] = replace(other, inputs=origin.inputs)


def _unedited_point(point: Feature) -> Feature:
    label = point.label if point.label.rstrip("0123456789") == "Origin" else "Origin"
    as_made = {"Label2": Parameter(""), "Visibility": Parameter(True, computed=True)}
    return replace(point, label=label, frame=Frame(), parameters={**point.parameters, **as_made})


def _without(feature: Feature, names: set[str]) -> Feature:
    kept: dict[str, Value] = {name: item for name, item in feature.parameters.items() if name not in names}
    return replace(feature, parameters=kept) if names else feature
