"""Turns names of features, faces and edges as typed (`plate.top & bore.side`) into a feature's inputs, and back."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence

from partrev.base.errors import PartrevError
from partrev.formats.native.model.checks import outlines
from partrev.formats.native.model.kinds import KINDS, PATTERNS
from partrev.model.feature import Feature, Link, Relation
from partrev.model.fields import Names, shown, suggest, wrong
from partrev.model.outline import segments

Inputs = Mapping[str, tuple[Link, ...]]


def split_name(text: str, known: Container[str]) -> tuple[str, str]:
    """Split `plate.top` into the feature and the rest. A name may hold dots, so the longest known one wins."""
    name = text
    while name not in known and "." in name and len(name) < 1000:
        name = name.rpartition(".")[0]
    if name not in known:
        name = text.partition(".")[0]
    return name, text[len(name) + 1 :]


def read_links(field: str, sort: Names, typed: Sequence[str], earlier: Mapping[str, Feature]) -> Inputs:
    """Turn a field's names into inputs. Each edge takes a role of its own, `edges[2]`, with a link for each face."""
    relation: Relation = "child" if sort.consumed else "reference"

    def link(text: str) -> Link:
        try:
            name, face = (_instance if sort.what == "instance" else _checked)(text.strip(), earlier)
            if face and sort.what == "feature":
                raise PartrevError("names a face, not a feature", f"Write {shown(name)}.")
        except PartrevError as error:
            raise wrong(field, text, error.message, error.hint) from None
        return Link(name, (face,) if face else (), relation=relation)

    if sort.what != "edge":
        return {field: tuple(link(text) for text in typed)}
    for text in typed:
        if text.count("&") > 1:
            raise wrong(field, text, "more than two faces", 'An edge lies between two: "plate.top & plate.left".')
    return {f"{field}[{index}]": tuple(map(link, text.split("&"))) for index, text in enumerate(typed)}


def write_links(inputs: Inputs) -> dict[str, list[str]]:
    """Turn inputs back into fields of names."""
    typed: dict[str, list[str]] = {}
    for role, links in inputs.items():
        if not role.endswith("]") and not links[0].file:
            typed[role] = [face_name(link) for link in links]
    if edges := edges_of(inputs):
        typed["edges"] = [edge_name(links) for links in edges]
    return typed


def edges_of(inputs: Inputs) -> list[tuple[Link, ...]]:
    """List the links of each edge, in order."""
    return [inputs[f"edges[{index}]"] for index in range(len(inputs)) if f"edges[{index}]" in inputs]


def face_name(link: Link) -> str:
    """Write a link as it is typed: `plate.top`."""
    return ".".join((link.feature, *link.elements))


def edge_name(links: Sequence[Link]) -> str:
    """Write an edge's links as they are typed: `plate.top & plate.left`."""
    return " & ".join(map(face_name, links))


def _instance(text: str, earlier: Mapping[str, Feature]) -> tuple[str, str]:
    """Split `panel.frame1` into an instance and the rest, which is in another file and left to the build."""
    name, inner = split_name(text.replace("/", "."), earlier)
    if name not in earlier or earlier[name].kind != "instance":
        known = [other for other, feature in earlier.items() if feature.kind == "instance"]
        raise PartrevError(f"no instance is called {name}", suggest(name, known, "instances"))
    return name, inner


def _checked(text: str, earlier: Mapping[str, Feature]) -> tuple[str, str]:
    name, face = split_name(text, earlier)
    if name not in earlier:
        hint = suggest(name, earlier, "features above it")
        raise PartrevError(f"no feature above it is called {name}", hint)
    if not face:
        return name, face
    feature = earlier[name]
    if feature.kind in PATTERNS:
        copy, _, original = ("2", "", face) if feature.kind == "mirror" else face.partition(".")
        if not (copy.isdecimal() and len(copy) < 9 and 2 <= int(copy) <= feature.value("count", 2)):
            hint = f"Copy 1 is the original; the others are {name}.2 to {name}.{feature.value('count')}."
            raise PartrevError(f"{name} has no copy {copy}", hint)
        if original:
            _checked(original, earlier)
    elif feature.kind == "shell":
        _checked(face, earlier)
    elif face not in (faces := set(_faces(feature))):
        hint = suggest(face, sorted(faces), "faces") if faces else "Name a face of the feature that made it."
        raise PartrevError(f"{name} has no face called {face}", hint)
    return name, face


def _faces(feature: Feature) -> Iterator[str]:
    if feature.kind in KINDS:
        yield from KINDS[feature.kind].faces
        for _, outline in outlines({name: parameter.value for name, parameter in feature.parameters.items()}):
            yield from (segment.name for segment in segments(outline) if segment.name)
