"""An assembly together with the parts that it takes from other STEP files."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from partrev.base.cache import Entry
from partrev.base.errors import BadFileError, PartrevError
from partrev.base.paths import beside
from partrev.formats.step.reader import surveyed
from partrev.formats.step.text import ExchangeFile, examine, not_read
from partrev.model.frame import Frame
from partrev.parts.opening import open_neighbour
from partrev.parts.part_source import PartSource

Node = dict[str, Any]  # one use of a product, as a survey has it

_DEEPEST = 64
_MOST_USES = 100_000


class Assembled:
    """One survey of a file and of all that it uses, at any depth. Each of those is known by its path from the first.

    The files in `skipped` are left unread, like those that are missing. Their uses still have their places.
    """

    def __init__(self, source: PartSource, skipped: Collection[str] = ()) -> None:
        self._source, self._skipped = source, skipped
        self.used: dict[str, PartSource] = {}
        self.lacking: dict[str, str] = {}  # each with the reason, unless it was skipped
        self._pieces: list[dict[str, Any]] = []
        self._blobs: list[bytes] = []
        self._warnings: list[str] = []
        self._roots: dict[str, Node | None] = {}
        self._open: list[str] = []
        self._uses = 0
        own = examine(source.data, source.path)
        root = self._grafted(self._taken(own, source, ""), "")
        self.survey = Entry({"root": root, "pieces": self._pieces, "warnings": self._warnings}, self._blobs)
        self.file = replace(own, files=tuple(sorted({*own.files, *self.used, *self.lacking})))

    @property
    def unread(self) -> list[str]:
        """All that is missing from the survey."""
        followed = {not_read(name) for name in (*self.used, *self.lacking)}
        lacking = (f"{not_read(name)}: {why}" for name, why in self.lacking.items() if why)
        return [*(line for line in self.file.unread if line not in followed), *lacking, *self._warnings]

    def _taken(self, file: ExchangeFile, source: PartSource, name: str) -> Node:
        """Add a file's pieces to the others, and give its tree with their new numbers."""
        entry, first = surveyed(file, source.path), len(self._pieces)
        self._pieces += entry.header["pieces"]
        self._blobs += entry.blobs
        self._warnings += [f"{name}: {text}" if name else text for text in entry.header["warnings"]]

        def renumbered(node: Node) -> Node:
            pieces, mark = [first + at for at in node["pieces"]], node["mark"] and beside(name, node["mark"])
            return node | {"pieces": pieces, "mark": mark, "children": list(map(renumbered, node["children"]))}

        return renumbered(entry.header["root"])

    def _grafted(self, node: Node, within: str) -> Node:
        self._uses += 1
        if self._uses > _MOST_USES or len(self._open) > _DEEPEST:
            cause = f"with the files that it uses, it has more than {_MOST_USES:,} instances or {_DEEPEST} levels"
            raise BadFileError(cause, "Compare its subassemblies one by one.", path=self._source.path)
        if (name := node["mark"]) in self._open:
            self.lacking[name] = f"it holds itself, through {within}"
        elif name and (root := self._root_of(name)):
            self._open.append(name)
            inner = self._grafted(root, name)
            self._open.pop()
            frame = (Frame.from_value(node["frame"]) * Frame.from_value(inner["frame"])).to_value()
            return inner | {"name": node["name"], "frame": frame, "colours": node["colours"] or inner["colours"]}
        return node | {"children": [self._grafted(child, within) for child in node["children"]]}

    def _root_of(self, name: str) -> Node | None:
        if name not in self._roots:
            self._roots[name], source = None, open_neighbour(self._source, name)
            try:
                if source is None or name in self._skipped:
                    self.lacking[name] = "" if source else "the file is missing"
                else:
                    self._roots[name] = self._taken(examine(source.data, source.path), source, name)
                    self.used[name] = source
            except PartrevError as error:
                self.lacking[name] = error.cause_in(source.path if source else name)
        return self._roots[name]
