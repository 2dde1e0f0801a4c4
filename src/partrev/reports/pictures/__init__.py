"""Pictures of bodies with coloured faces, as PNG or SVG, with no browser or GPU."""

from partrev.reports.palette import Paint
from partrev.reports.pictures.camera import Figure
from partrev.reports.pictures.layout import Panel, picture
from partrev.reports.pictures.sheet import Picture

__all__ = ["Figure", "Paint", "Panel", "Picture", "picture"]
