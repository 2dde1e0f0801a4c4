"""The checks after a build: that the constraints still hold, and that each feature still leaves its faces."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from partrev.base.programs import typed_words
from partrev.base.words import elided
from partrev.formats.native.builders.faces import ENDLESS, GONE, matcher, split_tags
from partrev.formats.native.builders.order import PLACING, FeatureOrder
from partrev.formats.native.model.kinds import BOOLEANS, COMPOSITE, PATTERNS
from partrev.formats.native.model.names import face_name
from partrev.geometry.builder import View
from partrev.geometry.measures import area
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE
from partrev.model.feature import Feature, Link, Model


class Faces:
    """The faces of one solid, by the feature that made them."""

    def __init__(self, view: View, shape: Shape) -> None:
        self.view, self.shape = view, shape
        self.at: dict[str, list[int]] = defaultdict(list)
        self.roles: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))  # by owner and tags
        self.copies: dict[str, set[str]] = defaultdict(set)  # by pattern
        for position, names in enumerate(shape.face_names):
            for name in names:
                self.at[name].append(position)
        for name in self.at:
            plain, tags = split_tags(name)
            owner, _, role = plain.partition("/")
            self.roles[owner][tags].add(role)
            if tags:
                pattern, _, copy = tags.rpartition("@")[2].rpartition("#")
                self.copies[pattern].add(copy)

    def has(self, link: Link) -> bool:
        """Tell whether the solid has any piece of a named face."""
        own = [f"{link.feature}/{role}" for role in self.roles[link.feature].get("", ())]
        matches = matcher(self.view, link)
        return any(map(matches, own)) or any(map(matches, self.at))


def review(order: FeatureOrder, view: View, output: str, shape: Shape) -> Iterator[Note]:
    """Yield a note for each broken constraint, endless tool and lost face of a built body."""
    names = [feature.name for feature in order.body]
    features = order.body[: names.index(output) + 1] if output in names else []
    faces = Faces(view, shape)
    yield from _broken_constraints(order, features, faces)
    for owner, copies in faces.roles.items():
        if any(ENDLESS in roles for roles in copies.values()) and features:
            hint = 'Give it a length in place of "through", or put it after what it must go through.'
            yield Note("it has no end of its own, and stops inside the solid", hint, owner, "endless", fails=True)
    for feature in features:
        yield from _lost_faces(order, feature, faces)


def _broken_constraints(order: FeatureOrder, features: Sequence[Feature], faces: Faces) -> Iterator[Note]:
    """Yield a failure for each feature that is placed by a face which the solid no longer had."""
    users: dict[Link, list[str]] = defaultdict(list)
    for feature in features:
        for link in {link for role in PLACING for link in feature.inputs.get(role, ())}:
            users[link].append(feature.name)
    for link, names in users.items():

        def was_gone(name: str, link: Link = link) -> bool:
            before = faces.view.shape(order.previous[name]) if name in order.previous else None
            return before is None or not Faces(faces.view, before).has(link)

        if not faces.has(link) and was_gone(names[-1]):  # a face never comes back
            for name in names[bisect_left(names, True, key=was_gone) :]:
                yield Note(f"the face {face_name(link)} is gone", GONE, name, "face-gone", fails=True)


def _lost_faces(order: FeatureOrder, feature: Feature, faces: Faces) -> Iterator[Note]:
    name = feature.name
    if feature.kind in PATTERNS:
        made = range(2, feature.value("count", 2) + 1) if faces.view.facts(name).get("copies") else ()
        if lost := [str(copy) for copy in made if str(copy) not in faces.copies[name]]:
            listed = ", ".join(elided(lost, 8))
            text = f"copy {listed} leaves no face" if len(lost) == 1 else f"copies {listed} leave no face"
            fewer = feature.value("count") and lost == [str(copy) for copy in made[-len(lost) :]]
            hint = _offer(feature, "To drop them", f"count={int(lost[0]) - 1}") if fewer else ""
            yield Note(f"{text} on the part", hint or "Move the pattern, or change its count.", name, "no-faces")
        return
    if feature.kind in ("draft", COMPOSITE) or feature.suppressed:
        return
    if not (faces.has(Link(name)) if feature.kind in BOOLEANS else faces.roles[name]):
        hint = _offer(feature, "Move it or, to switch it off", "suppressed=true")
        yield Note("it leaves no face on the part: later features cover it", hint, name, "no-faces")
        return
    due = faces.view.facts(name).get("due", ())
    for tags, roles in sorted(faces.roles[name].items()) if due else ():
        which = f"its copy {tags[1:].replace('#', '.').replace('@', ' in ')}" if tags else "it"
        lost = [role.removeprefix("side:") for role in due if role not in roles]
        if "floor" in lost or ("floor" in due and _breaks_out(order, feature, f"{name}/floor{tags}", faces)):
            hint = _offer(feature, f"To make it a through {feature.kind}", "depth=through")
            how = "has no floor left: it broke through" if "floor" in lost else "broke out at part of its floor"
            yield Note(f"{which} is blind, but {how}", hint, name, "broke-through")
        elif lost:
            text = f"{which} has lost its {' and '.join(lost)} {'faces' if len(lost) > 1 else 'face'}"
            yield Note(text, _as_step(feature, lost, faces.view) or "Move it or resize it.", name, "lost-face")
        else:
            continue
        return


def _breaks_out(order: FeatureOrder, hole: Feature, floor: str, faces: Faces) -> bool:
    """Whether a hole's floor is cut short by the outside of the part. Meeting another cut is no fault."""
    if hole.kind != "hole":
        return False
    shape, pieces = faces.shape, faces.at[floor]
    whole = math.pi * hole.value("diameter") ** 2 / 4 / math.sin(math.radians(hole.value("point_angle") / 2))
    if sum(area(shape.faces[at]) for at in pieces) > whole * (1 - 1e-6):
        return False
    edges = {edge for at in pieces for edge in shape.edges.within(shape.faces[at], EDGE)}
    owners = {
        name.partition("/")[0] for edge in edges for at in shape.faces_at_edge[edge] for name in shape.face_names[at]
    }
    return any(order.adds_before(owner, hole.name) for owner in owners)


def _as_step(slot: Feature, lost: Sequence[str], view: View) -> str:
    """Offer to make a step of a slot that has lost the wall towards the face it is measured from."""
    for link, distance in zip(slot.inputs.get("from", ()), slot.value("distance", [0, 0]), strict=False):
        if (
            slot.kind == "slot"
            and len(lost) == 1
            and distance <= 0 < (width := view.facts(slot.name)["width"] + distance)
        ):
            settings = ("kind=step", f"from={face_name(link)}", f"distance={width:.12g}", "width=")
            return _offer(slot, "To make it a step", *settings)
    return ""


def reworded(model: Model, notes: Sequence[Note]) -> list[Note]:
    """Give a feature that does nothing only one note, with the command that switches it off."""
    idle = {note.feature for note in notes if note.code == "no-effect"}
    return [
        replace(note, hint=_offer(model[note.feature], "Move it or, to switch it off", "suppressed=true"))
        if note.code == "no-effect" and note.feature in model.by_name
        else note
        for note in notes
        if note.feature not in idle or note.code not in ("no-faces", "lost-face", "broke-through")
    ]


def _offer(feature: Feature, purpose: str, *settings: str) -> str:
    if "within" in feature.inputs:
        return f"Change {feature.inputs['within'][0].feature}, or its type in the library."
    return f"{purpose}: partrev set {{part}} {typed_words(*(f'{feature.name}.{setting}' for setting in settings))}"
