"""Every kind of native feature: its fields, its faces, and the rules that tie its fields together."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from partrev.formats.native.model import checks
from partrev.model.feature import Operation
from partrev.model.fields import (
    LARGEST,
    MAX_COUNT,
    REQUIRED,
    SMALLEST,
    Direction,
    FieldSpec,
    Flag,
    FreeText,
    ListOrTable,
    Names,
    Number,
    Several,
    Subtable,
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

_CORNER = Subtable(
    {
        "to": FieldSpec(POINT, REQUIRED),
        "via": FieldSpec(POINT),
        "radius": FieldSpec(LENGTH),
        "name": FieldSpec(FreeText()),
    }
)
_FIGURE = Subtable(
    {
        "radius": FieldSpec(SIZE),
        "size": FieldSpec(Several(SIZE, 2, 2)),
        "center": FieldSpec(POINT, [0.0, 0.0]),
        "name": FieldSpec(FreeText()),
    }
)
OUTLINE = ListOrTable(Several(ListOrTable(POINT, _CORNER), 2), _FIGURE)
_PATH = Several(
    ListOrTable(POINT_3D, Subtable({"to": FieldSpec(POINT_3D, REQUIRED), "via": FieldSpec(POINT_3D, REQUIRED)})), 2
)
_SECTION = Subtable({"height": FieldSpec(LENGTH, REQUIRED), "profile": FieldSpec(OUTLINE, REQUIRED)})

COMMON = {"label": FieldSpec(FreeText()), "suppressed": FieldSpec(Flag())}
_OP = {"op": FieldSpec(FreeText(("add", "cut", "intersect")))}
_KEEP = {"keep": FieldSpec(FACES)}
_LINK = {"link": FieldSpec(FreeText())}  # the derivation link that made it: "panel.asm.toml#pass1"
PLACEMENT = {
    "at": FieldSpec(POINT_3D, [0.0, 0.0, 0.0]),
    "axis": FieldSpec(Direction(), [0.0, 0.0, 1.0]),
    "turn": FieldSpec(Number("deg"), 0.0),
    "on": FieldSpec(FACE),
    "from": FieldSpec(Names("face", 4)),
    "distance": FieldSpec(Several(LENGTH, 1, 4, single=True)),
}
_PROFILE = {"profile": FieldSpec(OUTLINE, REQUIRED), "holes": FieldSpec(Several(OUTLINE))}
_SUBJECT = {"of": FieldSpec(Names("feature", 1, consumed=True))}
_EDGES = {"edges": FieldSpec(Names("edge"), REQUIRED)}
_ROOT = {"height": FieldSpec(SIZE, REQUIRED), "depth": FieldSpec(replace(DEPTH, least=0), 0.0)}

WALLS = ("left", "right", "front", "back")
_ENDS = ("top", "bottom", "side")

Check = Callable[[checks.Values], None]


@dataclass(frozen=True)
class Schema:
    """What one kind of feature takes and makes: its fields, the names of its faces, and a check of its values."""

    record: Subtable
    faces: tuple[str, ...] = ()
    op: Operation = "add"  # what it does where the file does not say
    check: Check = lambda _: None


def _kind(
    fields: Mapping[str, FieldSpec],
    faces: tuple[str, ...] = (),
    op: Operation = "add",
    check: Check = lambda _: None,
) -> Schema:
    return Schema(Subtable({**fields, **COMMON}), faces, op, check)


def _solid(fields: Mapping[str, FieldSpec], faces: tuple[str, ...], check: Check = lambda _: None) -> Schema:
    return _kind({**fields, **_OP, **PLACEMENT, **_KEEP, **_LINK}, faces, "add", check)


def _form(op: Operation, fields: Mapping[str, FieldSpec], faces: tuple[str, ...], check: Check) -> Schema:
    return _kind({**fields, "op": FieldSpec(FreeText((op,))), **PLACEMENT, **_KEEP}, faces, op, check)


def _boolean() -> Schema:
    return _kind({"of": FieldSpec(Names("feature", consumed=True), REQUIRED), **_OP, **_KEEP})


def composite(parameters: Mapping[str, FieldSpec]) -> Schema:
    """Give the schema for one use of a library's type: a frame, and named parameters for its features."""
    return _kind({**parameters, **PLACEMENT}, op="")


_ORIGINALS = FieldSpec(Names("feature"), REQUIRED)
_SIZE_3D = FieldSpec(Several(SIZE, 3, 3), REQUIRED)
_NEEDED = FieldSpec(SIZE, REQUIRED)

