"""Compile a copy of a project in a scratch folder, with each call marked so that the tree says which one made what."""

import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from partrev.base.errors import BadFileError, ReaderError
from partrev.formats.openscad import csg
from partrev.formats.openscad.csg import CsgNode
from partrev.formats.openscad.program import CompileError, program, run
from partrev.formats.openscad.project import ScadProject
from partrev.formats.openscad.source import CallSite
from partrev.model.feature import Value

# render() changes no shape, and its one argument reaches the .csg with all of its digits.
_MARK = 1_000_000_000
_ECHO = re.compile(r"ECHO: partrev_(\d+) = (.*)")
_MOST_WARNINGS = 5


@dataclass(frozen=True)
class Compiled:
    """What OpenSCAD made of a program."""

    nodes: list[CsgNode]
    sites: list[CallSite]  # by `CsgNode.site`
    values: dict[str, Value]  # of the top-level variables
    warnings: list[str]


def compiled(project: ScadProject) -> Compiled:
    """Compile a project. Raises CompileError where the program is at fault."""
    path, names = project.path, list(project.variables())
    program(path)
    try:
        with tempfile.TemporaryDirectory(prefix="partrev-") as scratch:
            depth = max(each.split("/").count("..") for each in (*project.sources, *project.data))
            folder = Path(scratch).resolve().joinpath(*["_"] * (depth + 1))
            sites = _copy(project, folder, names)
            text, said = run(folder / project.name, ".csg", path)
            said = [line.replace(f"{folder}{os.sep}", "") for line in said]
    except OSError as error:
        raise ReaderError(f"no copy of it could be made ({error.strerror})", "Check TMPDIR.", path=path) from None
    # An assertion that fails still gives a tree: the part of it that came before.
    errors = [line.removeprefix("ERROR: ") for line in said if line.startswith("ERROR: ")]
    warnings = [line.removeprefix("WARNING: ") for line in said if line.startswith("WARNING: ")]
    warnings = [line for line in dict.fromkeys(warnings) if "unknown" in line]  # the rest leave nothing out
    if project.missing and (errors or warnings):
        hint = "Put it beside the file and commit it, or install the library."
        raise CompileError(f"it needs {project.missing[0]}, which is missing", hint, path=path)
    if errors or text is None:
        cause = (errors or said or ["it ended without a word"])[0][:300]
        raise CompileError(f"OpenSCAD cannot compile it: {cause}", "Open it in OpenSCAD, and mend that.", path=path)
    try:
        nodes = _unmarked(csg.parse(text.decode(errors="replace"), path), folder)
    except BadFileError as error:
        raise CompileError(error.message, error.hint) from None
    values = {names[int(echo[1])]: csg.value_in(echo[2]) for echo in map(_ECHO.fullmatch, said) if echo}
    notes = [f"it names {name}, which is missing" for name in dict.fromkeys(project.missing)]
    notes += [f"OpenSCAD warns: {line[:200]}" for line in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        notes.append(f"OpenSCAD gives {len(warnings) - _MOST_WARNINGS} more warnings")
    return Compiled(nodes, sites, values, notes)


def _copy(project: ScadProject, folder: Path, variables: list[str]) -> list[CallSite]:
    """Write the marked copy. Every line keeps its number, for OpenSCAD's messages."""
    sites: list[CallSite] = []
    files = dict(project.data)
    marking = all(each.name != "render" for source in project.sources.values() for each in source.definitions)
    for path, source in project.sources.items():
        edits = []
        for site in source.sites if marking else ():
            edits.append((site.start, site.start, f" render(convexity={_MARK + len(sites)}) "))
            sites.append(site)
        for token in source.directives:
            if found := project.found.get((path, token.file)):
                whole = Path(os.path.normpath(folder / found)).as_posix()
                edits.append((token.start, token.end, f"{token.text.partition('<')[0]}<{whole}>"))
        pieces, done = [], 0
        for start, end, text in sorted(edits):
            pieces += [source.text[done:start], text]
            done = end
        pieces.append(source.text[done:])
        if source is project.main and path == project.name:
            pieces += ["\n", *(f"echo(partrev_{n}={name});" for n, name in enumerate(variables))]
        files[path] = "".join(pieces).encode(errors="replace")
    folder.mkdir(parents=True)
    for path, data in files.items():
        file = Path(os.path.normpath(folder / path))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data)
    return sites


def _unmarked(nodes: list[CsgNode], folder: Path) -> list[CsgNode]:
    root = CsgNode("group", children=nodes)
    stack = [root]
    while stack:
        node = stack.pop()
        children, node.children = node.children, []
        for child in children:
            number = child.arguments.get("convexity")
            if child.name == "render" and isinstance(number, float) and number >= _MARK:
                for made in child.children:
                    made.site, made.modifiers = int(number) - _MARK, made.modifiers + child.modifiers
                node.children += child.children
            else:
                node.children.append(child)
        file = node.arguments.get("file")
        if isinstance(file, str) and os.path.isabs(file) and Path(file).is_relative_to(folder.parent):
            node.arguments["file"] = Path(os.path.relpath(file, folder)).as_posix()
        stack += node.children
    return root.children
