"""Finding a joint's pick in its part as that now builds.

The part may have been saved again since the assembly was, and may have edits on top of that. partrev follows the pick
by its own names wherever it has the earlier part, and says where FreeCAD, by its mapped names, would end elsewhere.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from partrev.base.words import decimal
from partrev.formats.freecad.assembly.references import Reference
from partrev.formats.freecad.builders.assembly.connectors import Site, site_of
from partrev.formats.freecad.builders.lost_picks import Pick, doubt_about
from partrev.formats.freecad.builders.matching import NEAR, alike, counterparts
from partrev.formats.freecad.builders.targets import Target, carried
from partrev.formats.freecad.element_map import element_named
from partrev.formats.freecad.mapped_names import unsettled
from partrev.formats.freecad.saved import ELEMENT_MAP, STRINGS, TOUCHED
from partrev.geometry.builder import View
from partrev.geometry.errors import BuildError, InputFailed
from partrev.geometry.joints.joint import has_moved
from partrev.geometry.results import Note
from partrev.geometry.topology import EDGE, Elements, Topo
from partrev.model.feature import Feature
from partrev.model.frame import Frame, motion

PICK_AGAIN = "Edit the joint in FreeCAD, and pick the face, edge or vertex again."


class LostPick(BuildError):
    """The part no longer has what the joint picked."""


class _Elements(NamedTuple):
    """A pick in a saved shape."""

    element: Target
    point: Target | None

    def site(self) -> Site:
        return site_of([self.element.saved()], self.point and self.point.saved())


@dataclass(frozen=True)
class PickFinder:
    """Finds one end of a joint."""

    now: Reference[View]
    then: Reference[View] | None  # in the files as they were when the assembly was saved, where those are known
    saved: Frame  # the connector as the assembly saved it, without its offset
    mapped: Sequence[str]  # the mapped names of the element and of the point
    at_centre: bool  # a distance joint does not use the point
    is_edited: bool  # the part's saved shape may not be what it now builds to

    def found(self, notes: list[Note]) -> Site:
        """Give the pick's site in the coordinates of the picked object, and add any doubts to `notes`."""
        then, now = self.then, self.now
        if then is None or then.document.saved(then.holder.name) == now.document.saved(now.holder.name):
            picks = self._as_freecad_finds(now)
            site = self._local(picks.site(), now, saved=True)
            if _is_overtaken(now) and not self._is_as_saved(site, now):
                text = f"<<{now.member}>> has features after the one that it picked, and FreeCAD takes {now.element}"
                notes.append(Note(f"{text} of the finished body, which may be another", PICK_AGAIN, code="renumbered"))
            return self._carried(picks, now, notes) if self.is_edited else site
        theirs = None
        with suppress(BuildError):
            theirs = self._local(self._as_freecad_finds(now).site(), now, saved=True)
        try:
            ours = self._carried(self._as_freecad_finds(then), then, notes)
        except (BuildError, InputFailed):
            if theirs and not self.is_edited and (self._is_as_saved(theirs, now) or self._is_mapped(now)):
                return theirs
            raise
        if self.is_edited:
            return ours
        if theirs is None:
            text = f"FreeCAD will not find its {now.element} of <<{now.member}>> again"
            notes.append(Note(text, PICK_AGAIN, code="repicked"))
        elif has_moved(*(frames := (ours.frame(now.own), theirs.frame(now.own)))):
            distance, angle = map(decimal, motion(*frames))
            text = f"FreeCAD's own pick on <<{now.member}>> lies {distance} mm and {angle}° from the one that was meant"
            notes.append(Note(text, PICK_AGAIN, code="repicked"))
        return ours

    def _as_freecad_finds(self, reference: Reference[View]) -> _Elements:
        """By its numbers where they still give the saved connector, and else by its mapped names."""
        numbers = [reference.element, reference.point]
        with suppress(BuildError):
            picks = self._elements(reference, *numbers)
            if self._is_as_saved(self._local(picks.site(), reference, saved=True), reference):
                return picks
        if names := reference.document.saved(f"{reference.named_in}.{ELEMENT_MAP}"):
            for at, name in enumerate(self.mapped[: 1 if self.at_centre else 2]):
                if (number := element_named(name, names) if name else numbers[at]) is None:
                    raise LostPick(f"<<{reference.member}>> no longer has its {numbers[at]}", PICK_AGAIN)
                numbers[at] = number
        return self._elements(reference, *numbers)

    def _is_as_saved(self, site: Site, reference: Reference[View]) -> bool:
        return not has_moved(site.frame(reference.own), self.saved)

    def _is_mapped(self, reference: Reference[View]) -> bool:
        has_names = any(self.mapped) and reference.document.saved(f"{reference.named_in}.{ELEMENT_MAP}")
        return bool(has_names) and not _is_overtaken(reference)

    def _elements(self, reference: Reference[View], element: str, point: str) -> _Elements:
        picked = Target(reference.document, reference.holder, element)
        try:
            saved = picked.saved()
            if self.at_centre or point[:4] == element[:4] or element.startswith("Vertex"):
                return _Elements(picked, None)
            if point.startswith("Edge"):  # of the face, and numbered within it
                return _Elements(picked, picked.sibling(Elements(saved, EDGE)[int(point[4:]) - 1]))
            vertex = replace(picked, element=point)
            vertex.saved()
        except (BuildError, IndexError) as error:
            if not reference.document.saved(reference.holder.name):
                raise
            raise LostPick(f"<<{reference.member}>> no longer has its {element}", PICK_AGAIN) from error
        return _Elements(picked, vertex)

    def _carried(self, picks: _Elements, start: Reference[View], notes: list[Note]) -> Site:
        """Follow a pick from the saved shape of `start` into the part as it now builds."""
        now = Target(self.now.document, self.now.holder)
        old = [replace(each, view=each.view.before).pieces() for each in picks if each]
        before, after = picks.element.holder(unedited=True), now.holder()
        try:
            new = [carried(pieces, before, after) for pieces in old]
        except BuildError as error:
            raise LostPick(f"on <<{start.member}>>, {error.message}", PICK_AGAIN) from error
        if start is self.now:
            pair = Pick(before, old[0]), Pick(after, new[0])
            context = now.view.context_of(start.holder.name)
            doubt = doubt_about(now.view, context, start.holder, start.element, *pair)
            notes += filter(None, [doubt or self._unsettled(old, new)])
        elif not self.is_edited and (same := _in_saved(now, new)):
            return self._local(_site(same), self.now, saved=True)
        was, then, present = picks.site(), _site(old), _site(new)
        if then.form != present.form or was.form != then.form:
            raise LostPick(f"what it picks on <<{start.member}>> is no longer a {was.form}", PICK_AGAIN)
        if was.position and then.position and math.dist(was.position, then.position) > NEAR:
            if not all(map(alike, old[0], new[0])):
                text = f"partrev divides the faces of <<{start.member}>> otherwise than FreeCAD does"
                notes.append(Note(text, "Recompute the assembly in FreeCAD to be sure.", code="unchecked"))
            present = present._replace(position=was.position) if then == present else present
        # Our surfaces may have other axes than FreeCAD's, so its own are only turned as ours have turned.
        turn = present.turn * then.turn.inverse() * was.turn if was.turn and then.turn and present.turn else None
        return self._local(present._replace(turn=turn), self.now, saved=False)

    def _unsettled(self, old: list[list[Topo]], new: list[list[Topo]]) -> Note | None:
        """FreeCAD finds a pick whose name changes at the next recompute only while it stays where it was."""
        names = dict(zip((self.now.element, self.now.point), self.mapped, strict=False))
        stays = all(all(map(alike, was, now)) for was, now in zip(old, new, strict=True))
        if stays or not unsettled(names, self.now.document.saved(STRINGS) or b""):
            return None
        text = f"what it picks on <<{self.now.member}>> has moved and has a name that changes at the next recompute"
        return Note(f"{text}, so FreeCAD may lose it", PICK_AGAIN, code="renumbered")

    @staticmethod
    def _local(site: Site, reference: Reference[View], *, saved: bool) -> Site:
        """A shape holds its object's placement, which the connector does not."""
        view, holder = reference.document, reference.holder
        frame = (view.before.definition(holder.name) or holder).frame if saved else view.frame(holder.name)
        return site.placed(reference.inner * frame.inverse())


