"""Reads a `*.vars.toml` file, and the values that `shared` brings into any native file."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from partrev.base.errors import BadFileError, PartrevError
from partrev.base.paths import beside
from partrev.base.toml.parsing import tables_in
from partrev.formats.native.model.formulas import Shared, inside
from partrev.formats.native.model.library import check_keys
from partrev.formats.native.model.maker import make_model
from partrev.model.feature import Model
from partrev.model.fields import FreeText, Several, wrong
from partrev.parts.reading import Neighbour, Reading

ENDING = ".vars.toml"
MAX_FILES = 100


def read(data: bytes, path: str, neighbour: Neighbour) -> Reading:
    """Read a file of variables."""
    document, warnings = tables_in(data, path, "[variables]")
    return Reading(model_of(document, path, neighbour), warnings=warnings)


def model_of(document: Mapping[str, Any], path: str, neighbour: Neighbour) -> Model:
    """Make the model of a file of variables from its tables."""
    try:
        model = _model(document, shared_variables(document, neighbour))
    except PartrevError as error:
        raise BadFileError(error.message, error.hint, path=path) from None
    return replace(model, properties={**model.properties, "document": "variables"})


def shared_variables(document: Mapping[str, Any], neighbour: Neighbour) -> Mapping[str, Shared]:
    """Give the variables of the files that a document names in `shared`, and of those that they name."""
    known: dict[str, Mapping[str, Shared] | None] = {}

    def named_by(home: str, files: Any) -> Mapping[str, Shared]:
        found: Mapping[str, Shared] = {}
        for file in Several(FreeText(), single=True).read(files, "shared", lambda *_: None):
            if not file.lower().endswith(ENDING):
                raise wrong("shared", file, "not a file of variables", f"The name of one ends in {ENDING}.")
            found = _together(found, offered_by(beside(home, file)))
        return found

    def offered_by(path: str) -> Mapping[str, Shared]:
        if path not in known:
            known[path] = None
            if len(known) > MAX_FILES:
                raise PartrevError(f"more than {MAX_FILES} files of variables", "Put several variables in each.")
            if (data := neighbour(path)) is None:
                hint = "Put it there, or correct `shared`: a path counts from the file that gives it."
                raise PartrevError(f"the file of variables {path} is missing", hint)
            files = _tables(data, path).get("shared", [])
            try:
                known[path] = _offered(data, path, tuple(named_by(path, files).items()))
            except PartrevError as error:
                raise inside(path, error) from None
        if (offered := known[path]) is None:
            raise PartrevError(f"a cycle of shared files leads back to {path}", "Take it out of one `shared` list.")
        return offered

    return named_by("", document.get("shared", []))


def _together(first: Mapping[str, Shared], second: Mapping[str, Shared]) -> Mapping[str, Shared]:
    if not first:
        return second
    for name in sorted(first.keys() & second.keys()):
        if first[name].file != second[name].file:
            raise PartrevError(f"{name} is in both {first[name].file} and {second[name].file}", "Rename one of them.")
    return {**first, **second}


# Thousands of parts may share one file, so they share these results too, and never change them.
@lru_cache(32)
def _tables(data: bytes, path: str) -> Mapping[str, Any]:
    return tables_in(data, path, "[variables]")[0]


@lru_cache(32)
def _offered(data: bytes, path: str, inherited: tuple[tuple[str, Shared], ...]) -> Mapping[str, Shared]:
    variables = _model(_tables(data, path), dict(inherited)).variables
    return {name: Shared(path, variable.value, variable.unit) for name, variable in variables.items()} | dict(inherited)


def _model(document: Mapping[str, Any], shared: Mapping[str, Shared]) -> Model:
    if loose := next((key for key, value in document.items() if key != "shared" and not isinstance(value, dict)), None):
        raise PartrevError(f"{loose} is not under [variables]", "Put the line [variables] above it.")
    check_keys(document, ("variables", "shared"))
    return make_model(document.get("variables", {}), (), shared)
