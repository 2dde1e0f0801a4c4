"""New interference and lost clearance in one assembly. The kernel sees only what changed, and what is near that."""

from __future__ import annotations

from collections.abc import Collection

import numpy

from partrev.base.cache import Entry, digest_bytes
from partrev.base.errors import PartrevError
from partrev.base.words import some
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.impact.limits import Limits
from partrev.impact.results import Clash
from partrev.impact.words import amount
from partrev.parts.built_parts import WITHIN, BuiltPart


def collisions(
    path: str, old: BuiltPart, new: BuiltPart, changed: Collection[str], in_doubt: Collection[str], limits: Limits
) -> tuple[list[Clash], list[str]]:
    """Find the clashes that the `changed` solids bring into an assembly, and say what was not checked.

    What is found of a member `in_doubt`, which was not truly rebuilt or placed, is not stated as a fact.
    """
    if not (near := _near(new, changed, limits.clearance + 1e-3)):
        return [], []
    members = {name.partition(WITHIN)[0] for name in near}
    gone = [name for name in old.frames if name not in new.frames and name.partition(WITHIN)[0] in members]
    sides = [
        [(name.partition(WITHIN)[0], side.bodies[name], side.frames[name]) for name in names if name in side.frames]
        for side, names in ((old, [*near, *gone]), (new, near))
    ]
    asked = [[(member, digest_bytes(body.data), at.to_value()) for member, body, at in side] for side in sides]

    def measure() -> Entry:
        seconds = limits.timeout * len(set(near).intersection(changed))
        return Entry(call("partrev.geometry.clashes:clashes_between", *sides, limits.clearance, timeout=seconds))

    try:
        found = cached(["clashes", asked, limits.clearance], measure).header
    except PartrevError as error:
        return [], [f"interference was not checked: {error.message}"]
    clashes, unknown, doubted = [], [], []
    for each in found:
        first, second = new.title(each["first"]), new.title(each["second"])
        if each["kind"] == "unknown":
            unknown.append(f"the kernel could not tell whether {first} and {second} collide")
        elif each["first"] in in_doubt or each["second"] in in_doubt:
            doubted.append(f"{first} and {second}")
        else:
            text = f"{first} and {second} {_words(each['kind'], each['old'], each['new'])}"
            clashes.append(Clash(path, first, second, each["kind"], each["old"], each["new"], tuple(each["at"]), text))
    if doubted:
        unknown.append(
            f"interference was not checked: {some(doubted, 3, '; ', '; and ')}, for want of a rebuilt member"
        )
    return clashes, unknown


def _near(shapes: BuiltPart, changed: Collection[str], margin: float) -> list[str]:
    """The bodies of each pair, in two members, whose boxes come that near and of which one changed."""
    names = [name for name in shapes.frames if name.partition(WITHIN)[0] not in shapes.aside]
    if len(names) < 2:
        return []
    low, high = numpy.array([shapes.box(name) for name in names]).transpose(1, 0, 2)
    member = numpy.unique([name.partition(WITHIN)[0] for name in names], return_inverse=True)[1]
    wanted, places = numpy.zeros(len(names), bool), {name: at for at, name in enumerate(names)}
    for at in (places[name] for name in changed if name in places):
        near = ((low <= high[at] + margin) & (high >= low[at] - margin)).all(axis=1) & (member != member[at])
        wanted |= near
        wanted[at] |= near.any()
    return [name for name, is_wanted in zip(names, wanted, strict=True) if is_wanted]


def _words(kind: str, old: float | None, new: float) -> str:
    if kind == "interference":
        return f"now overlap by {amount(new)} mm³" + (f", up from {amount(old)} mm³" if old else "")
    apart = f"are now {amount(new)} mm apart" if new > 1e-6 else "now touch"
    return f"{apart}; the gap was {amount(old or 0)} mm"
