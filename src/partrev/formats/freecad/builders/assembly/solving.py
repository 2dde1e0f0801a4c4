"""The builder of an assembly's group of joints. Its facts are the places of the members that the joints move."""

import json
from collections.abc import Iterator
from dataclasses import replace

from partrev.base.words import decimal, some
from partrev.formats.freecad.assembly import joints as translation
from partrev.formats.freecad.assembly.joints import End, Picked
from partrev.formats.freecad.assembly.references import DeadEnd, Reference, follow
from partrev.formats.freecad.assembly.structure import DATUM_TYPES, REFERENCES, Mechanism
from partrev.formats.freecad.assembly.subassemblies import with_source_values
from partrev.formats.freecad.assembly.upgrades import upgraded
from partrev.formats.freecad.builders.assembly.picks import PICK_AGAIN, LostPick, PickFinder, is_edited
from partrev.formats.freecad.builders.assembly.places import place_of, unsolved_place
from partrev.formats.freecad.saved import MAPPED_PICKS
from partrev.geometry.builder import Built, Job, View
from partrev.geometry.errors import BuildError, InputFailed, Unsupported
from partrev.geometry.joints.joint import Joint, Solution, has_moved
from partrev.geometry.joints.solver import solve
from partrev.geometry.results import Note
from partrev.model.feature import Feature, Link
from partrev.model.frame import Frame, motion

_IN_FREECAD = "Recompute the assembly in FreeCAD to be sure."
# The connector on an axis of an origin, by its role.
_AXES = dict.fromkeys(("X_Axis", "Y_Axis"), (0.5, 0.5, 0.5, 0.5)) | {"Z_Axis": (-0.5, 0.5, -0.5, 0.5)}


def joint_group(job: Job) -> Built:
    """Solve an assembly's joints. One that cannot be followed is left out, with a note."""
    mechanism: Mechanism | None = job.context["mechanism"]
    if mechanism is None:  # it is a flexible subassembly's, whose joints are solved with those of the whole
        return Built()
    features = [each for each in _joints(job, mechanism) if not each.suppressed]
    ends = _EndFinder(job, mechanism["assembly"])
    picked = list(filter(None, map(ends.picked, features)))
    members = (job.definition(end.member) for each in picked for end in (each.first, each.second))
    saved = {member.name: unsolved_place(job, member) for member in members if member}
    grounded = set(mechanism["grounded"])
    joints = translation.joints_of(picked, saved, grounded)
    start = dict(saved)
    for joint in (joint for joint in joints if ends.has_new_offset(joint.name)):
        start |= translation.snapped(joint, joints, start, grounded)
    solution = solve(joints, start, grounded)
    places = start | solution.places
    job.notes += _about_members(solution, saved, places)
    job.notes += _about_joints(solution, joints, {each.name: each for each in features}, places)
    job.notes[:] = (replace(note, of_joints=True) for note in job.notes)
    moved = {name: place.to_value() for name, place in places.items() if has_moved(saved[name], place, 1e-7)}
    return Built(facts={"places": moved})


def _joints(job: Job, mechanism: Mechanism) -> Iterator[Feature]:
    def defined(names: list[str]) -> list[Feature]:
        return [upgraded(each, mechanism["assembly"], job.definition) for each in map(job.definition, names) if each]

    yield from defined(mechanism["joints"])
    for name, copies in mechanism["flexible"].items():
        joints = defined(copies)
        try:
            yield from with_source_values(job.document(""), name, joints)
        except BuildError as error:
            job.notes.append(Note(error.message, _IN_FREECAD, name, "unchecked"))
            yield from joints


