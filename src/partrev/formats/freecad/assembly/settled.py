"""Whether an assembly was saved with its joints solved. The saved connectors tell, so it takes no kernel."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from partrev.formats.freecad.assembly.joints import TYPES, End, Picked, joints_of
from partrev.formats.freecad.assembly.references import follow
from partrev.formats.freecad.assembly.structure import REFERENCES, Assemblies
from partrev.formats.freecad.assembly.upgrades import joints_in
from partrev.geometry.errors import BuildError
from partrev.model.feature import Feature, Model
from partrev.model.frame import Frame
from partrev.parts.members import FollowLink

_VISIBLE = 0.01  # mm; FreeCAD's own solutions of closed loops miss by less


@dataclass(frozen=True)
class _SavedDocument:
    path: str
    model: Model
    follow: FollowLink

    def definition(self, name: str) -> Feature | None:
        return self.model.by_name.get(name)

    def document(self, path: str) -> _SavedDocument:
        found = self.follow(self.path, path) if path else (self.path, self.model)
        return _SavedDocument(*(found or (path, Model())), self.follow)


def unsolved_joints(model: Model, path: str, follow_link: FollowLink) -> list[Feature]:
    """List the joints that do not hold where the file saved their members. Distance joints take a build to judge."""
    document, found = _SavedDocument(path, model, follow_link), []
    for mechanism in Assemblies(model).mechanisms.values():
        from partrev.geometry.joints.solver import gaps_of

        joints = joints_in(model, mechanism)
        picked = list(_as_saved(document, joints))
        places = {end.member: model[end.member].frame for each in picked for end in (each.first, each.second)}
        gaps = gaps_of(joints_of(picked, places, set(mechanism["grounded"])), places)
        found += [model[each.name] for each in joints if gaps.get(each.name, 0) > _VISIBLE and not _is_distance(each)]
    return found


def _as_saved(document: _SavedDocument, joints: list[Feature]) -> Iterator[Picked]:
    for joint in joints:
        links = [joint.inputs[role][0] for role in REFERENCES if role in joint.inputs]
        is_whole = len(links) == 2 and not any("?" in "".join(link.elements) or link.file for link in links)
        if is_whole and not joint.suppressed and joint.value("JointType") in TYPES:
            with suppress(BuildError):  # a build names it
                ends = [follow(document, link, lambda _, feature: feature.frame) for link in links]
                frames = (Frame.from_value(joint.value(f"Placement{n}") or Frame().to_value()) for n in (1, 2))
                yield Picked(joint, *(End(end.member, end.anchor, at) for end, at in zip(ends, frames, strict=True)))


def _is_distance(joint: Feature) -> bool:
    return bool(joint.value("JointType") == "Distance")
