"""A picture as a list of things to draw, which can be written as PNG or SVG."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from partrev.reports.pictures.items import Item, Line


@dataclass
class Picture:
    """A picture that is laid out, and not yet drawn."""

    width: int
    title: str = ""
    height: int = 0
    items: list[Item] = field(default_factory=list, repr=False)
    marks: list[str] = field(default_factory=list)  # the labels of its numbered marks, in order

    def png(self) -> bytes:
        """Draw it as PNG."""
        from partrev.reports.pictures.png import write_png

        return write_png(self.items, self.width, self.height)

    def svg(self) -> str:
        """Draw it as SVG."""
        from partrev.reports.pictures.svg import write_svg

        return write_svg(self.items, self.width, self.height, self.title)

    @classmethod
    def stacked(cls, pictures: Sequence[Picture]) -> Picture:
        """Join pictures, one beneath the other."""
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
