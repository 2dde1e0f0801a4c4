"""A sketch's elements and constraints, in the form that docs/model.md gives."""

from collections.abc import Iterable

from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.values import degrees, number, tree
from partrev.model.feature import Value

_KINDS = {
    "GeomPoint": "point",
    "LineSegment": "line",
    "Circle": "circle",
    "ArcOfCircle": "arc",
    "Ellipse": "ellipse",
    "ArcOfEllipse": "ellipse arc",
    "ArcOfHyperbola": "hyperbola arc",
    "ArcOfParabola": "parabola arc",
    "BSplineCurve": "bspline",
}
_SIZES = {"Radius": "radius", "MajorRadius": "major", "MinorRadius": "minor", "Focal": "focal"}
_CONSTRAINTS = (
    *("None", "Coincident", "Horizontal", "Vertical", "Parallel", "Tangent", "Distance", "DistanceX", "DistanceY"),
    *("Angle", "Perpendicular", "Radius", "Equal", "PointOnObject", "Symmetric", "InternalAlignment", "SnellsLaw"),
    *("Block", "Diameter", "Weight", "Group", "Text"),
)
ANGLES = ("Angle", "Tangent", "Perpendicular")
UNUSED = -2000


def elements(node: Iterable[Element]) -> list[Value]:
    """Read a sketch's elements from their XML."""
    return [_element(geometry) for geometry in node]


def external_elements(node: Element) -> list[Value]:
    """The saved projections, without the two axes that lead the list."""
    found = []
    for geometry in list(node)[2:]:
        extension = geometry.find("GeoExtensions/GeoExtension[@Ref]")
        source = geometry.get("ref") or ("" if extension is None else extension.get("Ref", ""))
        flags = geometry.get("flags") or ("0" if extension is None else extension.get("Flags", "0"))
        found.append({**_element(geometry), "source": source, "defining": bool(int(flags) & 1)})
    return found


def _element(geometry: Element) -> Value:
    element: dict[str, Value] = {"kind": geometry.get("type", ""), "construction": False}
    extended = False
    for node in geometry:
        if node.tag == "GeoExtensions":
            for extension in node:
                if (flags := extension.get("geometryModeFlags")) is not None:
                    extended = True
                    element["construction"] = flags[-2:-1] == "1"
                    if internal := int(extension.get("internalGeometryType", "0")):
                        element["internal"] = internal
        elif node.tag == "Construction":
            element["construction"] |= node.get("value") == "1"
        elif node.tag in _KINDS:
            element |= _curve(node)
        else:
            element[str(node.tag)] = tree(node)
    if element["kind"] == "point" and not extended:
        element["construction"] = True  # before 0.19, no point was part of the shape
    return element


def _curve(node: Element) -> dict[str, Value]:
    kind = _KINDS[str(node.tag)]
    if kind == "point":
        return {"kind": kind, "at": _point(node, "")}
    if kind == "line":
        return {"kind": kind, "start": _point(node, "Start"), "end": _point(node, "End")}
    if kind == "bspline":
        poles, knots = node.findall("Pole"), node.findall("Knot")
        return {
            "kind": kind,
            "poles": [_point(pole, "") for pole in poles],
            "weights": [number(pole.get("Weight")) for pole in poles],
            "knots": [number(knot.get("Value")) for knot in knots],
            "multiplicities": [int(knot.get("Mult", "1")) for knot in knots],
            "degree": int(node.get("Degree", "1")),
            "periodic": node.get("IsPeriodic") == "1",
        }
    curve: dict[str, Value] = {"kind": kind, "center": _point(node, "Center")}
    curve |= {name: number(node.get(key)) for key, name in _SIZES.items() if node.get(key) is not None}
    if kind != "circle":
        curve["angle"] = degrees(number(node.get("AngleXU")))
    if kind.endswith("arc"):
        curve |= {"first": number(node.get("StartAngle")), "last": number(node.get("EndAngle"))}
        if number(node.get("NormalZ")) < 0:
            curve["clockwise"] = True
    return curve


def _point(node: Element, prefix: str) -> list[float]:
    return [number(node.get(prefix + "X")), number(node.get(prefix + "Y"))]


def constraints(node: Iterable[Element]) -> list[Value]:
    """Read a sketch's constraints from their XML."""
    return [_constraint(child) for child in node]


def _constraint(node: Element) -> Value:
    code = int(node.get("Type", "0"))
    kind = _CONSTRAINTS[code] if 0 <= code < len(_CONSTRAINTS) else f"Type{code}"
    ids = node.get("ElementIds", "").split() or [node.get(key, str(UNUSED)) for key in ("First", "Second", "Third")]
    points = node.get("ElementPositions", "").split() or [
        node.get(f"{k}Pos", "0") for k in ("First", "Second", "Third")
    ]
    refs = [[int(element), int(point)] for element, point in zip(ids, points, strict=False)]
    while refs and refs[-1][0] == UNUSED:
        refs.pop()
    value = number(node.get("Value"))
    constraint = {
        "kind": kind,
        "name": node.get("Name", ""),
        "value": degrees(value) if kind in ANGLES else value,
        "refs": refs,
        "driving": node.get("IsDriving") != "0",
        "active": node.get("IsActive") != "0",
    }
    if kind == "InternalAlignment":
        constraint["alignment"] = int(node.get("InternalAlignmentType", "0"))
        constraint["index"] = int(node.get("InternalAlignmentIndex", "-1"))
    constraint |= {key.lower(): text for key in ("Text", "Font", "MetaData") if (text := node.get(key))}
    return constraint
