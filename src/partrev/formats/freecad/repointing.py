"""Respells a document's links, and the documents' names in its expressions, for files that move."""

import re
from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

from partrev.formats.freecad.archive import Element
from partrev.formats.freecad.write.package import EditableArchive
from partrev.model.expressions.syntax import bracketed
from partrev.parts.repointing import Moves

_PATHS = "//XLink/@file | //XLinkSub/@file | //Property[@name='sourceFile']/String/@value"
_LABEL = "Properties/Property[@name='Label']/String/@value"
_ENDINGS = (".fcstd", ".step", ".stp")
_FORMULAS = "//Expression/@expression[contains(.,'#')] | //Cell/@content[starts-with(.,'=') and contains(.,'#')]"
# A text or a label, or else a name; and after a document's, a "#".
_WORD = re.compile(r"(?:<<(?P<label>(?:\\.|[^\\>])*)>>|(?P<name>[\w@]+))(?P<hash>\s*#)?")


def repointed(data: bytes, path: str, moves: Moves) -> bytes:
    """Give the document with its references respelt. Its own bytes, where none has to be."""
    package = EditableArchive(data, path)
    root = package.root
    names = _new_names(root, path, moves)
    edits = [(text, moves.respelt(text, path)) for text in _attributes(root, _PATHS) if text.lower().endswith(_ENDINGS)]
    edits += [(text, _renamed(text, names)) for text in _attributes(root, _FORMULAS)]
    for node in root.iter("DocMap"):
        if label := names.get(node.get("label", "")):
            edits += zip(_attributes(node, "@name | @label"), (_name_for(label), label), strict=True)
    edits = [(old, new) for old, new in edits if old != new]
    if not edits:
        return data
    for label in _attributes(root, _LABEL):
        if label in names and _stem(path) != _stem(moves.place(path)):  # its formulas may name it
            edits.append((label, names[label]))
    for old, new in edits:
        old.getparent().set(old.attrname, new)
    return package.to_bytes()


def _new_names(root: Element, path: str, moves: Moves) -> dict[str, str]:
    """FreeCAD labels a document after its file as it opens it, so a new file name is a new name in expressions."""
    # The linked files come last: another file of the same name may move, or stay, without them.
    pairs = [(old, new) for old, new in moves.paths.items() if old.lower().endswith(".fcstd")]
    pairs += [(file, moves.respelt(file, path)) for file in _attributes(root, _PATHS) if file]
    names = {word: _stem(new) for old, new in pairs for word in (_stem(old), _name_for(_stem(old)))}
    names = {old: new for old, new in names.items() if old not in (new, _name_for(new))}
    for label, file in _labels(root):
        if (stem := _stem(moves.respelt(file, path) if file else moves.place(path))) != _stem(file or path):
            names[label] = stem
    return names


def _labels(root: Element) -> Iterator[tuple[str, str]]:
    """The names that documents had when this one was saved, each with its file. Its own has none."""
    yield from ((label, "") for label in _attributes(root, _LABEL))
    for node in root.iter("DocMap"):
        files = _attributes(node, f"../XLink[{int(node.get('index', 0)) + 1}]/@file")
        yield from ((word, file) for file in files for word in _attributes(node, "@name | @label"))


def _renamed(formula: str, names: Mapping[str, str]) -> str:
    def renamed(word: re.Match[str]) -> str:
        new = word["hash"] and names.get(word["name"] or re.sub(r"\\(.)", r"\1", word["label"]))
        return f"{bracketed(new)}#" if new else word[0]

    return _WORD.sub(renamed, formula)


def _attributes(node: Element, path: str) -> list[Any]:
    """Each is a text that knows its element."""
    return list(node.xpath(path))


def _stem(path: str) -> str:
    return PureWindowsPath(path).stem


def _name_for(label: str) -> str:
    return re.sub(r"^(?=\d)|\W", "_", label)
