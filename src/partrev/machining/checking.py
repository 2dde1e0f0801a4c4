"""Whether a change breaks the way that a part is made."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from partrev.diff.faces import skins_of
from partrev.diff.solids.motion import STILL, SkinFit, aligned, best_alignment, same_area
from partrev.diff.solids.phrases import Phrases
from partrev.diff.words import Words
from partrev.geometry.errors import BuildError
from partrev.geometry.results import Body
from partrev.geometry.skin import Patch, joined
from partrev.machining.plan_reuse import FaceMatch, check
from partrev.machining.planning import Subject, assumptions, shop_for, workpiece_of
from partrev.machining.results import PlanCheck, Reason
from partrev.machining.shop import Shop
from partrev.machining.solid_plan import plan_of
from partrev.machining.workpiece import Workpiece
from partrev.parts.part_source import PartSource

Solid = tuple[Body, list[Patch]]
_NUMBERED = re.compile(r"/face\d+")  # the name of a face that no feature made


def check_plan(
    old: PartSource,
    new: PartSource,
    *,
    shop: PartSource | None = None,
    annotations: PartSource | None = None,
    solid: str | None = None,
) -> PlanCheck:
    """Tell whether the plan for one opened part still makes another, as `partrev.check_plan` does."""
    means = shop_for(new, shop)
    return check_subjects(Subject.of(old, annotations), Subject.of(new, annotations), means, solid)


def check_subjects(old: Subject, new: Subject, shop: Shop, solid: str | None = None) -> PlanCheck:
    """Pair the solids of two revisions, and check each old solid's plan against the new one."""
    reasons = [Reason("unknown", f"in the new revision, {note}") for note in new.missing if note not in old.missing]
    reasons += [Reason("unknown", f"in the old revision, {note}") for note in old.missing if note not in new.missing]
    assumed = [*assumptions(new, shop), *(f"not compared: {note}" for note in new.missing if note in old.missing)]
    if new.annotations and not old.annotations:
        assumed.append("the old revision has no annotations")
    if not (old.bodies and new.bodies):
        return PlanCheck(tuple(reasons or [Reason("unknown", f"neither has a solid: {new.missing[0]}")]))
    whole, rework = not reasons, []
    before, after = old.solids(solid), new.solids(solid)
    try:
        pairs = list(_pairs(*(list(zip(side, skins_of(side), strict=True)) for side in (before, after))))
    except BuildError as error:
        return PlanCheck((Reason("unknown", f"their faces could not be compared: {error.message}"),))
    for was, now, found in pairs:
        if was and now and found:
            result = _of_solid(old, new, was[0], now, found, shop)
        elif not whole:  # a solid may be missing only because it failed
            continue
        elif now:
            result = PlanCheck((Reason("broken", "it is a new solid, for which there is no plan"),))
        else:
            result = PlanCheck((Reason("recheck", "it is no longer made"),))
        named = now or was
        name = f"{named[0].label}: " if named and len(pairs) > 1 else ""
        reasons += [reason._replace(text=name + reason.text) for reason in result.findings]
        rework += [name + line for line in result.rework]
    if any(reason.verdict != "holds" for reason in reasons):
        reasons = [reason for reason in reasons if reason.verdict != "holds"]
    reasons = reasons or [Reason("holds", "every machined face is as it was, and no more is asked of it")]
    return PlanCheck(tuple(reasons), tuple(assumed), tuple(rework))


def _of_solid(old: Subject, new: Subject, was: Body, now: Solid, found: SkinFit, shop: Shop) -> PlanCheck:
    moved = (Reason("holds", "it is the same shape, in another place"),) if found.same and found.motion != STILL else ()
    if found.same and not (old.annotations or new.annotations):
        return PlanCheck(moved)
    try:
        before, after = workpiece_of(was), workpiece_of(now[0])
    except BuildError as error:
        same = found.same and old.annotations == new.annotations
        return PlanCheck(moved if same else (Reason("unknown", f"it changes, and cannot be planned: {error.message}"),))
    plan = plan_of(before, old.drawing(before), shop)
    result = check(plan, after, new.drawing(after), _match(before, after, found, now[1]))
    if result.findings or found.same or new.annotations:
        return PlanCheck(result.findings or moved, rework=result.rework)
    return PlanCheck((Reason("unknown", "it changes where the plan has no operation"),))


