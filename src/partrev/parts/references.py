"""What one file says of others."""

from __future__ import annotations

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.paths import beside, folded
from partrev.base.text import decoded
from partrev.formats.freecad.builders.addons import imported_file
from partrev.formats.freecad.builders.variants import is_varied
from partrev.model.feature import Feature, Model
from partrev.parts import formats
from partrev.parts.file_tree import FileTree

if TYPE_CHECKING:
    from partrev.model.expressions import Resolver

SUMMARY_VERSION = 3  # raise it whenever the same file would give another summary
_ENDS = ("reference", "target")
_REFERS = (
    "//XLink[@file!=''] | //XLinkSub[@file!=''] | //Property[@name='sourceFile']"
    " | //@expression[contains(.,'#')] | //@content[contains(.,'#')]"
)
_BODIES = "Objects/Object[@type='PartDesign::Body' or @type='App::Part']/@name"
_LABEL = "Properties/Property[@name='Label']/String/@value"


class Summary(NamedTuple):
    """Plain JSON. A reference is [how, the file or document as written, the features that refer, what they read].

    `how` is link, expression or include. What is read is "object\\tfield" for an expression, a variable's name for an
    include, and "object" for a link, with a tab after it where a binder varies its copy.
    In OpenSCAD it is library, import, or mention: a text that counts only if there is such a file.
    A derivation link is ["derivation", its name, the instances that it follows, those that it shapes].
    """

    references: list[Any]
    label: str = ""
    bodies: list[str] = []  # their labels, which FreeCAD puts in an export's name  # noqa: RUF012
    problem: str = ""  # why the file could not be read


def summarise(tree: FileTree, path: str) -> Summary:
    asked: dict[str, None] = {}

    def neighbour(name: str) -> bytes | None:
        asked[name] = None
        return tree.get(beside(path, name))

    data, model, problem = b"", Model(), ""
    try:
        data = tree.read(path)
        if glimpse := _glimpse(data, path):
            return glimpse
        model = formats.read(data, path, neighbour).model
    except PartrevError as error:
        problem = error.cause_in(path)
    # What an included file includes in turn is in that file's summary.
    text = decoded(data) if asked else ""
    linked = {link.file.replace("\\", "/") for feature in model.features for link in feature.links()}
    direct = [name for name in asked if posixpath.basename(name.replace("\\", "/")) in text and name not in linked]
    included = [["include", name, [], list(model.variables)] for name in direct]
    bodies = [feature.title for feature in model.features if feature.kind in ("body", "part")]
    return Summary([*_references(model), *included], model.properties.get("label", ""), bodies, problem)


def _glimpse(data: bytes, path: str) -> Summary | None:
    """Most files refer to no other, which shows without making their models. None where it takes the reader."""
    match formats.format_of(path):
        case None:
            return Summary([["include", name, [], []] for name in _libraries(data, path)])
        case "step":  # only the kernel can make its model
            from partrev.formats.step.text import examine

            with suppress(PartrevError):
                return Summary([["include", name, [], []] for name in examine(data, path).files])
            return Summary([])
        case "openscad":  # its text tells, so it is never compiled for this
            from partrev.formats.openscad.tokens import files_named, text_of

            return Summary([[how, name, [], []] for name, how in files_named(text_of(data, path)).items()])
        case "native":
            return None if re.search("shared|libraries|file", decoded(data)) else Summary([])
        case "freecad" if data.startswith(b"PK"):
            from partrev.formats.freecad.archive import Archive

            find: Any = Archive(data, path).document().xpath
            if not find(_REFERS):
                bodies = (find(f"ObjectData/Object[@name=$name]/{_LABEL}", name=name) for name in find(_BODIES))
                return Summary([], "".join(find(_LABEL)), ["".join(label) for label in bodies])
    return None


def _libraries(data: bytes, path: str) -> list[str]:
    from partrev.base.toml.parsing import parse

    with suppress(PartrevError):  # it may be no library; the parts that take it for one say what is wrong
        names = parse(decoded(data), path).get("libraries", [])
        return [name for name in (names if isinstance(names, list) else [names]) if isinstance(name, str)]
    return []


