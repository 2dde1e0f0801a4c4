"""Manufacturing annotations as a model: one feature for the part, and one for each face, dimension and tolerance."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from partrev.base.errors import PartrevError
from partrev.model.density import read_density
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Feature, Model, Parameter
from partrev.model.tables import choice, flag, keyed, measure, positive
from partrev.model.units import tidy

FORMS = ("flatness", "cylindricity", "straightness", "circularity")
RELATIONS = ("parallelism", "perpendicularity", "angularity", "concentricity", "symmetry", "runout")
EITHER = ("position", "profile")  # with a datum or without
_SURFACES = ("plane", "cylinder", "cone", "sphere", "torus", "other")
_AXES = ("+X", "-X", "+Y", "-Y", "+Z", "-Z")

Field = Callable[[Any, str], Parameter]


def model_of(document: Mapping[str, Any]) -> Model:
    """Check the tables of a sidecar or of a file's own PMI, and make their model. Raises PartrevError."""
    tables = keyed(document, [*_PART, *_SECTIONS])
    own = {key: _PART[key](value, key) for key, value in tables.items() if key in _PART}
    features = [Feature("part", "annotation", parameters=own)]
    features += [feature for section in _SECTIONS for feature in _section(section, tables.get(section, {}))]
    return Model(tuple(features))


def _section(section: str, tables: Any) -> Iterator[Feature]:
    fields, check = _SECTIONS[section]
    if not isinstance(tables, Mapping) or not all(isinstance(table, Mapping) for table in tables.values()):
        general = "tolerance = 0.1 belongs to a dimension; for the whole part it is general. "
        example = general if section == "tolerance" else ""
        raise PartrevError(f"a {section} has no name", f"{example}Begin each {section} with [{section}.NAME].")
    for name, table in tables.items():
        where = f"[{section}.{name}]"
        given = keyed(table, fields, where)
        if section == "dimension" and "angle" in given and "tolerance" in given:
            given["tolerance"] = _Degrees(given["tolerance"])
        parameters = {key: fields[key](value, f"{where} {key}") for key, value in given.items()}
        check({key: each.value for key, each in parameters.items()}, where)
        yield Feature(f"{section} {name}", section, parameters=parameters)


class _Degrees:
    def __init__(self, typed: Any) -> None:
        self.typed = typed


def _text(value: Any, where: str) -> Parameter:
    if not isinstance(value, str | int) or isinstance(value, bool) or not str(value).strip():
        raise PartrevError(f"{where} is empty, or is not text", "Give it in quotes, or leave the key out.")
    return Parameter(" ".join(str(value).split()))


def _size(unit: str) -> Field:
    return lambda value, where: Parameter(positive(value, where, unit), unit)


def _finish(value: Any, where: str) -> Parameter:
    """In µm, as drawings give it."""
    typed = value.strip().removeprefix("Ra").replace("µ", "u").replace("μ", "u") if isinstance(value, str) else value
    return Parameter(positive(typed, where, "um"))


def _flag(value: Any, where: str) -> Parameter:
    return Parameter(flag(value, where))


def _deviation(value: Any, where: str) -> Parameter:
    """One number is plus or minus that; two are the lower and the upper deviation."""
    value, unit = (value.typed, "deg") if isinstance(value, _Degrees) else (value, "mm")
    if not isinstance(value, list):
        typed = value.strip().removeprefix("±").removeprefix("+/-") if isinstance(value, str) else value
        return Parameter(positive(typed, where, unit), unit)
    limits = sorted(measure(each, where, unit) for each in value)
    if len(limits) != 2 or limits[0] == limits[1]:
        raise PartrevError(f"{where} is not two different deviations", "Write it as [-0.05, 0.1], or as 0.1 for ±0.1.")
    return Parameter(limits, unit)


def _point(value: Any, where: str) -> list[float]:
    if not isinstance(value, list) or len(value) != 3:
        raise PartrevError(f"{where} is not three numbers", "Write it as [x, y, z].")
    return [measure(each, where) for each in value]


def _direction(value: Any, where: str) -> str | list[float]:
    if not isinstance(value, list):
        word = tidy(str(value))
        return choice(f"+{word}" if len(word) == 1 else word, _AXES, where, "direction")
    if not any(vector := _point(value, where)):
        raise PartrevError(f"{where} points nowhere", 'Write it as "+Z" or [0, 1, 1].')
    return vector


