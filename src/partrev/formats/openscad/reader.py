"""A .csg or a .scad as a model."""

import json
from collections.abc import Iterator
from dataclasses import replace

from partrev.base.cache import digest_bytes
from partrev.base.errors import BadFileError
from partrev.formats.openscad import csg
from partrev.formats.openscad.compiler import Compiled, compiled
from partrev.formats.openscad.drawings import Drawings
from partrev.formats.openscad.formulas import Calls, FormulaWriter
from partrev.formats.openscad.modelling import CsgFeatures
from partrev.formats.openscad.project import ScadProject
from partrev.formats.openscad.source import Words
from partrev.formats.openscad.statements import source_properties
from partrev.formats.openscad.tokens import spelt, text_of
from partrev.model.feature import Feature, Model, Parameter, Value, Variable
from partrev.parts.reading import Neighbour, Reading

_LARGEST_VALUE = 4000  # characters; a larger table is compared by its hash


def read(data: bytes, path: str, neighbour: Neighbour) -> Reading:
    """Read a .csg as it is, or a .scad by compiling it."""
    if path.lower().endswith(".scad"):
        return _program(ScadProject(data, path, neighbour), neighbour)
    if not data.strip():
        raise BadFileError("the file is empty", "Export it again from OpenSCAD.", path=path)
    tree = CsgFeatures(csg.parse(text_of(data, path), path))
    features, warnings = _with_contents(tree.features, neighbour)
    model = Model(tuple(features), properties={"format": "openscad"})
    return Reading(model, Drawings(tree.nodes, neighbour, {}), tuple(warnings))


def _program(project: ScadProject, neighbour: Neighbour) -> Reading:
    made, written = compiled(project), project.variables()
    functions = [each for source in project.sources.values() for each in source.definitions if each.kind == "function"]
    formulas = FormulaWriter(written, [source.top for source in project.shared()], functions)
    tree = CsgFeatures(made.nodes, made.sites, formulas)
    features, warnings = _with_contents(tree.features, neighbour)
    variables = {name: _variable(name, words, made, project, formulas) for name, words in written.items()}
    if any(_is_random(site.words) for site in made.sites) or any(map(_is_random, written.values())):
        warnings.append("it calls rands() without a seed, so it gives another shape each time")
    libraries = {"libraries": project.libraries} if project.libraries else {}
    model = Model(
        (*_definitions(project, tree, formulas), *features),
        variables,
        {"format": "openscad", **libraries, **source_properties(project)},
    )
    fonts = {name: data for name, data in project.data.items() if name.lower().endswith((".ttf", ".otf"))}
    return Reading(model, Drawings(tree.nodes, neighbour, fonts), (*made.warnings, *warnings))


def _variable(name: str, words: Words, made: Compiled, project: ScadProject, formulas: FormulaWriter) -> Variable:
    text = spelt(words)
    value: Value = csg.value_in(text)  # a plain value keeps all of its digits
    is_plain = value != text
    value = value if is_plain else made.values.get(name)
    if len(shown := json.dumps(value)) > _LARGEST_VALUE:
        value = {"digest": digest_bytes(shown.encode()), "bytes": len(shown)}
    return Variable(value, expression="" if is_plain else str(formulas.of(words, project.main.top, Calls())))


def _definitions(project: ScadProject, tree: CsgFeatures, formulas: FormulaWriter) -> Iterator[Feature]:
    """What the tree is made with shows in the tree. The rest, as all of a library, is compared by its text."""
    last = {(each.kind, each.name): each for each in project.main.definitions}
    callers = [each.words for each in last.values() if each.kind == "module" and each.name in tree.called]
    callers += [site.words for site in project.main.sites if not site.scope.module]
    named = {word for words in (*callers, *project.main.top.values.values()) for word in words}
    used = {"module": tree.called, "function": {name for word in named for name in formulas.behind(word)[1]}}
    for (kind, name), each in last.items():
        code = Parameter(spelt(each.words), computed=name in used[kind])
        yield Feature(f"{kind} {name}", kind, kind, parameters={"code": code})


def _with_contents(features: list[Feature], neighbour: Neighbour) -> tuple[list[Feature], list[str]]:
    """An imported file is part of the shape, so its hash is a parameter."""
    contents: dict[str, Value] = {}
    found = []
    for feature in features:
        if isinstance(file := feature.value("file"), str) and file:
            if file not in contents:
                data = neighbour(file)
                contents[file] = None if data is None else {"digest": digest_bytes(data), "bytes": len(data)}
            feature = replace(feature, parameters={**feature.parameters, "content": Parameter(contents[file])})
        found.append(feature)
    return found, [f"it imports {file}, which is missing" for file, content in contents.items() if content is None]


def _is_random(words: Words) -> bool:
    """Whether it calls rands() with no fourth argument."""
    commas: list[list[int]] = []  # for each open bracket: whether it is that call's, and its commas so far
    for before, word in zip(("", *words), words if "rands" in words else (), strict=False):
        if word in ("(", "["):
            commas.append([before == "rands", 0])
        elif word == "," and commas:
            commas[-1][1] += 1
        elif word in (")", "]") and commas and (call := commas.pop())[0] and call[1] < 3:
            return True
    return False
