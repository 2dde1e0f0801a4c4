"""Reads an `*.asm.toml` file into its model: the instances in order, then the links."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from partrev.base.errors import BadFileError, PartrevError
from partrev.base.toml.parsing import tables_in
from partrev.formats.native.model.assembly import INSTANCE, LINK, rule_named
from partrev.formats.native.model.definition import TypedFeature, check_name
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.library import check_keys
from partrev.formats.native.model.maker import make_model
from partrev.formats.native.variables.reader import shared_variables
from partrev.model.feature import Model
from partrev.model.fields import wrong
from partrev.parts.reading import Neighbour, Reading


def read(data: bytes, path: str, neighbour: Neighbour) -> Reading:
    """Read an assembly's file."""
    document, warnings = tables_in(data, path, "an [[instance]]")
    return Reading(model_of(document, path, neighbour), warnings=warnings)


def model_of(document: Mapping[str, Any], path: str, neighbour: Neighbour) -> Model:
    """Make an assembly's model from its tables."""
    try:
        check_keys(document, (INSTANCE, LINK, "variables", "shared"))
        check_keys(document.get("variables", {}), None)
        model = make_model(document.get("variables", {}), definitions(document), shared_variables(document, neighbour))
    except PartrevError as error:
        raise BadFileError(error.message, error.hint, path=path) from None
    return replace(model, properties={**model.properties, "document": "assembly"})


def definitions(document: Mapping[str, Any]) -> Iterator[TypedFeature]:
    """Yield the instances, then the links, as they were typed."""
    for kind in (INSTANCE, LINK):
        tables = document.get(kind, [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise PartrevError(
                f"{kind} is not a list of tables", f"Start each one with [[{kind}]], in double brackets."
            )
        for number, table in enumerate(tables, 1):
            typed, place = dict(table), f"{kind} {number}"
            try:
                for key in typed:
                    if key not in ("name", "rule") and key.lower() in ("name", "rule"):
                        raise wrong(key, typed[key], "no such field", f"Did you mean {key.lower()}?")
                name = place = check_name(typed.pop("name", None))
                rule = rule_named(typed.pop("rule", None)) if kind == LINK else ""
            except PartrevError as error:
                raise inside(place, error) from None
            yield TypedFeature(name, kind, typed, rule)