_GEOMETRY: dict[str, Callable[[Any, str], Any]] = {
    "facing": _direction,
    "level": measure,
    "at": _point,
    "diameter": positive,
    "surface": lambda value, where: choice(value, _SURFACES, where, "surface"),
}


def _pick(value: Any, where: str) -> Any:
    if isinstance(value, str) and value.strip():
        return tidy(value)
    if not isinstance(value, Mapping) or not value:
        raise PartrevError(f"{where} is not a face", 'Name one, as "plate.top", or describe it, as { facing = "+Z" }.')
    pick = {key: _GEOMETRY[key](each, f"{where}.{key}") for key, each in keyed(value, _GEOMETRY, where).items()}
    if "level" in pick and "facing" not in pick:
        raise PartrevError(f"{where} has a level, but no direction", 'Add facing = "+Z".')
    return pick


def _picks(value: Any, where: str) -> Parameter:
    if value == []:
        raise PartrevError(f"{where} is empty", 'Name a face, as "plate.top".')
    return Parameter([_pick(each, where) for each in (value if isinstance(value, list) else [value])])


def _needs(table: Mapping[str, Any], key: str, where: str, example: str) -> None:
    if key not in table:
        raise PartrevError(f"{where} has no {key}", f"Add {key} = {example}.")


def _check_face(table: Mapping[str, Any], where: str) -> None:
    _needs(table, "pick", where, '"plate.top"')
    if table.get("raw") and (finish := next((key for key in ("roughness", "waviness") if key in table), None)):
        raise PartrevError(f"{where} is raw, but has a {finish}", "Delete one: a raw face is left as the stock has it.")


def _check_dimension(table: Mapping[str, Any], where: str) -> None:
    if ("of" in table) == ("between" in table):
        raise PartrevError(f"{where} needs one of between and of", 'Write between = ["A", "B"], or of = "bore".')
    if len(table.get("between", "ab")) != 2:
        raise PartrevError(f"{where} between is not two faces", 'Write between = ["A", "B"].')
    sizes = [key for key in ("distance", "diameter", "radius", "angle") if key in table]
    fitting = ("distance", "angle") if "between" in table else ("diameter", "radius", "angle")
    if len(sizes) > 1 or (sizes and sizes[0] not in fitting):
        raise PartrevError(f"{where} cannot have a {sizes[-1]}", f"Give it one of {', '.join(fitting)}.")


def _check_tolerance(table: Mapping[str, Any], where: str) -> None:
    _needs(table, "kind", where, '"flatness"')
    _needs(table, "of", where, '"plate.top"')
    _needs(table, "value", where, "0.05")
    if table["kind"] in FORMS and "datum" in table:
        hint = did_you_mean("", [*RELATIONS, *EITHER], "Delete it, or choose a kind that has one")
        raise PartrevError(f"{where} has a datum, but {table['kind']} takes none", hint)
    if table["kind"] in RELATIONS and len(table["of"]) == 1:
        _needs(table, "datum", where, '"plate.bottom"')


_PART: dict[str, Field] = {"material": _text, "solid": _text, "roughness": _finish, "general": _deviation}
_PART |= {"from_model": _flag, "density": lambda value, where: Parameter(read_density(value))}
_FACE: dict[str, Field] = {
    "pick": _picks,
    "raw": _flag,
    "roughness": _finish,
    "waviness": _finish,
    "treatment": _text,
    "cut": lambda value, where: Parameter(choice(value, ("together", "apart"), where)),
}
_DIMENSION: dict[str, Field] = {
    "between": _picks,
    "of": _picks,
    "along": lambda value, where: Parameter(_direction(value, where)),
    "distance": lambda value, where: Parameter(abs(measure(value, where)), "mm"),
    "diameter": _size("mm"),
    "radius": _size("mm"),
    "angle": _size("deg"),
    "tolerance": _deviation,
}
_TOLERANCE: dict[str, Field] = {
    "kind": lambda value, where: Parameter(choice(value, (*FORMS, *RELATIONS, *EITHER), where, "kind")),
    "of": _picks,
    "datum": _picks,
    "value": _size("mm"),
}
_SECTIONS = {
    "face": (_FACE, _check_face),
    "dimension": (_DIMENSION, _check_dimension),
    "tolerance": (_TOLERANCE, _check_tolerance),
}