def _references(model: Model) -> Iterator[list[Any]]:
    groups: dict[tuple[str, str], tuple[dict[str, None], dict[str, None]]] = defaultdict(lambda: ({}, {}))
    reader = ForeignReads(model)
    for feature in model.features:
        found = [("link", link.file, link.feature + "\t" * is_varied(feature)) for link in feature.links() if link.file]
        found += [("link", file, "") for file in [imported_file(feature)] if file]
        for text in feature.expressions.values():
            found += [("expression", other, f"{name}\t{field}") for other, name, field in reader.of(feature, text)]
        for how, written, read in found:
            features, reads = groups[how, written]
            features[feature.title] = reads[read] = None
    yield from ([*group, list(features), list(reads)] for group, (features, reads) in groups.items())
    for feature in model.features if model.properties.get("document") == "assembly" else ():
        if feature.kind == "link" and not feature.suppressed:
            ends = ([".".join((k.feature, *k.elements)) for k in feature.inputs.get(role, ())] for role in _ENDS)
            yield ["derivation", feature.name, *ends]
    # FreeCAD notes where the documents of its expressions lie.
    yield from (["listed", file, [], []] for file in model.properties.get("links", ()))


def foreign_reads(model: Model, text: str) -> Iterator[tuple[str, str, str]]:
    """The document, object and field of each name that an expression takes from another document."""
    if "#" in text:
        from partrev.model.expressions import references

        for found in references(text):
            if found.document and found.document != model.properties.get("label"):
                first = found.path.partition(".")[0].partition("[")[0].replace("$", "")
                yield (found.document, found.object, first) if found.object else (found.document, first, "")


class ForeignReads:
    """What a model's expressions take from other documents, by name or through a link into another file."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._outward = {
            feature.name: shown[0]
            for feature in model.features
            if (shown := feature.inputs.get("LinkedObject")) and shown[0].file
        }

    @cached_property
    def _resolver(self) -> Resolver:
        from partrev.model.expressions import Resolver

        return Resolver(self._model)

    def of(self, owner: Feature, text: str) -> Iterator[tuple[str, str, str]]:
        """As `foreign_reads`. What is read through a link has the link's file in place of a document's name."""
        yield from foreign_reads(self._model, text)
        for name, path in self._resolver.fields(owner, text) if self._outward else ():
            link, field = self._outward.get(name), str(path[0])
            if link and not self._resolver.key(self._model[name], field):
                # A way down to a member, such as "Part.Values.", ends at the object that counts.
                way = f"{link.feature}.{''.join(link.elements[:1]).rpartition('.')[0]}".rstrip(".")
                if field.endswith(".") and path[1:]:
                    way, field = field.rstrip("."), str(path[1])
                yield link.file, way.rpartition(".")[2].removeprefix("$"), field


def document_called(
    name: str, path: str, linked: Iterable[str], find: Callable[[str], str | None], label_of: Callable[[str], str]
) -> str | None:
    """The file that the expressions of `path` call `name`: by its file's name or its label, or else near by."""
    files = {file: found for file in linked if (found := find(beside(path, file)))}  # a symbolic link has its own name
    called = next((found for file, found in files.items() if is_called(file, name) or is_called(found, name)), None)
    called = called or next((found for found in files.values() if label_of(found) == name), None)
    if called or any(is_called(file, name) for file in linked):
        return called
    near = (f"{'../' * level}{name}.{ending}" for level in range(6) for ending in ("FCStd", "fcstd"))
    return next(filter(None, (find(beside(path, file)) for file in near)), None)


def is_called(file: str, name: str) -> bool:
    """FreeCAD names a document after its file, with "_" for whatever a name cannot hold."""

    def plain(text: str) -> str:
        return "".join(letter if letter.isalnum() else "_" for letter in folded(text))

    stem = file.replace("\\", "/").rpartition("/")[2].rpartition(".")[0]
    return stem == name or plain(stem) == plain(name)
