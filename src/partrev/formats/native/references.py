"""The other files that a native file uses: libraries of types, shared variables, imports and instances."""

import posixpath
from contextlib import suppress

from partrev.base.errors import PartrevError
from partrev.base.text import decoded
from partrev.base.toml.parsing import parse
from partrev.model.feature import Feature, Model
from partrev.parts.part_source import PartSource
from partrev.parts.references import Derivation, FileReference, Read, Summary, grouped


def summary_of(source: PartSource) -> Summary:
    """Summarise a native file. What a faulty one includes still counts, since the fault may be there."""
    data, path = source.data, source.path
    try:
        model, problem = source.reading.model, ""
    except PartrevError as error:
        model, problem = Model(), error.cause_in(path)
    links = ((feature, link) for feature in model.features for link in feature.links() if link.file)
    linked = grouped(("link", link.file, feature, Read(link.feature)) for feature, link in links)
    variables = tuple(map(Read, model.variables))
    included = (FileReference("include", name, reads=variables) for name in _named(data, path, "libraries", "shared"))
    derivations = (
        Derivation(feature.name, _instances(feature, "reference"), _instances(feature, "target"))
        for feature in model.features
        if feature.kind == "link" and not feature.suppressed
    )
    return Summary((*linked, *included), tuple(derivations), problem=problem)


def summary_of_library(data: bytes, path: str) -> Summary:
    """Summarise a TOML file that may be a library of types. The parts that take it for one say what is wrong."""
    return Summary(tuple(FileReference("include", name) for name in _named(data, path, "libraries")))


def _named(data: bytes, path: str, *keys: str) -> list[str]:
    text = decoded(data)
    found: list[object] = []
    with suppress(PartrevError):
        tables = parse(text, path) if any(key in text for key in keys) else {}
        for names in (tables.get(key, []) for key in keys):
            found += names if isinstance(names, list) else [names]
    return list(dict.fromkeys(posixpath.normpath(name.replace("\\", "/")) for name in found if isinstance(name, str)))


def _instances(link: Feature, role: str) -> list[str]:
    return [".".join((end.feature, *end.elements)) for end in link.inputs.get(role, ())]