def _pairs(old: Sequence[Solid], new: Sequence[Solid]) -> Iterator[tuple[Solid | None, Solid | None, SkinFit | None]]:
    """Pair old and new solids: equal ones first, since a file may name or list them otherwise, then by nearness."""
    left, right = dict(enumerate(old)), dict(enumerate(new))
    wholes = [[joined(skin) for _, skin in side] for side in (old, new)]

    def gap(a: int, b: int) -> float:
        was, now = wholes[0][a], wholes[1][b]
        return math.dist(was.centroid, now.centroid) / (was.reach + now.reach) + abs(math.log(was.area / now.area))

    for b, now in list(right.items()) if len(old) + len(new) > 2 else ():
        twins = (a for a, was in enumerate(old) if abs(wholes[0][a].area / wholes[1][b].area - 1) < 1e-3)
        for a in sorted(twins, key=lambda a: (a not in left, gap(a, b)))[:4]:
            # One that keeps its name is judged against itself, even if it now equals another.
            elsewhere = old[a][0].name != now[0].name and any(was[0].name == now[0].name for was in old)
            found = _aligned(old[a][1], now[1]) if same_area(old[a][1], now[1]) else None
            if found and found.same and (found.motion == STILL or not elsewhere or _is_numbered(now[0])):
                left.pop(a, None)
                yield old[a], right.pop(b), found
                break
    offers = sorted((old[a][0].name != new[b][0].name, gap(a, b), a, b) for a in left for b in right)
    for renamed, apart, a, b in offers:
        if a in left and b in right and (not renamed or apart < 1 or len(left) == len(right) == 1):
            yield left.pop(a), right.pop(b), _aligned(old[a][1], new[b][1])
    yield from ((None, now, None) for now in right.values())
    yield from ((was, None, None) for was in left.values())


def _is_numbered(body: Body) -> bool:
    """Tell whether a body's name is only its place in a list."""
    return "#" in body.name or all(_NUMBERED.search(name) for names in body.face_names[:3] for name in names)


def _aligned(old: Sequence[Patch], new: Sequence[Patch]) -> SkinFit:
    """Lay the old faces on the new, but never by a reflection: a mirror image is another part."""
    found = best_alignment(old, new)
    return aligned(old, new) if found.motion.mirrored else found


def _match(old: Workpiece, new: Workpiece, found: SkinFit, skin: Sequence[Patch]) -> FaceMatch:
    before, after = ({m: at for at, face in enumerate(each.graph.faces) for m in face.members} for each in (old, new))
    match, phrases = FaceMatch(found.motion.frame), Phrases(Words("mm"))
    for fate in found.fates:
        if fate.old is None or fate.new is None:
            continue
        for face in {after[member] for member in skin[fate.new].members}:
            match.origins.setdefault(face, []).extend({before[member] for member in found.old[fate.old].members})
            if fate.trimmed:
                match.trimmed.add(face)
            elif fate.state != "same":
                match.changes[face] = phrases.fate(fate, found.old, skin)
    _by_lasting_names(old, new, match)
    return match


def _by_lasting_names(old: Workpiece, new: Workpiece, match: FaceMatch) -> None:
    """Match the faces that changed past knowing by their shape, but that the same feature made."""

    def names(piece: Workpiece, faces: set[int]) -> dict[tuple[str, str], list[int]]:
        lasting = piece.body.face_names
        found: dict[tuple[str, str], list[int]] = defaultdict(list)
        for face in sorted(faces):
            for name in {name for member in piece.graph.faces[face].members for name in lasting[member]}:
                if not _NUMBERED.search(name):
                    found[name, piece.surfaces[face].kind].append(face)
        return found

    gone = names(old, set(range(len(old.surfaces))).difference(*match.origins.values()))
    for name, faces in names(new, set(range(len(new.surfaces))) - match.origins.keys()).items():
        if len(faces) == len(gone.get(name, ())) == 1:
            match.origins[faces[0]] = gone[name]
            match.changes[faces[0]] = f"{old.describe(gone[name][0])} is reshaped"
