"""Just enough of OpenCASCADE's BREP text to tell shapes apart and find their faces and edges, without the kernel."""

import hashlib
import math
import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass

from partrev.model.feature import Value

Matrix = tuple[float, ...]  # three rows of four

_NUMBER = re.compile(rb"-?\d+\.?\d*(?:[eE][-+]?\d+)?")
_SECTION = re.compile(rb"\n(Locations|Curve2ds|Curves|Polygon3D|Surfaces|Triangulations|TShapes) \d+\r?(?=\n)")
_FLAGS = re.compile(rb"\n[01]{7}\r?\n")
_IDENTITY = (1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0)
_WORDS = {b"Ve": "Vertex", b"Ed": "Edge", b"Fa": "Face"}
_MAX_PIECES = 2_000_000  # shapes may share pieces, so a small text can stand for very many


@dataclass(frozen=True, slots=True)
class _Piece:
    kind: bytes
    point: tuple[float, ...]
    children: list[tuple[bytes, int]]  # a sign and a number counted from the last piece; a location


class Brep:
    """A shape parsed from BREP text. Raises ValueError for anything else, such as the binary form."""

    def __init__(self, data: bytes) -> None:
        parts = _SECTION.split(data)
        sections = dict(zip(parts[1::2], parts[2::2], strict=True))
        try:
            self._geometry = sections[b"Curves"] + sections[b"Surfaces"]
            self._locations = _locations(sections[b"Locations"])
            self._pieces = [_piece(record) for record in sections[b"TShapes"].split(b"*")[:-1]]
            if not all(
                0 <= place < len(self._locations) and 0 < int(child[1:]) <= len(self._pieces)
                for piece in self._pieces
                for child, place in piece.children
            ):
                raise ValueError("a piece or a location is missing")
        except LookupError as error:
            raise ValueError("not BREP text") from error

    def fingerprint(self) -> Value:
        """Geometry and topology to 1e-5 mm, without meshes, flags, number format or the shape's own placement."""
        places = [_rounded(matrix) for matrix in self._locations]
        digest = hashlib.sha256(_rounded(map(float, _NUMBER.findall(self._geometry))))
        for piece in self._pieces:
            digest.update(piece.kind + _rounded(piece.point))
            digest.update(b"".join(child + places[place] for child, place in piece.children))
        kinds = [piece.kind for piece in self._pieces]
        counts = {"solids": kinds.count(b"So"), "faces": kinds.count(b"Fa"), "edges": kinds.count(b"Ed")}
        return {**counts, "digest": digest.hexdigest()[:20]}

    def structure(self) -> list[object]:
        """Which pieces make which, wherever they lie. Shapes of one structure number their faces and edges alike."""
        return [(piece.kind, [child for child, _ in piece.children]) for piece in self._pieces]

    def vertex_or_edge(self) -> tuple[list[tuple[float, ...]], list[float]]:
        """Give the points of a lone vertex or edge, and its curve's numbers: first 1 for a line, 2 for a circle."""
        is_placed = any(_rounded(matrix) != _rounded(_IDENTITY) for matrix in self._locations)
        if is_placed or not self._pieces or self._pieces[-1].kind not in (b"Ve", b"Ed"):
            raise ValueError("not a plain vertex or edge")
        curve = self._geometry.strip().partition(b"\n")[0].split() if self._pieces[-1].kind == b"Ed" else []
        return [piece.point for piece in self._pieces if piece.point], list(map(float, curve))

    def corners(self) -> dict[str, frozenset[bytes]]:
        """Where the vertices of each "Face3", "Edge12" and "Vertex1" lie, numbered as FreeCAD does."""
        found: dict[str, frozenset[bytes]] = {}
        seen: dict[tuple[int, bytes], frozenset[bytes]] = {}
        counts = dict.fromkeys(_WORDS.values(), 0)

        def visit(number: int, place: Matrix, depth: int) -> frozenset[bytes]:
            key = (number, _rounded(place))
            if key not in seen:
                if depth > 100 or len(seen) > _MAX_PIECES:
                    raise ValueError("the shape is nested too deeply")
                piece = self._pieces[-number]
                points = {_rounded(_placed(place, piece.point))} if piece.point else set()
                for child, index in piece.children:
                    points |= visit(
                        int(child[1:]), _times(place, self._locations[index]) if index else place, depth + 1
                    )
                seen[key] = frozenset(points)
                if word := _WORDS.get(piece.kind):
                    counts[word] += 1
                    found[f"{word}{counts[word]}"] = seen[key]
            return seen[key]

        if self._pieces:
            visit(1, _IDENTITY, 0)
        return found


def corners_and_structure(data: bytes) -> tuple[dict[str, frozenset[bytes]], list[object]]:
    """Give a shape's `corners` and `structure`. Both are empty where the data is no BREP text."""
    try:
        shape = Brep(data)
        return shape.corners(), shape.structure()
    except ValueError:
        return {}, []


def _piece(record: bytes) -> _Piece:
    head, children = _FLAGS.split(record)
    kind, *numbers = head.split(maxsplit=5)
    words = children.split()
    point = (float(numbers[1]), float(numbers[2]), float(numbers[3])) if kind == b"Ve" else ()
    return _Piece(kind, point, list(zip(words[::2], map(int, words[1::2]), strict=True)))


def _locations(text: bytes) -> list[Matrix]:
    """Each location as its matrix, since their numbering shifts when the shape is placed."""
    words = iter(text.split())
    matrices: list[Matrix] = [_IDENTITY]
    for form in words:
        if form == b"1":
            matrices.append(tuple(float(next(words, b"")) for _ in range(12)))
            continue
        product: Matrix = _IDENTITY
        while index := int(next(words, b"")):
            power = int(next(words, b""))
            factor = matrices[index] if power > 0 else _inverse(matrices[index])
            *lower, highest = reversed(f"{abs(power):b}")
            for bit in lower:
                product, factor = _times(factor, product) if bit == "1" else product, _times(factor, factor)
            product = _times(factor, product) if highest == "1" else product
        matrices.append(product)
    return matrices


def _times(a: Matrix, b: Matrix) -> Matrix:
    return tuple(
        a[row] * b[col] + a[row + 1] * b[col + 4] + a[row + 2] * b[col + 8] + (a[row + 3] if col == 3 else 0)
        for row in (0, 4, 8)
        for col in range(4)
    )


def _placed(m: Matrix, point: tuple[float, ...]) -> list[float]:
    x, y, z = point
    return [m[row] * x + m[row + 1] * y + m[row + 2] * z + m[row + 3] for row in (0, 4, 8)]


def _inverse(m: Matrix) -> Matrix:
    rows = [(m[i], m[i + 4], m[i + 8]) for i in range(3)]
    return tuple(part for x, y, z in rows for part in (x, y, z, -(x * m[3] + y * m[7] + z * m[11])))


def _rounded(numbers: Iterable[float]) -> bytes:
    # The odd offset keeps round numbers away from the edge between two steps.
    steps = [math.floor(x * 1e5 + 0.381966) if -1e9 < x < 1e9 else 0 for x in numbers]
    return struct.pack(f"<{len(steps)}q", *steps)
