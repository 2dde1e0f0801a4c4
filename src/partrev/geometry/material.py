"""The material that one version has and the other lacks."""

import random
from collections.abc import Sequence
from typing import Any

from OCP.BOPAlgo import BOPAlgo_PaveFiller
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_State

from partrev.geometry.errors import BuildError
from partrev.geometry.faces.vectors import vector
from partrev.geometry.measures import Box, area, bounds, fine_volume
from partrev.geometry.naming import numbered
from partrev.geometry.records import body_of, shape_of
from partrev.geometry.results import Body
from partrev.geometry.topology import SOLID, Elements, Topo, gather, kernel_list
from partrev.model.frame import Vector

_FUZZ = (1e-5, 0.0, 1e-4, 1e-3)  # mm, tried in turn
_SAMPLES = 200
_FILM = 1e-5  # mm: a thinner lump is noise between two faces that are one


def material_between(old: Sequence[Body], new: Sequence[Body]) -> list[tuple[float, Body | None]]:
    """Cut out what was added and what was removed, each with its volume.

    Near-coincident faces can fool a boolean, so the volumes must add up.
    """
    sides = [[shape_of(body).solids for body in side] for side in (old, new)]
    if not all(solids for side in sides for solids in side):
        raise BuildError("an open shell encloses none")
    before, after = ([solid for solids in side for solid in solids] for side in sides)
    growth = _volume(after) - _volume(before)
    for fuzz in _FUZZ:
        crossing = _crossing(before[0], after[0], fuzz) if len(before) == len(after) == 1 else None
        added, removed = _outside(after, before, fuzz, crossing), _outside(before, after, fuzz, crossing)
        if added is None or removed is None:
            continue
        gained, lost = _volume(added), _volume(removed)
        doubt = 1e-6 * _volume(before) + 1e-4 * (gained + lost) + fuzz * area(gather([*added, *removed]))
        if abs(gained - lost - growth) <= doubt and (gained or lost) and _borne_out(before, after, added, removed):
            return [(gained, _body(added, "added")), (lost, _body(removed, "removed"))]
    raise BuildError("the kernel's booleans on the two versions fail their checks")


def _crossing(old: Topo, new: Topo, fuzz: float) -> Any:
    """Where their faces meet, which is most of the work of either cut."""
    filler = BOPAlgo_PaveFiller()
    filler.SetArguments(kernel_list([old, new]))
    filler.SetFuzzyValue(fuzz)
    filler.SetNonDestructive(True)
    filler.Perform()
    return None if filler.HasErrors() else filler


def _outside(solids: Sequence[Topo], others: Sequence[Topo], fuzz: float, crossing: Any) -> list[Topo] | None:
    lumps, boxes = [], [bounds(other) for other in others]
    for solid in solids:
        box = bounds(solid)
        tools = [other for other, around in zip(others, boxes, strict=True) if box and around and box.touches(around)]
        if not tools:
            lumps.append(solid)
            continue
        cut = BRepAlgoAPI_Cut(crossing) if crossing else BRepAlgoAPI_Cut()
        cut.SetArguments(kernel_list([solid]))
        cut.SetTools(kernel_list(tools))
        cut.SetFuzzyValue(fuzz)
        cut.SetNonDestructive(True)
        cut.SetToFillHistory(False)
        cut.Build()
        if not cut.IsDone():
            return None
        lumps += [lump for lump in Elements(cut.Shape(), SOLID) if abs(_volume([lump])) > _FILM * area(lump) / 2]
    return lumps if all(_volume([lump]) > 0 for lump in lumps) else None


def _borne_out(*groups: Sequence[Topo]) -> bool:
    """A boolean that finds no contact gives both solids back whole, and those add up too. Sampled points do not."""
    box = bounds(gather([*groups[0], *groups[1]]))
    if box is None or not (groups[0] and groups[1]):
        return True
    chance = random.Random(0)
    probes = [[(bounds(solid), BRepClass3d_SolidClassifier(solid)) for solid in group] for group in groups]
    wrong = 0
    for _ in range(_SAMPLES):
        point = vector(map(chance.uniform, box.low, box.high))
        was, now, added, removed = (any(_holds(*probe, point) for probe in group) for group in probes)
        if (added, removed) != (now and not was, was and not now):
            wrong += 1
        if wrong > 1:
            return False
    return True


def _holds(box: Box | None, classifier: Any, point: Vector) -> bool:
    if not (box and box.touches(Box(point, point))):
        return False
    classifier.Perform(gp_Pnt(*point), 1e-7)
    return bool(classifier.State() == TopAbs_State.TopAbs_IN)


def _volume(solids: Sequence[Topo]) -> float:
    return fine_volume(gather(solids))


def _body(lumps: Sequence[Topo], name: str) -> Body | None:
    return body_of(numbered(gather(lumps), name), name) if lumps else None