def _is_overtaken(reference: Reference[View]) -> bool:
    """FreeCAD looks the name up in the feature that was picked, and then uses that number in the whole body."""
    tips = [link.feature for link in reference.holder.inputs.get("Tip", ())]
    return reference.named_in not in (reference.holder.name, *tips)


def _site(picks: list[list[Topo]]) -> Site:
    """From the pieces of the element, and then those of the point, if it has one."""
    return site_of(picks[0], picks[1][0] if picks[1:] else None)


def _in_saved(part: Target, picks: list[list[Topo]]) -> list[list[Topo]] | None:
    """The same elements in the shape that FreeCAD saved, whose axes are its own."""
    found = [counterparts(pieces[0], part.saved_holder()) for pieces in picks]
    return found if all(len(pieces) == 1 for pieces in (*picks, *found)) else None


def is_edited(view: View, holder: Feature) -> bool:
    """Tell whether an object may build to another shape than it was saved with."""
    waiting, seen = [holder.name], {holder.name}
    for name in waiting:
        feature = view.definition(name)
        if feature != view.before.definition(name) or view.saved(f"{name}.{TOUCHED}"):
            return True
        for link in feature.links() if feature else ():
            if link.file:
                return True
            waiting += {link.feature} - seen
            seen.add(link.feature)
    return False
