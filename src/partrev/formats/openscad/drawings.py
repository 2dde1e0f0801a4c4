"""The shapes that only OpenSCAD can draw, such as a text in its fonts. They stand in for a file's saved shapes."""

import json
import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from partrev.base.cache import Entry, digest_bytes
from partrev.base.errors import PartrevError
from partrev.formats.openscad.csg import CsgNode, written
from partrev.formats.openscad.kinds import KINDS, by_name
from partrev.formats.openscad.program import program, run
from partrev.geometry.worker.caching import cached
from partrev.parts.reading import Neighbour

_KNOWN = (*KINDS, "hull", "minkowski", "fill", "roof")


class Drawings(Mapping[str, bytes]):
    """Draws features on demand, as JSON: {"outlines": [...]}, or {"points": [...], "faces": [...]}."""

    def __init__(self, nodes: Mapping[str, CsgNode], neighbour: Neighbour, fonts: Mapping[str, bytes]) -> None:
        self._nodes, self._neighbour, self._fonts = nodes, neighbour, fonts

    def __iter__(self) -> Iterator[str]:
        return (name for name, node in self._nodes.items() if node.name in _KNOWN)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return name in self._nodes and self._nodes[str(name)].name in _KNOWN

    def __getitem__(self, name: str) -> bytes:
        if name not in self:
            raise KeyError(name)
        node = self._nodes[name]
        what = f"only OpenSCAD can draw this {node.name}"
        files = {f"font{n}{PurePosixPath(path).suffix}": data for n, (path, data) in enumerate(self._fonts.items())}
        text = "".join(f"use <{font}>\n" for font in files)
        text += "".join(written(self._detached(replace(node, modifiers=""), files)))
        question = ["openscad", program(what), text, [digest_bytes(data) for data in files.values()]]
        return cached(question, lambda: Entry(None, [_drawn(text, files, _is_flat(node), what)])).blobs[0]

    def _detached(self, node: CsgNode, files: dict[str, bytes]) -> CsgNode:
        """A copy that reads no file but those added to `files`, and calls nothing but plain shapes."""
        root = CsgNode("group", children=[node])
        stack = [root]
        while stack:
            top = stack.pop()
            top.children = [replace(each, arguments=by_name(each.name, each.arguments)) for each in top.children]
            stack += top.children
            if top.name not in _KNOWN:
                raise PartrevError(f"partrev does not rebuild {top.name}", "Export the part as a mesh from OpenSCAD.")
            top.arguments.pop("filename", None)
            if file := top.arguments.get("file"):
                if (data := self._neighbour(str(file))) is None:
                    raise PartrevError(f"the file {file} is missing", "Put it back in its place, and commit it.")
                top.arguments["file"] = f"file{len(files)}.{str(file).rpartition('.')[2][:4].replace('/', '')}"
                files[top.arguments["file"]] = data
        return root


def _is_flat(node: CsgNode) -> bool:
    return node.name in ("text", "fill") or (
        node.name == "import" and str(by_name("import", node.arguments).get("file")).lower().endswith((".dxf", ".svg"))
    )


def _drawn(text: str, files: Mapping[str, bytes], is_flat: bool, what: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="partrev-") as scratch:
        for name, data in {**files, "shape.scad": text.encode(errors="replace")}.items():
            Path(scratch, name).write_bytes(data)
        made, said = run(Path(scratch, "shape.scad"), ".svg" if is_flat else ".off", what)
    faults = [line for line in said if line.startswith(("ERROR", "WARNING"))]
    if made is None and (faults or not any("top level object is empty" in line for line in said)):
        cause = (faults or said or ["it ended without a word"])[0].replace(scratch, "")[:200]
        raise PartrevError(f"OpenSCAD could not draw it: {cause}", "Open the part in OpenSCAD, and render it.")
    shown = (made or b"").decode(errors="replace")
    return json.dumps(_outlines(shown) if is_flat or not made else _mesh(shown)).encode()


def _outlines(svg: str) -> dict[str, object]:
    paths = " ".join(re.findall(r'\bd="([^"]*)"', svg)).split("M")[1:]
    return {"outlines": [[(float(x), -float(y)) for x, y in re.findall(r"(\S+),(\S+)", path)] for path in paths]}


def _mesh(off: str) -> dict[str, object]:
    counts, *rows = (line.split() for line in off.removeprefix("OFF").splitlines() if line.strip())
    points, faces = rows[: int(counts[0])], rows[int(counts[0]) :]
    return {
        "points": [[float(word) for word in row[:3]] for row in points],
        "faces": [[int(word) for word in row[int(row[0]) : 0 : -1]] for row in faces],  # as a polyhedron lists them
    }
