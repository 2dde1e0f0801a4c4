"""A picture as SVG. Each face is the outline of the pixels where it shows, so nothing hidden is drawn."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import escape

from partrev.geometry.facets import Array
from partrev.reports.pages import legible
from partrev.reports.palette import INK
from partrev.reports.pictures.camera import Shot
from partrev.reports.pictures.items import FINE, Caption, Dot, Item, Line, Viewport

_TONES = 24  # steps of light, from none to full
_SLACK = 1.0  # how far an outline may stray from its pixels, in samples


def write_svg(items: Sequence[Item], width: int, height: int, title: str) -> str:
    """Draw a picture's items as SVG."""
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        'role="img" font-family="system-ui, sans-serif" font-size="13" stroke-linejoin="round">',
        f'<title>{escape(legible(title))}</title><rect width="{width}" height="{height}" fill="#fff"/>',
    ]
    for item in items:
        match item:
            case Viewport(x, y, shot):
                lines += [f'<g transform="translate({x} {y}) scale({1 / FINE})" fill-rule="evenodd">']
                lines += [*_faces(shot), "</g>"]
            case Caption(x, y, text, colour, centred):
                place = f'x="{x:.1f}" y="{y + 4.5:.1f}" text-anchor="{"middle" if centred else "start"}"'
                lines.append(f'<text {place} fill="{escape(colour)}">{escape(legible(text))}</text>')
            case Dot(x, y, radius, colour):
                lines.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{escape(colour)}" stroke="{INK}"/>')
            case Line((x0, y0), (x1, y1), dashed):
                dashes = ' stroke-dasharray="4 3"' if dashed else ""
                lines.append(f'<path d="M{x0:.1f} {y0:.1f}L{x1:.1f} {y1:.1f}" stroke="{INK}"{dashes}/>')
    return "\n".join([*lines, "</svg>\n"])


def _faces(shot: Shot) -> Iterator[str]:
    colours = sorted({paint.colour for paint in shot.paints})
    numbers = np.array([*(colours.index(paint.colour) for paint in shot.paints), 0])[shot.faces]
    tones = np.where(shot.faces < 0, -1, numbers * (_TONES + 1) + np.rint(shot.light * _TONES).astype(int))
    for key, path in _outlines(tones):
        number, tone = divmod(key, _TONES + 1)
        fill = bytes(round(part * tone / _TONES) for part in bytes.fromhex(colours[number][1:])).hex()
        yield f'<path d="{path}" fill="#{fill}" stroke="#{fill}" stroke-width="1.5"/>'  # the stroke closes cracks
    yield f'<path d="{"".join(path for _, path in _outlines(shot.faces))}" fill="none" stroke="{INK}"/>'


def _outlines(keys: Array) -> Iterator[tuple[int, str]]:
    """For each key but -1, the path around its pixels."""
    padded = np.pad(keys, 1, constant_values=-1)
    steps: dict[int, dict[tuple[int, int], list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    sides = (
        (padded[:-2, 1:-1], (0, 0), (1, 0)),
        (padded[1:-1, 2:], (1, 0), (1, 1)),
        (padded[2:, 1:-1], (1, 1), (0, 1)),
        (padded[1:-1, :-2], (0, 1), (0, 0)),
    )
    for beside, (x0, y0), (x1, y1) in sides:
        rows, columns = np.nonzero((keys != beside) & (keys >= 0))
        for key, x, y in zip(keys[rows, columns].tolist(), columns.tolist(), rows.tolist(), strict=True):
            steps[key][x + x0, y + y0].append((x + x1, y + y1))
    for key, onward in steps.items():
        loops = []
        for start in list(onward):
            loop = [start]
            while onward[loop[-1]]:
                loop.append(onward[loop[-1]].pop())
            if len(loop) > 8:
                middles = np.add(loop, [*loop[1:], loop[1]]) / 2  # of the steps: they stray less than corners
                loops.append("M" + " ".join(f"{x:g} {y:g}" for x, y in _simplified(middles)) + "z")
        if loops:
            yield key, "".join(loops)


def _simplified(loop: Array) -> list[list[float]]:
    """By Douglas and Peucker."""
    far = int(np.abs(loop - loop[0]).sum(axis=1).argmax())
    kept, spans = {0, far}, [(0, far), (far, len(loop) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 2:
            (dx, dy), between = loop[last] - loop[first], loop[first + 1 : last] - loop[first]
            off = np.abs(between[:, 0] * dy - between[:, 1] * dx)
            if off.max() > _SLACK * np.hypot(dx, dy):
                middle = first + 1 + int(off.argmax())
                kept.add(middle)
                spans += [(first, middle), (middle, last)]
    points: list[list[float]] = loop[sorted(kept)].tolist()
    return points
