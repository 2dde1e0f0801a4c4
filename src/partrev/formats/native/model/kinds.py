"""Every kind of native feature: its fields, its faces, and the rules that tie its fields together."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from partrev.formats.native.model import rules
from partrev.model.feature import Operation
from partrev.model.fields import (
    LARGEST,
    MAX_COUNT,
    REQUIRED,
    SMALLEST,
    Direction,
    Field,
    Flag,
    ListOrTable,
    Names,
    Number,
    Record,
    Several,
    Words,
)

LENGTH = Number()
SIZE = Number(least=SMALLEST)
SIZE_OR_NONE = Number(least=0)
SWEEP_ANGLE = Number("deg", SMALLEST, 360)
TAPER = Number("deg", -89, 89)
POINT = Several(LENGTH, 2, 2)
POINT_3D = Several(LENGTH, 3, 3)
COUNT = Number("", 1, MAX_COUNT, whole=True)
DEPTH = Number(least=SMALLEST, words=("through",))
FACE = Names("face", 1)
FACES = Names("face")

_CORNER = Record({"to": Field(POINT, REQUIRED), "via": Field(POINT), "radius": Field(LENGTH), "name": Field(Words())})
_FIGURE = Record(
    {
        "radius": Field(SIZE),
        "size": Field(Several(SIZE, 2, 2)),
        "center": Field(POINT, [0.0, 0.0]),
        "name": Field(Words()),
    }
)
OUTLINE = ListOrTable(Several(ListOrTable(POINT, _CORNER), 2), _FIGURE)
_PATH = Several(ListOrTable(POINT_3D, Record({"to": Field(POINT_3D, REQUIRED), "via": Field(POINT_3D, REQUIRED)})), 2)
_SECTION = Record({"height": Field(LENGTH, REQUIRED), "profile": Field(OUTLINE, REQUIRED)})

COMMON = {"label": Field(Words()), "suppressed": Field(Flag())}
_OP = {"op": Field(Words(("add", "cut", "intersect")))}
_KEEP = {"keep": Field(FACES)}
_LINK = {"link": Field(Words())}  # the derivation link that made it: "panel.asm.toml#pass1"
PLACEMENT = {
    "at": Field(POINT_3D, [0.0, 0.0, 0.0]),
    "axis": Field(Direction(), [0.0, 0.0, 1.0]),
    "turn": Field(Number("deg"), 0.0),
    "on": Field(FACE),
    "from": Field(Names("face", 4)),
    "distance": Field(Several(LENGTH, 1, 4, single=True)),
}
_PROFILE = {"profile": Field(OUTLINE, REQUIRED), "holes": Field(Several(OUTLINE))}
_SUBJECT = {"of": Field(Names("feature", 1, consumed=True))}
_EDGES = {"edges": Field(Names("edge"), REQUIRED)}
_ROOT = {"height": Field(SIZE, REQUIRED), "depth": Field(replace(DEPTH, least=0), 0.0)}

WALLS = ("left", "right", "front", "back")
_ENDS = ("top", "bottom", "side")


@dataclass(frozen=True)
class Kind:
    record: Record
    faces: tuple[str, ...] = ()
    op: Operation = "add"  # what it does where the file does not say
    check: Callable[[rules.Values], None] = lambda _: None


def _kind(
    fields: Mapping[str, Field],
    faces: tuple[str, ...] = (),
    op: Operation = "add",
    check: Callable[[rules.Values], None] = lambda _: None,
) -> Kind:
    return Kind(Record({**fields, **COMMON}), faces, op, check)


def _solid(
    fields: Mapping[str, Field], faces: tuple[str, ...], check: Callable[[rules.Values], None] = lambda _: None
) -> Kind:
    return _kind({**fields, **_OP, **PLACEMENT, **_KEEP, **_LINK}, faces, "add", check)


def _form(
    op: Operation, fields: Mapping[str, Field], faces: tuple[str, ...], check: Callable[[rules.Values], None]
) -> Kind:
    return _kind({**fields, "op": Field(Words((op,))), **PLACEMENT, **_KEEP}, faces, op, check)


def _boolean() -> Kind:
    return _kind({"of": Field(Names("feature", consumed=True), REQUIRED), **_OP, **_KEEP})


def composite(parameters: Mapping[str, Field]) -> Kind:
    """One use of a type from a library: a frame and named parameters for the features that follow it."""
    return _kind({**parameters, **PLACEMENT}, op="")


_ORIGINALS = Field(Names("feature"), REQUIRED)
_SIZE_3D = Field(Several(SIZE, 3, 3), REQUIRED)
_NEEDED = Field(SIZE, REQUIRED)

KINDS: dict[str, Kind] = {
    "box": _solid({"size": _SIZE_3D}, (*_ENDS, *WALLS)),
    "cylinder": _solid({"radius": _NEEDED, "height": _NEEDED}, _ENDS),
    "cone": _solid(
        {"radius": Field(SIZE_OR_NONE, REQUIRED), "top_radius": Field(SIZE_OR_NONE, 0.0), "height": _NEEDED},
        _ENDS,
        rules.cone,
    ),
    "sphere": _solid({"radius": _NEEDED}, ("side",)),
    "torus": _solid({"radius": _NEEDED, "tube_radius": _NEEDED}, ("side",), rules.torus),
    "wedge": _solid(
        {"size": _SIZE_3D, "top_length": Field(SIZE_OR_NONE, 0.0)}, (*_ENDS, "left", "slope", "front", "back")
    ),
    "extrude": _solid(
        {
            **_PROFILE,
            "length": Field(DEPTH),
            "up_to": Field(FACE),
            "back": Field(replace(DEPTH, least=0), 0.0),
            "symmetric": Field(Flag(), False),
            "reversed": Field(Flag(), False),
            "taper": Field(TAPER, 0.0),
        },
        ("start", "end", "side"),
        rules.extrude,
    ),
    "revolve": _solid({**_PROFILE, "angle": Field(SWEEP_ANGLE, 360.0)}, ("start", "end", "side"), rules.revolve),
    "loft": _solid(
        {"sections": Field(Several(_SECTION, 2, 200), REQUIRED), "ruled": Field(Flag(), False)},
        ("start", "end", "side"),
        rules.loft,
    ),
    "sweep": _solid({**_PROFILE, "path": Field(_PATH, REQUIRED)}, ("start", "end", "side"), rules.sweep),
    "import": _solid({"file": Field(Words(), REQUIRED)}, ("top", "bottom", *WALLS)),
    "hole": _form(
        "cut",
        {
            "diameter": _NEEDED,
            "depth": Field(replace(DEPTH, words=("through", "next")), REQUIRED),
            "point_angle": Field(Number("deg", 1, 180), 180.0),
            "counterbore_diameter": Field(SIZE),
            "counterbore_depth": Field(SIZE),
            "countersink_diameter": Field(SIZE),
            "countersink_angle": Field(Number("deg", 1, 179), 90.0),
        },
        ("side", "floor", "counterbore", "seat", "countersink"),
        rules.hole,
    ),
    "slot": _form(
        "cut", {"width": Field(SIZE), "depth": Field(DEPTH, REQUIRED)}, ("left", "right", "side", "floor"), rules.slot
    ),
    "step": _form("cut", {"depth": Field(DEPTH, REQUIRED)}, ("side", "floor"), rules.step),
    "pocket": _form(
        "cut",
        {
            "size": Field(Several(SIZE, 2, 2)),
            "depth": Field(DEPTH, REQUIRED),
            "corner_radius": Field(SIZE_OR_NONE, 0.0),
        },
        (*WALLS, "side", "floor"),
        rules.pocket,
    ),
    "boss": _form(
        "add",
        {
            "size": Field(Several(SIZE, 2, 2)),
            "diameter": Field(SIZE),
            **_ROOT,
            "corner_radius": Field(SIZE_OR_NONE, 0.0),
        },
        (*WALLS, *_ENDS),
        rules.boss,
    ),
    "rib": _form("add", {"width": Field(SIZE), **_ROOT}, ("left", "right", "ends", *_ENDS), rules.rib),
    "union": _boolean(),
    "difference": _boolean(),
    "intersection": _boolean(),
    "fillet": _kind({**_EDGES, "radius": _NEEDED, **_SUBJECT, **_OP}, (), ""),
    "chamfer": _kind({**_EDGES, "size": _NEEDED, "second_size": Field(SIZE), **_SUBJECT, **_OP}, (), ""),
    "draft": _kind(
        {"faces": Field(FACES, REQUIRED), "neutral": Field(FACE, REQUIRED), "angle": Field(TAPER, REQUIRED)}
        | _SUBJECT
        | _OP,
        (),
        "",
    ),
    "shell": _kind(
        {"thickness": _NEEDED, "open": Field(FACES), "outward": Field(Flag(), False), **_SUBJECT, **_OP}, (), ""
    ),
    "mirror": _kind({"of": Field(Names("feature")), **PLACEMENT}, (), ""),
    "linear pattern": _kind(
        {
            "of": _ORIGINALS,
            "count": Field(COUNT, REQUIRED),
            "pitch": Field(Number(least=SMALLEST, most=LARGEST), REQUIRED),
            "direction": Field(Direction(), [1.0, 0.0, 0.0]),
        },
        (),
        "",
        rules.linear_pattern,
    ),
    "polar pattern": _kind(
        {"of": _ORIGINALS, "count": Field(COUNT, REQUIRED), "angle": Field(SWEEP_ANGLE, 360.0), **PLACEMENT}, (), ""
    ),
}
COMPOSITE = "composite"
BOOLEANS = ("union", "difference", "intersection")
MODIFIERS = ("fillet", "chamfer", "draft", "shell")
PATTERNS = ("mirror", "linear pattern", "polar pattern")
