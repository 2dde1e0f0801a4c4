"""The things that a picture is drawn of, placed in pixels from the top left."""

from dataclasses import dataclass

from partrev.reports.pictures.camera import Shot

FINE = 2  # samples a pixel, each way


@dataclass(frozen=True)
class Viewport:
    """A camera's shot, by its top left corner."""

    x: float
    y: float
    shot: Shot


@dataclass(frozen=True)
class Caption:
    """One line of text."""

    x: float
    y: float  # of its middle
    text: str
    colour: str
    centred: bool = False


@dataclass(frozen=True)
class Dot:
    """A filled circle with an outline."""

    x: float
    y: float
    radius: float
    colour: str


@dataclass(frozen=True)
class Line:
    """A leader from a mark to its face."""

    start: tuple[float, float]
    end: tuple[float, float]
    dashed: bool = False


Item = Viewport | Caption | Dot | Line
