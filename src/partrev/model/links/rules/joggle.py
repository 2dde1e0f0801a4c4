"""A joggle: a step in the target's edge that seats a flange, and a slot for all that stands on the flange."""

import math
from collections.abc import Mapping, Sequence

from partrev.base.errors import PartrevError
from partrev.model.feature import Value
from partrev.model.fields import SMALLEST, FieldSpec, Number
from partrev.model.links.curves import Loop, PlaneCurve, area, polygon
from partrev.model.links.regions import shared_area, tidied, united
from partrev.model.links.rule import INCH, Imprint, LinkRule, PseudoImprint
from partrev.model.links.rules.cutout import slant_warning
from partrev.model.links.sections import Stance, crossings_at, name_of, stances

MARGIN = 0.06 * INCH  # from the flange's end to the step's radius, and on the stringer's inner radius
RADIUS_STEP = 0.03 * INCH
_WIDEST_HOLE = 5  # times the height of what stands on the flange below it

FIELDS = {
    "radius": FieldSpec(Number(least=SMALLEST)),
    "side_clearance": FieldSpec(Number(least=0), round(0.1 * INCH, 6)),
    "top_clearance": FieldSpec(Number(least=0), round(0.1 * INCH, 6)),
    "cutter_radius": FieldSpec(Number(least=0), 0.125 * INCH),
}


def _apply(imprint: Imprint, values: Mapping[str, Value]) -> PseudoImprint:
    sections = [section for section in imprint.section if shared_area(section, imprint.target) > 1e-6]
    if not sections:
        return PseudoImprint()
    openings, warnings = [], slant_warning(imprint, min(values["side_clearance"], values["top_clearance"]))
    for stance, edge in _seats(sections, imprint.target):
        sizes = _dimensions(stance, values)
        outline, steps = _outline(stance, sizes, values["cutter_radius"], edge)
        openings.append(tidied([curve.moved(stance.turn, stance.shift) for curve in outline]))
        if not steps:
            warnings.append("the flange does not reach out past the slot, so there is no step to seat it")
    text = f"{name_of(max(sections, key=area))} on a step {sizes['D']:.4g} mm deep"
    return PseudoImprint(united(openings), (), text, sizes, warnings)


def suggested_radius(depth: float) -> float:
    """Give a step's radius: one and a half times its depth, rounded up to a cutter's size."""
    return math.ceil(1.5 * depth / RADIUS_STEP - 1e-3) * RADIUS_STEP


def _seats(sections: Sequence[Loop], target: Sequence[Loop]) -> list[tuple[Stance, float]]:
    """Each flange that sits on an edge. A piece of a section with no flange of its own goes with the nearest."""
    found = [(section, _seat(section, target)) for section in sections]
    seats = [seat for _, seat in found if seat]
    for piece in (section for section, seat in found if not seat):
        gaps = [stance.gap_to(piece) / stance.height for stance, _ in seats]
        if min(gaps, default=math.inf) > _WIDEST_HOLE:
            hint = "A joggle seats a flange of even thickness that lies along the target's edge. Use the rule cutout."
            raise PartrevError(f"the {name_of(piece)} has no flange on an edge of the target", hint)
        stance, edge = seats[at := gaps.index(min(gaps))]
        seats[at] = stance.with_piece(piece), edge
    return seats


def _seat(section: Loop, target: Sequence[Loop]) -> tuple[Stance, float] | None:
    """The flange that lies nearest to an edge of the target, and how far out that edge gets beside it."""
    found = []
    for stance in stances(section):
        edges = stance.seen(curve for loop in target for curve in loop)
        (left, right), reach = stance.flange, stance.height
        levels = [_edge_at(edges, x, reach) for x in ((left + right) / 2, left, right, left - reach, right + reach)]
        if levels[0] is not None:
            gap = max(abs(level) for level in levels[:3] if level is not None)
            found.append((round(gap, 3), left - right, stance, min(level for level in levels if level is not None)))
    return min(found, key=lambda each: each[:2])[2:] if found else None


def _edge_at(edges: Sequence[PlaneCurve], x: float, reach: float) -> float | None:
    """The level of the nearest edge that has the target's material above it."""
    met = crossings_at(edges, PlaneCurve(complex(x, -reach), complex(x, reach)))
    return min((at.imag for at, edge in met if edge.heading(edge.share(at)).real > 0.5), key=abs, default=None)


def _dimensions(stance: Stance, values: Mapping[str, Value]) -> dict[str, float]:
    radius = values.get("radius") or suggested_radius(stance.thickness)
    middle = sum(stance.upright) / 2
    return {
        "D": stance.thickness,
        "R": radius,
        "B": radius + MARGIN,
        "C": max(middle - stance.flange[0], stance.flange[1] - middle),
        "E": stance.inner_radius + MARGIN,
        "F": 2 * values["cutter_radius"] + 0.03 * INCH,
        "G": values["side_clearance"],
        "H": values["top_clearance"],
    }


def _outline(stance: Stance, sizes: Mapping[str, float], cutter: float, edge: float) -> tuple[list[PlaneCurve], int]:
    """The outline of the step and the slot, and the number of sides that have a step."""
    depth, top = sizes["D"], stance.height + sizes["H"]
    middle, width = sum(stance.upright) / 2, stance.upright[1] - stance.upright[0]
    half = max(width / 2 + sizes["G"], sizes["F"] / 2)
    if math.hypot(max(cutter - (half - width / 2), 0), max(cutter - sizes["H"], 0)) > cutter + 1e-9:
        raise PartrevError("the slot's round corners would touch the reference", "Give it more clearance.")
    outside = math.floor(round(min(edge, 0, depth - sizes["R"]), 3)) - 1
    sides = []
    for way, end in ((1, stance.flange[1] - middle), (-1, middle - stance.flange[0])):
        if end + MARGIN >= half + sizes["E"] and top - depth >= cutter + sizes["E"]:
            wall = end + sizes["B"]
            corners = [(wall, outside, 0), (wall, depth, sizes["R"]), (half, depth, sizes["E"]), (half, top, cutter)]
        else:
            wall = max(half, end + sizes["G"])
            corners = [(wall, min(outside, top - cutter - 1), 0), (wall, top, cutter)]
        sides.append([(complex(middle + way * x, y), radius) for x, y, radius in corners])
    return polygon([*sides[0], *reversed(sides[1])]), sum(len(side) > 2 for side in sides)


RULE = LinkRule("section", FIELDS, _apply)
