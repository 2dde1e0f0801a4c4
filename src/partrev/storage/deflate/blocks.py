"""Deflate's blocks (RFC 1951), with the codes and the kind of block that zlib 1.x chooses."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from typing import TypeAlias

# How many bytes, and how far back they were seen; a distance of 0 is one literal byte.
Symbol: TypeAlias = tuple[int, int]
# A letter of an alphabet, then the value and the width of its extra bits.
_Letter: TypeAlias = tuple[int, int, int]

_LENGTH_BITS = [max(0, code // 4 - 1) for code in range(28)] + [0]
_LENGTHS = [*accumulate((1 << bits for bits in _LENGTH_BITS[:27]), initial=3), 258]
_DISTANCE_BITS = [max(0, code // 2 - 1) for code in range(30)]
_DISTANCES = list(accumulate((1 << bits for bits in _DISTANCE_BITS[:-1]), initial=1))
_FIXED = [8] * 144 + [9] * 112 + [7] * 24 + [8] * 8, [5] * 30
_WIDTH_ORDER = (16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15)
_END = 256


def write_blocks(data: bytes, blocks: Sequence[Sequence[Symbol]]) -> bytes:
    """Encode each block's symbols. Bits are kept as text, in the order in which they are sent."""
    packed, spare, at = bytearray(), "", 0
    for number, block in enumerate(blocks, 1):
        raw = data[at : at + sum(length for length, _ in block)]
        at += len(raw)
        bits = spare + _bits(number == len(blocks), 1)
        coded = _coded(raw, block)
        if len(raw) + 4 <= _whole_bytes(coded) and len(raw) < 1 << 16:
            bits += "00" + "0" * (-(len(bits) + 2) % 8) + _bits(len(raw), 16) + _bits(len(raw) ^ 0xFFFF, 16)
            packed += _packed(bits) + raw
            spare = ""
        else:
            bits += coded
            whole = len(bits) - len(bits) % 8
            packed += _packed(bits[:whole])
            spare = bits[whole:]
    return bytes(packed + _packed(spare))


def _coded(raw: bytes, block: Sequence[Symbol]) -> str:
    """With fixed codes or its own, whichever is shorter."""
    letters = list(_letters(raw, block))
    own = [_widths(Counter(letter[0] for alphabet, letter in letters if alphabet == n), 15) for n in (0, 1)]
    runs = [letter for widths in own for letter in _runs(widths)]
    run_widths = _widths(Counter(letter[0] for letter in runs), 7)
    ordered = [run_widths[letter] if letter < len(run_widths) else 0 for letter in _WIDTH_ORDER]
    while len(ordered) > 4 and not ordered[-1]:
        ordered.pop()
    header = _bits(len(own[0]) - 257, 5) + _bits(len(own[1]) - 1, 5) + _bits(len(ordered) - 4, 4)
    header += "".join(_bits(width, 3) for width in ordered) + _spelt([(0, run) for run in runs], [run_widths])
    return min(_bits(1, 2) + _spelt(letters, _FIXED), _bits(2, 2) + header + _spelt(letters, own), key=_whole_bytes)


def _letters(raw: bytes, block: Sequence[Symbol]) -> Iterator[tuple[int, _Letter]]:
    """Alphabet 0 holds literals and lengths, and alphabet 1 distances."""
    at = 0
    for length, distance in block:
        if distance:
            code = bisect_right(_LENGTHS, length) - 1
            yield 0, (_END + 1 + code, length - _LENGTHS[code], _LENGTH_BITS[code])
            code = bisect_right(_DISTANCES, distance) - 1
            yield 1, (code, distance - _DISTANCES[code], _DISTANCE_BITS[code])
        else:
            yield 0, (raw[at], 0, 0)
        at += length
    yield 0, (_END, 0, 0)


def _runs(widths: list[int]) -> Iterator[_Letter]:
    for width, group in groupby(widths):
        left, first = len(list(group)), True
        while left:
            count = min(left, 138 if not width else 7 if first else 6)
            left -= count
            if count < (4 if width and first else 3):
                yield from [(width, 0, 0)] * count
            elif not width:
                yield (17, count - 3, 3) if count <= 10 else (18, count - 11, 7)
            else:
                yield from [(width, 0, 0), (16, count - 4, 2)] if first else [(16, count - 3, 2)]
            first = False


def _widths(counts: Mapping[int, int], limit: int) -> list[int]:
    """Huffman code widths. Ties fall as they do in a binary heap, which is why this is not heapq."""
    weight = {letter: (counts[letter], 0) for letter in sorted(counts)}  # count, then height
    while len(weight) < 2:  # an alphabet has two letters at least
        top = max(weight, default=-1)
        weight[top + 1 if top < 2 else 0] = (1, 0)
    size = max(weight) + 1
    heap = [-1, *weight]
    for place in range(len(weight) // 2, 0, -1):
        _sink(heap, place, weight)
    taken, parent, node = [], {}, size
    while len(heap) > 2:
        least, heap[1] = heap[1], heap[-1]
        heap.pop()
        _sink(heap, 1, weight)
        taken += [least, heap[1]]
        parent[least] = parent[heap[1]] = node
        weight[node] = (weight[least][0] + weight[heap[1]][0], max(weight[least][1], weight[heap[1]][1]) + 1)
        heap[1], node = node, node + 1
        _sink(heap, 1, weight)

    depth, too_deep = {heap[1]: 0}, 0
    for child in reversed(taken):
        too_deep += depth[parent[child]] == limit
        depth[child] = min(depth[parent[child]] + 1, limit)
    leaves = [child for child in taken if child < size]
    if too_deep:
        tally = Counter(depth[leaf] for leaf in leaves)
        for _ in range(0, too_deep, 2):
            width = max(width for width in range(1, limit) if tally[width])
            tally[width] -= 1
            tally[width + 1] += 2
            tally[limit] -= 1
        depth = dict(zip(leaves, sorted(tally.elements(), reverse=True), strict=True))
    return [depth.get(letter, 0) for letter in range(size)]


def _sink(heap: list[int], place: int, weight: Mapping[int, tuple[int, int]]) -> None:
    while (child := place * 2) < len(heap):
        if child + 1 < len(heap) and weight[heap[child + 1]] <= weight[heap[child]]:
            child += 1
        if weight[heap[place]] <= weight[heap[child]]:
            return
        heap[place], heap[child], place = heap[child], heap[place], child


def _spelt(letters: Sequence[tuple[int, _Letter]], alphabets: Sequence[list[int]]) -> str:
    codes = [_codes(widths) for widths in alphabets]
    return "".join(codes[alphabet][letter] + _bits(extra, width) for alphabet, (letter, extra, width) in letters)


def _codes(widths: list[int]) -> dict[int, str]:
    codes, code, last = {}, 0, 0
    for width, letter in sorted((width, letter) for letter, width in enumerate(widths) if width):
        code <<= width - last
        codes[letter], code, last = f"{code:0{width}b}", code + 1, width
    return codes


def _bits(value: int, width: int) -> str:
    return f"{value:0{width}b}"[::-1] if width else ""


def _packed(bits: str) -> bytes:
    return int(bits[::-1] or "0", 2).to_bytes((len(bits) + 7) // 8, "little")


def _whole_bytes(coded: str) -> int:
    return (len(coded) + 8) // 8  # with the bit that marks the last block
