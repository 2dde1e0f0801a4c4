"""A picture as a list of things to draw, in pixels from the top left."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from partrev.reports.pictures.camera import Shot

FINE = 2  # samples a pixel, each way


@dataclass(frozen=True)
class View:
    x: float
    y: float
    shot: Shot


@dataclass(frozen=True)
class Text:
    x: float
    y: float  # of its middle
    text: str
    colour: str
    centred: bool = False


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    radius: float
    colour: str


@dataclass(frozen=True)
class Line:
    start: tuple[float, float]
    end: tuple[float, float]
    dashed: bool = False


@dataclass
class Picture:
    width: int
    title: str = ""
    height: int = 0
    items: list[View | Text | Dot | Line] = field(default_factory=list, repr=False)

    def png(self) -> bytes:
        from partrev.reports.pictures.png import write_png

        return write_png(self)

    def svg(self) -> str:
        from partrev.reports.pictures.svg import write_svg

        return write_svg(self)

    @classmethod
    def stacked(cls, pictures: Sequence[Picture]) -> Picture:
        """One beneath the other."""
        whole = cls(max(each.width for each in pictures), "; ".join(each.title for each in pictures))
        for each in pictures:
            down = whole.height
            for item in each.items:
                if isinstance(item, Line):
                    (x0, y0), (x1, y1) = item.start, item.end
                    whole.items.append(Line((x0, y0 + down), (x1, y1 + down), item.dashed))
                else:
                    whole.items.append(replace(item, y=item.y + down))
            whole.height += each.height
        return whole
