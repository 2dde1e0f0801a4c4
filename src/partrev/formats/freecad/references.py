"""The other files that a FreeCAD document uses: those that it links to, and those that its expressions read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from partrev.base.paths import beside, folded
from partrev.formats.freecad.builders.addons import imported_file
from partrev.formats.freecad.builders.variants import is_varied
from partrev.model.feature import Feature, Model
from partrev.parts.part_source import PartSource
from partrev.parts.references import FileReference, How, Location, Read, Summary, Surroundings, grouped
from partrev.parts.tracing import OutsideRead

_REFERS = (
    "descendant::XLink[@file!=''] | descendant::XLinkSub[@file!=''] | descendant::Property[@name='sourceFile']"
    " | descendant::Expression[contains(@expression,'#')] | descendant::Cell[contains(@content,'#')]"
)
_BODIES = "Objects/Object[@type='PartDesign::Body' or @type='App::Part']/@name"
_JOINTS = "Objects/Object[@type='Assembly::JointGroup']"
_LABEL = "Properties/Property[@name='Label']/String/@value"


def summary_of(source: PartSource) -> Summary:
    """Say which other files a document uses. Folding its events is the quickest way, and reading it the slowest."""
    alone = None if source.has_events else _summary_if_alone(source.data, source.path)
    return alone or _summary_of_model(source.reading.model)


def _summary_if_alone(data: bytes, path: str) -> Summary | None:
    """Summarise a document that refers to no other, as most do, without making its model. None for any other."""
    if not data.startswith(b"PK"):
        return None
    from partrev.formats.freecad.archive import Archive  # `status` needs only `locate`, and no XML

    find: Any = Archive(data, path).document().xpath
    if find(_REFERS):
        return None
    bodies = (find(f"ObjectData/Object[@name=$name]/{_LABEL}", name=name) for name in find(_BODIES))
    labels = tuple("".join(label) for label in bodies)
    return Summary(label="".join(find(_LABEL)), bodies=labels, has_joints=bool(find(_JOINTS)))


def _summary_of_model(model: Model) -> Summary:
    references = grouped(_uses(model))
    # FreeCAD also lists where the documents of its expressions lie.
    linked = (*(each.written for each in references if each.how == "link"), *model.properties.get("links", ()))
    located = (
        each if each.written in linked else each._replace(lookup="document", candidates=linked) for each in references
    )
    bodies = tuple(feature.title for feature in model.features if feature.kind in ("body", "part"))
    has_joints = any(feature.kind == "joint group" for feature in model.features)
    return Summary(tuple(located), label=model.properties.get("label", ""), bodies=bodies, has_joints=has_joints)


def _uses(model: Model) -> Iterator[tuple[How, str, Feature, Read]]:
    reads: dict[str, list[tuple[str, Read]]] = {}
    for feature, _, document, read in outside_reads(model):
        reads.setdefault(feature.name, []).append((document, read))
    for feature in model.features:
        for link in feature.links():
            if link.file:
                yield "link", link.file, feature, Read(link.feature, varied=is_varied(feature))
        if file := imported_file(feature):
            yield "link", file, feature, Read("")
        yield from (("expression", document, feature, read) for document, read in reads.get(feature.name, ()))


def outside_reads(model: Model) -> Iterator[OutsideRead]:
    """Yield what the expressions take from other documents.

    What is read through a link into another file has the link's file in place of a document's name.
    """
    from partrev.model.expressions import Resolver, references

    shown = ((feature.name, feature.inputs.get("LinkedObject")) for feature in model.features)
    outward = {name: links[0] for name, links in shown if links and links[0].file}
    resolver = Resolver(model)
    for feature in model.features:
        for key, text in feature.expressions.items():
            for found in references(text) if "#" in text else ():
                if found.document and found.document != model.properties.get("label"):
                    first = found.path.partition(".")[0].partition("[")[0].replace("$", "")
                    read = Read(found.object, first) if found.object else Read(first)
                    yield OutsideRead(feature, key, found.document, read)
            for name, path in resolver.fields(feature, text) if outward else ():
                link, field = outward.get(name), str(path[0])
                if link and not resolver.key(model[name], field):
                    # A way down to a member, such as "Part.Values.", ends at the object that counts.
                    way = f"{link.feature}.{''.join(link.elements[:1]).rpartition('.')[0]}".rstrip(".")
                    if field.endswith(".") and path[1:]:
                        way, field = field.rstrip("."), str(path[1])
                    yield OutsideRead(feature, key, link.file, Read(way.rpartition(".")[2].removeprefix("$"), field))


def locate(reference: FileReference, path: str, around: Surroundings) -> Location:
    """Find the document that an expression names, or say under which file's name it is missing."""
    name, linked = reference.written, reference.candidates
    if found := document_called(name, path, linked, around.find, around.label_of):
        return Location(name, found)
    return Location(next((file for file in linked if _is_called(file, name)), f"{name}.FCStd"))


def document_called(
    name: str, path: str, linked: Iterable[str], find: Callable[[str], str | None], label_of: Callable[[str], str]
) -> str | None:
    """Find the file that the expressions of `path` call `name`: by its file's name or its label, or else near by."""
    files = {file: found for file in linked if (found := find(beside(path, file)))}  # a symbolic link has its own name
    called = next((found for file, found in files.items() if _is_called(file, name) or _is_called(found, name)), None)
    called = called or next((found for found in files.values() if label_of(found) == name), None)
    if called or any(_is_called(file, name) for file in linked):
        return called
    near = (f"{'../' * level}{name}.{ending}" for level in range(6) for ending in ("FCStd", "fcstd"))
    return next(filter(None, (find(beside(path, file)) for file in near)), None)


def _is_called(file: str, name: str) -> bool:
    """FreeCAD names a document after its file, with "_" for whatever a name cannot hold."""

    def plain(text: str) -> str:
        return "".join(letter if letter.isalnum() else "_" for letter in folded(text))

    stem = file.replace("\\", "/").rpartition("/")[2].rpartition(".")[0]
    return stem == name or plain(stem) == plain(name)
