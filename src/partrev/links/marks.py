"""The names of links' features, and the marks by which each says which link made it."""

import posixpath
import re
from collections.abc import Callable, Collection, Iterator, Sequence

from partrev.base.paths import beside
from partrev.parts import formats
from partrev.parts.link_target import LinkFeature

ASSEMBLY_ENDINGS = formats.endings_where(lambda each: each.holds == "assembly")
# The path of an assembly, "#", and the name of a link. Either may hold "#" itself.
_MARK = re.compile(f"(.*?(?:{'|'.join(map(re.escape, ASSEMBLY_ENDINGS))}))#(.*)", re.IGNORECASE | re.DOTALL)


def mark_of(made: LinkFeature, path: str) -> str:
    """Write the mark of a link's feature in the file at `path`."""
    return f"{relative(made.assembly, path)}#{made.link}"


def is_mark(text: object) -> bool:
    """Tell whether a value is the mark of a link."""
    return isinstance(text, str) and bool(_MARK.match(text))


def read_mark(mark: str, path: str) -> tuple[str, str]:
    """Give the assembly and the link that a mark in the file at `path` names."""
    found = _MARK.match(mark)
    assert found
    return beside(path, found[1]), found[2]


def relative(other: str, path: str) -> str:
    """Spell a path from the root as the file at `path` writes it. Either may leave the root."""
    root = "/_" * (other.count("../") + path.count("../"))
    return posixpath.relpath(f"{root}/{other}", posixpath.dirname(f"{root}/{path}"))


def named(
    wanted: Sequence[LinkFeature], taken: Collection[str], spell: Callable[[str], str] = str
) -> Iterator[LinkFeature]:
    """Name each feature after its link, with a number where that name is in use."""
    used, last = set(taken), dict[str, int]()
    for made in wanted:
        stem = spell(made.link)[:56].rstrip()
        number = last.get(stem, 1)
        while (name := stem if number == 1 else f"{stem}_{number}") in used:
            number += 1
        last[stem] = number
        used.add(name)
        yield made._replace(name=name)
