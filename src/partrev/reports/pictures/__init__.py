"""Pictures of bodies with coloured faces, as PNG or SVG, with no browser or GPU."""

from partrev.reports.palette import Paint
from partrev.reports.pictures.layout import Panel, picture
from partrev.reports.pictures.sheet import Picture
from partrev.reports.pictures.triangles import Figure

__all__ = ["Figure", "Paint", "Panel", "Picture", "picture"]
