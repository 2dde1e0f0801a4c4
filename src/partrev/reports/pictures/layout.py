"""Where the panels, marks, key and legend of a picture go."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from partrev.reports.pages import shortened
from partrev.reports.palette import INK, QUIET, Paint
from partrev.reports.pictures.camera import Camera, Shot, best_corner
from partrev.reports.pictures.items import FINE, Caption, Dot, Line, Viewport
from partrev.reports.pictures.sheet import Picture
from partrev.reports.pictures.triangles import Figure, TriangleList

MOST_MARKS = 12
_ROW, _LETTER, _MARGIN = 24, 7.6, 14


@dataclass(frozen=True)
class Panel:
    """The figures of one view in a picture."""

    title: str
    figures: Sequence[Figure]
    empty: str = "no solid"  # said where there is nothing to draw


def picture(
    panels: Sequence[Panel],
    *,
    title: str = "",
    legend: Sequence[Paint] = (),
    notes: Sequence[str] = (),
    size: tuple[int, int] = (480, 360),
    with_close_up: bool = False,
    with_key: bool = True,
) -> Picture:
    """Draw panels of that size side by side, from one camera. Labelled faces get numbered marks, and a key.

    A close-up is a second row of panels, which is drawn only where the first mark shows something small.
    """
    meshes = [TriangleList(panel.figures) for panel in panels]
    camera = Camera(meshes, best_corner(meshes), (size[0] * FINE, size[1] * FINE))
    labels = list(dict.fromkeys(paint for mesh in meshes for paint in mesh.labelled()))
    numbers = {paint: str(number) for number, paint in enumerate(labels[:MOST_MARKS], 1)}
    sheet = Picture(size[0] * (len(panels) or 2), title)
    if title:
        _write(sheet, title, _MARGIN, INK)
    _add_row(sheet, camera, panels, meshes, numbers)
    if with_close_up and (closer := camera.close_up(meshes)):
        first = dict(list(numbers.items())[:1])
        _add_row(sheet, closer, [replace(each, title=f"{each.title}, close up") for each in panels], meshes, first)
    sheet.marks = [paint.label for paint in numbers]
    for paint, number in numbers.items() if with_key else ():
        y = sheet.height + _ROW / 2
        sheet.items += [Dot(_MARGIN + 10, y, 10, paint.colour), Caption(_MARGIN + 10, y, number, INK, centred=True)]
        _write(sheet, paint.label, _MARGIN + 28, INK)
    if len(labels) > MOST_MARKS:
        _write(sheet, f"and {len(labels) - MOST_MARKS} more", _MARGIN, QUIET)
    for note in notes:
        _write(sheet, note, _MARGIN, QUIET)
    _add_legend(sheet, legend)
    return sheet


def _add_row(
    sheet: Picture,
    camera: Camera,
    panels: Sequence[Panel],
    meshes: Sequence[TriangleList],
    numbers: Mapping[Paint, str],
) -> None:
    size = camera.size[0] // FINE, camera.size[1] // FINE
    top = sheet.height + (_ROW if any(panel.title for panel in panels) else 0)
    for at, (panel, mesh) in enumerate(zip(panels, meshes, strict=True)):
        left, shot = at * size[0], camera.shoot(mesh)
        sheet.items.append(Viewport(left, top, shot))
        sheet.items.append(Caption(left + _MARGIN, top - 8, shortened(panel.title, int(size[0] / _LETTER) - 4), QUIET))
        if not len(mesh):
            sheet.items.append(Caption(left + size[0] / 2, top + size[1] / 2, panel.empty, QUIET, centred=True))
        taken: list[tuple[float, float]] = []
        for paint, faces in mesh.labelled().items():
            if paint in numbers:
                x, y, seen = _anchor(camera, mesh, shot, faces)
                taken.append(_free_place(x, y, size, taken))
                start, end = (left + x, top + y), (left + taken[-1][0], top + taken[-1][1])
                sheet.items += [Line(start, end, dashed=not seen), Dot(*start, 2.5, INK if seen else "#ffffff")]
                sheet.items += [Dot(*end, 11, paint.colour), Caption(*end, numbers[paint], INK, centred=True)]
    sheet.height = top + size[1] if panels else top


def _write(sheet: Picture, text: str, left: float, colour: str) -> None:
    letters = max(int((sheet.width - left - _MARGIN) / _LETTER), 8)
    for line in textwrap.wrap(shortened(text, 3 * letters), letters, max_lines=2, placeholder=" …"):
        sheet.items.append(Caption(left, sheet.height + _ROW / 2, line, colour))
        sheet.height += _ROW


def _add_legend(sheet: Picture, legend: Sequence[Paint]) -> None:
    x = math.inf
    for paint in legend:
        width = len(paint.label) * _LETTER + 30
        if x + width > sheet.width:
            x, sheet.height = _MARGIN, sheet.height + _ROW + 6
        y = sheet.height - _ROW / 2 - 3
        sheet.items += [Dot(x + 10, y, 6, paint.colour), Caption(x + 22, y, shortened(paint.label, 80), QUIET)]
        x += width


def _anchor(camera: Camera, mesh: TriangleList, shot: Shot, faces: list[int]) -> tuple[float, float, bool]:
    """A point on the face that shows most, or else where the hidden faces are."""
    pixels = np.bincount(shot.faces.ravel() + 1, minlength=len(mesh.paints) + 1)[1:][faces]
    if pixels.any():
        y, x = np.nonzero(shot.faces == faces[int(pixels.argmax())])
        at = np.argmin((x - x.mean()) ** 2 + (y - y.mean()) ** 2)
        return x[at] / FINE, y[at] / FINE, True
    first = next((own[:1] for own in map(mesh.triangles_of, faces) if len(own)), None)
    middle = np.array(camera.size) / 2 if first is None else camera.project(mesh.corners(first)[0][0]).mean(axis=0)
    return middle[0] / FINE, middle[1] / FINE, False


def _free_place(x: float, y: float, size: tuple[int, int], taken: list[tuple[float, float]]) -> tuple[float, float]:
    """Near the point, outwards, and clear of the other marks."""
    outwards = math.atan2(y - size[1] / 2, x - size[0] / 2)
    for reach in (44, 70, 100, 130):
        for turn in (0, 0.7, -0.7, 1.4, -1.4, 2.1, -2.1, 3.1):
            place = (x + reach * math.cos(outwards + turn), y + reach * math.sin(outwards + turn))
            inside = 13 < place[0] < size[0] - 13 and 13 < place[1] < size[1] - 13
            if inside and all(math.dist(place, other) > 26 for other in taken):
                return place
    return x, y
