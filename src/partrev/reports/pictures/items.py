"""The things that a picture is drawn of, placed in pixels from the top left."""

from dataclasses import dataclass

from partrev.reports.pictures.camera import Shot

FINE = 2  # samples a pixel, each way


@dataclass(frozen=True)
class Viewport:
    x: float
    y: float
    shot: Shot


@dataclass(frozen=True)
class Caption:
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


Item = Viewport | Caption | Dot | Line
