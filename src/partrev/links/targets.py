"""A part as the target of links: the features that they made in it, the part without them, and writing others."""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from typing import NamedTuple, Protocol

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.links.files import Files
from partrev.model.links.cuts import Cut, among
from partrev.parts import formats

# Format → the class that writes links into it. A part in any other gets a derived part.
_WRITERS = {
    "native": "partrev.formats.native.link_target:NativeTarget",
    "freecad": "partrev.formats.freecad.link_target:FreeCADTarget",
}


class Made(NamedTuple):
    """One feature of a link."""

    assembly: str
    link: str
    cut: Cut
    name: str = ""


class Stock(NamedTuple):
    """What a target builds to without its links."""

    solids: Sequence[str] = ()
    reach: float = 0  # a round figure: no point of it is further from its origin


class Target(Protocol):
    path: str
    data: bytes
    held: Sequence[Made]  # each cut in the target's own `form`

    def form(self, cut: Cut) -> Cut: ...

    def takes(self, stock: Stock) -> bool:
        """Whether the cuts can go into its own file."""

    def bare(self) -> formats.Reading:
        """Without the features of any link."""

    def holding(self, wanted: Sequence[Made], left: Collection[str], stock: Stock) -> tuple[bytes, dict[str, Made]]:
        """With these in the place of those that it holds, but for the names in `left`. Also what changed, by name."""


def open_target(files: Files, path: str) -> Target | None:
    """None for a part that partrev does not write."""
    if (data := files.get(path)) is None:
        raise PartrevError(f"the file {path} is missing", "Put it back, or correct `part` in the assembly.")
    module, _, name = _WRITERS.get(formats.format_of(path) or "", "").partition(":")
    if not name:
        return None
    target: Target = getattr(import_module(module), name)(path, data, files.neighbour(path))
    return target


def holds_all(target: Target | None, cuts: Iterable[Cut]) -> bool:
    return among(map(target.form, cuts), [made.cut for made in target.held]) if target else not list(cuts)


def marks_in(files: Files, path: str) -> bool:
    """Whether it holds a feature of some link."""

    def work(files: Files) -> bool:
        with suppress(PartrevError):  # a damaged part is no link's business until one names it
            target = open_target(files, path)
            return bool(target and target.held)
        return False

    if formats.format_of(path) == "native":
        return b"link" in (files.get(path) or b"").replace(b"\0", b"") and work(files)
    return formats.format_of(path) in _WRITERS and bool(files.remembered(work, "marks", path, files.id(path)))


def mark_of(made: Made, path: str) -> str:
    return f"{relative(made.assembly, path)}#{made.link}"


def read_mark(mark: str, path: str) -> tuple[str, str]:
    """The assembly and the link. Either may hold "#"."""
    end = mark.lower().find(".asm.toml#") + len(".asm.toml")
    return beside(path, mark[:end]), mark[end + 1 :]


def relative(other: str, path: str) -> str:
    """As the file at `path` writes it. Either may leave the root."""
    root = "/_" * (other.count("../") + path.count("../"))
    return posixpath.relpath(f"{root}/{other}", posixpath.dirname(f"{root}/{path}"))


def named(wanted: Sequence[Made], taken: Collection[str], spell: Callable[[str], str] = str) -> Iterator[Made]:
    """Each after its link, and numbered where that name is in use."""
    used, last = set(taken), dict[str, int]()
    for made in wanted:
        stem = spell(made.link)[:56].rstrip()
        number = last.get(stem, 1)
        while (name := stem if number == 1 else f"{stem}_{number}") in used:
            number += 1
        last[stem] = number
        used.add(name)
        yield made._replace(name=name)