KINDS: dict[str, Schema] = {
    "box": _solid({"size": _SIZE_3D}, (*_ENDS, *WALLS)),
    "cylinder": _solid({"radius": _NEEDED, "height": _NEEDED}, _ENDS),
    "cone": _solid(
        {"radius": FieldSpec(SIZE_OR_NONE, REQUIRED), "top_radius": FieldSpec(SIZE_OR_NONE, 0.0), "height": _NEEDED},
        _ENDS,
        checks.cone,
    ),
    "sphere": _solid({"radius": _NEEDED}, ("side",)),
    "torus": _solid({"radius": _NEEDED, "tube_radius": _NEEDED}, ("side",), checks.torus),
    "wedge": _solid(
        {"size": _SIZE_3D, "top_length": FieldSpec(SIZE_OR_NONE, 0.0)}, (*_ENDS, "left", "slope", "front", "back")
    ),
    "extrude": _solid(
        {
            **_PROFILE,
            "length": FieldSpec(DEPTH),
            "up_to": FieldSpec(FACE),
            "back": FieldSpec(replace(DEPTH, least=0), 0.0),
            "symmetric": FieldSpec(Flag(), False),
            "reversed": FieldSpec(Flag(), False),
            "taper": FieldSpec(TAPER, 0.0),
        },
        ("start", "end", "side"),
        checks.extrude,
    ),
    "revolve": _solid({**_PROFILE, "angle": FieldSpec(SWEEP_ANGLE, 360.0)}, ("start", "end", "side"), checks.revolve),
    "loft": _solid(
        {"sections": FieldSpec(Several(_SECTION, 2, 200), REQUIRED), "ruled": FieldSpec(Flag(), False)},
        ("start", "end", "side"),
        checks.loft,
    ),
    "sweep": _solid({**_PROFILE, "path": FieldSpec(_PATH, REQUIRED)}, ("start", "end", "side"), checks.sweep),
    "import": _solid({"file": FieldSpec(FreeText(), REQUIRED)}, ("top", "bottom", *WALLS)),
    "hole": _form(
        "cut",
        {
            "diameter": _NEEDED,
            "depth": FieldSpec(replace(DEPTH, words=("through", "next")), REQUIRED),
            "point_angle": FieldSpec(Number("deg", 1, 180), 180.0),
            "counterbore_diameter": FieldSpec(SIZE),
            "counterbore_depth": FieldSpec(SIZE),
            "countersink_diameter": FieldSpec(SIZE),
            "countersink_angle": FieldSpec(Number("deg", 1, 179), 90.0),
        },
        ("side", "floor", "counterbore", "seat", "countersink"),
        checks.hole,
    ),
    "slot": _form(
        "cut",
        {"width": FieldSpec(SIZE), "depth": FieldSpec(DEPTH, REQUIRED)},
        ("left", "right", "side", "floor"),
        checks.slot,
    ),
    "step": _form("cut", {"depth": FieldSpec(DEPTH, REQUIRED)}, ("side", "floor"), checks.step),
    "pocket": _form(
        "cut",
        {
            "size": FieldSpec(Several(SIZE, 2, 2)),
            "depth": FieldSpec(DEPTH, REQUIRED),
            "corner_radius": FieldSpec(SIZE_OR_NONE, 0.0),
        },
        (*WALLS, "side", "floor"),
        checks.pocket,
    ),
    "boss": _form(
        "add",
        {
            "size": FieldSpec(Several(SIZE, 2, 2)),
            "diameter": FieldSpec(SIZE),
            **_ROOT,
            "corner_radius": FieldSpec(SIZE_OR_NONE, 0.0),
        },
        (*WALLS, *_ENDS),
        checks.boss,
    ),
    "rib": _form("add", {"width": FieldSpec(SIZE), **_ROOT}, ("left", "right", "ends", *_ENDS), checks.rib),
    "union": _boolean(),
    "difference": _boolean(),
    "intersection": _boolean(),
    "fillet": _kind({**_EDGES, "radius": _NEEDED, **_SUBJECT, **_OP}, (), ""),
    "chamfer": _kind({**_EDGES, "size": _NEEDED, "second_size": FieldSpec(SIZE), **_SUBJECT, **_OP}, (), ""),
    "draft": _kind(
        {"faces": FieldSpec(FACES, REQUIRED), "neutral": FieldSpec(FACE, REQUIRED), "angle": FieldSpec(TAPER, REQUIRED)}
        | _SUBJECT
        | _OP,
        (),
        "",
    ),
    "shell": _kind(
        {"thickness": _NEEDED, "open": FieldSpec(FACES), "outward": FieldSpec(Flag(), False), **_SUBJECT, **_OP}, (), ""
    ),
    "mirror": _kind({"of": FieldSpec(Names("feature")), **PLACEMENT}, (), ""),
    "linear pattern": _kind(
        {
            "of": _ORIGINALS,
            "count": FieldSpec(COUNT, REQUIRED),
            "pitch": FieldSpec(Number(least=SMALLEST, most=LARGEST), REQUIRED),
            "direction": FieldSpec(Direction(), [1.0, 0.0, 0.0]),
        },
        (),
        "",
        checks.linear_pattern,
    ),
    "polar pattern": _kind(
        {"of": _ORIGINALS, "count": FieldSpec(COUNT, REQUIRED), "angle": FieldSpec(SWEEP_ANGLE, 360.0), **PLACEMENT},
        (),
        "",
    ),
}
COMPOSITE = "composite"
BOOLEANS = ("union", "difference", "intersection")
MODIFIERS = ("fillet", "chamfer", "draft", "shell")
PATTERNS = ("mirror", "linear pattern", "polar pattern")
