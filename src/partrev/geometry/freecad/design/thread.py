"""The groove of a modelled ISO metric thread, about the Z axis and below the origin."""

import math
import re

from partrev.geometry.errors import Unsupported
from partrev.geometry.freecad import sweeping
from partrev.geometry.freecad.axes import X
from partrev.geometry.freecad.options import require, word
from partrev.geometry.ops.profiles import polygon
from partrev.geometry.shape import Shape
from partrev.model.feature import Feature
from partrev.model.frame import Frame

_MARGIN = 0.001  # keeps each turn clear of the next
# ISO 965-1: the lower deviation of an internal thread of class G in µm, by its pitch.
_CLASS_G = {0.2: 17, 0.3: 18, 0.4: 19, 0.5: 20, 0.6: 21, 0.75: 22, 0.8: 24, 1: 26, 1.25: 28, 1.5: 32, 1.75: 34}
_CLASS_G |= {2: 38, 2.5: 42, 3: 48, 3.5: 53, 4: 60, 4.5: 63, 5: 71, 5.5: 75, 6: 80, 8: 100}


def thread(hole: Feature, depth: float) -> Shape:
    require(hole, Tapered=False)
    word(hole, "ThreadType", "ISOMetricProfile", "ISOMetricFineProfile")
    size = re.fullmatch(r"M([0-9]+(?:\.[0-9]+)?)x([0-9]+(?:\.[0-9]+)?)", str(hole.value("ThreadSize")))
    if size is None:
        raise Unsupported(f"partrev does not know the thread {hole.value('ThreadSize')}")
    major, pitch = float(size[1]) / 2, float(size[2])
    crest = major + _clearance(hole, pitch) / 2
    root = crest - 7 / 8 * math.sqrt(3) / 2 * pitch + math.sqrt(3) * _MARGIN
    corners = [(root, 0, _MARGIN), (crest, 0, 7 / 16 * pitch), (crest, 0, 9 / 16 * pitch), (root, 0, pitch - _MARGIN)]
    profile = polygon(corners, [f"{hole.name}/{name}" for name in ("lower flank", "crest", "upper flank", "root")])
    length, left = _length(hole, depth, pitch), word(hole, "ThreadDirection", "Right", "Left") == "Left"
    spine = sweeping.helix(hole.name, (major, major), length, length / pitch, 1, left=left).placed(Frame.about(X, 180))
    return sweeping.swept(hole.name, [profile], spine, (True,), sweeping.CORNERS["Transformed"], 1e-7).shape


def _clearance(hole: Feature, pitch: float) -> float:
    if hole.value("UseCustomThreadClearance"):
        return float(hole.value("CustomThreadClearance"))
    if "G" in str(hole.value("ThreadClass")):
        return next((microns for coarsest, microns in _CLASS_G.items() if pitch <= coarsest), 0) / 1000
    return 0.0


def _length(hole: Feature, depth: float, pitch: float) -> float:
    through = hole.value("DepthType") == "ThroughAll"
    method = word(hole, "ThreadDepthType", "Hole Depth", "Dimension", "Tapped (DIN76)")
    if method != "Dimension" and through:
        return depth + 2 * pitch
    threaded: float = depth if method == "Hole Depth" else hole.value("ThreadDepth")
    return depth + pitch / 8 if not through and threaded > depth - pitch / 2 else threaded + pitch / 2