class _EndFinder:
    """Works out the two connectors of each joint."""

    def __init__(self, job: Job, assembly: str) -> None:
        self._job, self._assembly = job, assembly
        self._edited: dict[tuple[View, str], bool] = {}

    def picked(self, joint: Feature) -> Picked | None:
        """None for a joint that FreeCAD leaves out of its solution, or that partrev has to."""
        notes: list[Note] = []
        try:
            return self._picked(joint, notes)
        except LostPick as lost:
            notes.append(Note(f"it holds nothing: {lost.message}", lost.hint, code="lost", fails=True))
        except DeadEnd as dead:
            notes.append(Note(f"it holds nothing: {dead.message}", dead.hint, code="lost"))
        except InputFailed as failed:
            notes.append(Note(f"it is not solved, since {failed.name} fails", "Mend that first.", code="unchecked"))
        except BuildError as error:
            is_ours = isinstance(error, Unsupported) and not error.hint
            text, hint = f"it is not solved: {error.message}", error.hint or _IN_FREECAD
            notes.append(Note(text, hint, code="unchecked" if is_ours else error.code or "unsolved", fails=not is_ours))
        finally:
            self._job.notes += (replace(note, feature=joint.name) for note in notes)
        return None

    def has_new_offset(self, name: str) -> bool:
        old, new = self._job.before.definition(name), self._job.definition(name)
        return (
            old is not None
            and new is not None
            and any(old.value(key) != new.value(key) for key in ("Offset1", "Offset2"))
        )

    def _picked(self, joint: Feature, notes: list[Note]) -> Picked | None:
        if joint.value("JointType") not in translation.TYPES or "Object1" in {*joint.parameters, *joint.inputs}:
            raise Unsupported(f"partrev does not know this form of {joint.value('JointType')} joint")
        links = [joint.inputs[role][0] for role in REFERENCES if role in joint.inputs]
        if len(links) < 2 or any("?" in "".join(link.elements[:1]) for link in links):
            raise DeadEnd("it had lost one of its picks when the file was saved", PICK_AGAIN)
        first, second = (self._end(joint, number, link, notes) for number, link in enumerate(links, 1))
        return Picked(joint, first, second) if first.member != second.member else None

    def _end(self, joint: Feature, number: int, link: Link, notes: list[Note]) -> End:
        now = follow(self._job.document(""), link, place_of)
        as_saved = self._job.before.definition(joint.name) or joint
        as_saved = upgraded(as_saved, self._assembly, self._job.definition)
        placement, offset = (_frame(joint, f"{word}{number}") for word in ("Placement", "Offset"))
        is_detached, at_centre = joint.value(f"Detach{number}"), joint.value("JointType") == "Distance"
        if is_detached and not at_centre:
            return End(now.member, now.anchor, placement)
        if not (now.point and now.element.startswith(("Face", "Edge", "Vertex"))):
            is_axis = now.holder.type == "App::Line"
            whole = Frame(rotation=_AXES.get(now.holder.value("Role"), Frame().rotation)) if is_axis else Frame()
            return End(now.member, now.anchor, placement if is_detached else whole * offset)
        if now.holder.type.startswith(DATUM_TYPES):
            raise Unsupported(f"partrev does not know {now.element} of the datum {now.holder.name}")
        mapped = json.loads(self._job.saved(f"{joint.name}.{MAPPED_PICKS}") or "{}").get(f"Reference{number}", [])
        saved = _frame(as_saved, f"Placement{number}") * _frame(as_saved, f"Offset{number}").inverse()
        site = PickFinder(now, self._then(link), saved, mapped, at_centre, self._is_edited(now)).found(notes)
        placement = placement if is_detached else site.frame(now.own) * offset
        return End(now.member, now.anchor, placement, site.form, site.radius)

    def _then(self, link: Link) -> Reference[View] | None:
        try:
            return follow(self._job.before, link, lambda _, feature: feature.frame)
        except BuildError:
            return None

    def _is_edited(self, reference: Reference[View]) -> bool:
        key = (reference.document, reference.holder.name)
        if key not in self._edited:
            self._edited[key] = is_edited(reference.document, reference.holder)
        return self._edited[key]


def _frame(joint: Feature, key: str) -> Frame:
    return Frame.from_value(joint.value(key)) if key in joint.parameters else Frame()


def _about_members(solution: Solution, saved: dict[str, Frame], places: dict[str, Frame]) -> Iterator[Note]:
    for name in (name for name in saved if has_moved(saved[name], places[name])):
        if name in solution.free:
            text = "its joints leave it free to move, so its new place is one of many: the nearest to the old one"
            yield Note(text, "Add a joint if it should have only one.", name, "freedom")
        if name in solution.unsure:
            distance, angle = map(decimal, motion(saved[name], places[name]))
            text = f"it moves {distance} mm and turns {angle}°, by a way on which FreeCAD's solver may end elsewhere"
            yield Note(text, _IN_FREECAD, name, "unchecked")


def _about_joints(
    solution: Solution, joints: list[Joint], features: dict[str, Feature], places: dict[str, Frame]
) -> Iterator[Note]:
    for conflict in solution.conflicts:
        first, *others = conflict.joints
        beside = f" together with {some([f'<<{name}>>' for name in others], 5)}" if others else ""
        text = f"it cannot hold{beside}: the assembly is over-constrained, and misses by {decimal(conflict.gap)} mm"
        hint = "Make the parts fit, or suppress a joint. FreeCAD ignores some of these conditions, and does not say so."
        yield Note(text, hint, first, "conflict", fails=True)
    for joint in joints:
        for text in translation.beyond_limits(features[joint.name], joint.between(places)):
            yield Note(text, "Change the limit, or drag the member back within it.", joint.name, "limit")
