"""The names of a native part's faces: giving them, and finding what the file's `plate.top` means.

A face is "plate/top", or "plate/side:left" where it is one of several sides. A pattern's copy adds "@row#2", and the
face that a shell makes from it is "cup/wall(plate/top)".
"""

from collections.abc import Callable, Iterable, Sequence

from partrev.formats.native.model.kinds import BOOLEANS, PATTERNS
from partrev.formats.native.model.names import edge_name, face_name, split_name
from partrev.geometry.builder import View
from partrev.geometry.errors import BuildError
from partrev.geometry.shape import Shape
from partrev.geometry.topology import Topo
from partrev.model.feature import Link

# Where an endless tool was cut off. Such a face must never end up on the part.
ENDLESS = "endless"
GONE = "Name another, or undo the edit that removed it."


def renamed(shape: Shape, rename: Callable[[str], str]) -> Shape:
    """Give a shape with each face's names changed."""
    return Shape(shape.topo, tuple(frozenset(map(rename, names)) for names in shape.face_names))


def with_roles(shape: Shape, owner: str, role_of: Callable[[str], str]) -> Shape:
    """Turn the role that an operation gave each of the owner's faces into the one that the file knows."""
    prefix = f"{owner}/"
    return renamed(shape, lambda name: prefix + role_of(name[len(prefix) :]) if name.startswith(prefix) else name)


def split_tags(name: str) -> tuple[str, str]:
    """Split a face's name into its name on the original, and the tags that patterns added."""
    at = name.find("@", name.find("/") if "/wall(" not in name else name.rfind(")"))
    return (name, "") if at < 0 else (name[:at], name[at:])


class _Defined:
    def __init__(self, view: View) -> None:
        self._view = view

    def __contains__(self, name: object) -> bool:
        return self._view.definition(str(name)) is not None


def source_of(view: View, link: Link) -> tuple[str, Link | None]:
    """Say which copy a face of a pattern or a shell is on, and which face it was made from."""
    feature = view.definition(link.feature)
    if feature is None or not link.elements or feature.kind not in (*PATTERNS, "shell"):
        return "", None
    copy, rest = "", link.elements[0]
    if feature.kind in PATTERNS:
        copy, _, rest = ("2", "", rest) if feature.kind == "mirror" else rest.partition(".")
    if not rest:
        return copy, None
    name, face = split_name(rest, _Defined(view))
    return copy, Link(name, (face,) if face else ())


def matcher(view: View, link: Link) -> Callable[[str], bool]:
    """Give a test of whether a face's name is one that the link means."""
    feature = view.definition(link.feature)
    assert feature is not None
    copy, source = source_of(view, link)
    inner = matcher(view, source) if source else lambda _: True
    if copy:
        tag = f"@{feature.name}#{copy}"
        return lambda name: name.endswith(tag) and inner(name.removesuffix(tag))
    if feature.kind in PATTERNS:
        return lambda name: split_tags(name)[1].rpartition("#")[0].endswith(f"@{feature.name}")
    if source:
        opening = f"{feature.name}/wall("
        return lambda name: name.startswith(opening) and name.endswith(")") and inner(name[len(opening) : -1])
    if feature.kind in BOOLEANS:
        operands = [matcher(view, operand) for operand in feature.inputs["of"]]
        return lambda name: any(matches(name) for matches in operands)
    prefix, wanted = f"{feature.name}/", "".join(link.elements)

    def matches(name: str) -> bool:
        if not name.startswith(prefix) or split_tags(name)[1]:
            return False
        return not wanted or wanted in name[len(prefix) :].split(":")

    return matches


def find_faces(view: View, shape: Shape, links: Iterable[Link]) -> list[Topo]:
    """Find every piece of each named face, once."""
    return [shape.faces[at] for at in sorted({at for link in links for at in _positions(view, shape, link)})]


def find_edges(view: View, shape: Shape, edges: Iterable[Sequence[Link]]) -> list[tuple[Topo, Topo]]:
    """Find each edge once, with the face that was named first. One name alone means all edges round that face."""
    found: dict[int, int] = {}
    for links in edges:
        first = _positions(view, shape, links[0])
        second = _positions(view, shape, links[1]) if len(links) == 2 else None
        between = {
            edge: a
            for edge, faces in enumerate(shape.faces_at_edge)
            if len(faces) == 2
            for a, b in (faces, faces[::-1])
            if a in first and (second is None or b in second)
        }
        if not between:
            raise BuildError(f"the edge {edge_name(links)} is gone: those faces do not meet", GONE)
        found = between | found
    return [(shape.edges[edge], shape.faces[face]) for edge, face in sorted(found.items())]


def _positions(view: View, shape: Shape, link: Link) -> set[int]:
    matches = matcher(view, link)
    found = {at for at, names in enumerate(shape.face_names) if any(map(matches, names))}
    if not found:
        raise BuildError(f"the face {face_name(link)} is gone", GONE)
    return found
