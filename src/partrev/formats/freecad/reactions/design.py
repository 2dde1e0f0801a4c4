"""The reactions of pads, pockets, binders, booleans, datums, helices and patterns."""

import math
from collections.abc import Sequence

from partrev.formats.freecad.reactions.common import ObjectReactions
from partrev.formats.freecad.release import UNKNOWN, release_in

_HELIX_SIZES = ("Pitch", "Height", "Turns", "Angle", "Growth")


class ExtrusionReactions(ObjectReactions):
    """A pad or pocket, whose sides and direction older files hold in other ways."""

    def changed(self, key: str) -> None:
        super().changed(key)
        if key == "Midplane":  # the older word for it, which FreeCAD clears as it opens the file
            self.set("SideType", "Symmetric" if self.get(key) else "One side")
            self.set("Midplane", False)
        elif (
            key == "UseCustomVector"
            and self.get("Direction") == [1, 1, 1]
            and self.draft.parameters["Direction"].computed
            and "Direction" not in self.draft.typed
        ):
            # The file is too old to hold the direction that the feature had. No vector stands for its normal.
            self.set("Direction", [0.0, 0.0, 0.0])

    def caution(self, key: str, program: str) -> str:
        if key == "UseCustomVector" and self.draft.saved.value("Direction") == [1, 1, 1] != self.get("Direction"):
            return (
                "keeps the sketch's normal. FreeCAD may take (1, 1, 1) instead, unless it has recomputed this old file"
            )
        is_sided = key.removesuffix("2") in ("Length", "SideType", "Type", "TaperAngle")
        if is_sided and self.draft.saved.value("SideType") == "Two sides" and UNKNOWN < release_in(program) < (1, 1):
            return "counts the two sides as this file does. FreeCAD 1.1 may show them the other way round"
        return ""


class ShapeBinderReactions(ObjectReactions):
    """A shape binder, which lies where its source does."""

    def keeps(self, key: str) -> bool:
        return "Support" not in self.draft.inputs if key == "Placement" else super().keeps(key)

    def remedy(self, key: str) -> str:
        return "A shape binder lies where its source does: move that."


class BooleanReactions(ObjectReactions):
    """A boolean in a body, which has no placement of its own while it is suppressed."""

    def keeps(self, key: str) -> bool:
        return not self.get("Suppressed") if key == "Placement" else super().keeps(key)

    def remedy(self, key: str) -> str:
        return "A suppressed boolean lies where the feature before it does. Set Suppressed=false first."


class DatumReactions(ObjectReactions):
    """A datum, which only FreeCAD's window resizes, and only while its ResizeMode is Automatic."""

    def keeps(self, key: str) -> bool:
        return key in ("Length", "Width") or super().keeps(key)

    def caution(self, key: str, program: str) -> str:
        if key in ("Length", "Width") and self.get("ResizeMode") == "Automatic":
            return "holds only until FreeCAD's window resizes the datum. Set ResizeMode=Manual as well"
        return ""


class HelixReactions(ObjectReactions):
    """A helix, whose mode names the three sizes that are given. The other two follow at each recompute."""

    def changed(self, key: str) -> None:
        super().changed(key)
        if key in ("Mode", *_HELIX_SIZES):
            self._work_out()

    def sources(self, key: str) -> Sequence[str]:
        return ("Mode", *self._given()) if key in _HELIX_SIZES and key not in self._given() else ()

    def remedy(self, key: str) -> str:
        return f"Set {' or '.join(self._given())} instead, or choose a Mode that has {key.lower()} in its name."

    def _given(self) -> list[str]:
        return str(self.get("Mode")).title().split("-")

    def _work_out(self) -> None:
        given = self._given()
        pitch, height, turns, angle, growth = map(self.get, _HELIX_SIZES)
        if "Turns" not in given and pitch > 0:
            self.set("Turns", height / pitch)
        elif "Height" not in given:
            self.set("Height", turns * pitch)
        elif "Pitch" not in given and turns > 0:
            self.set("Pitch", height / turns)
        if "Growth" not in given:
            self.set("Growth", self.get("Pitch") * math.tan(math.radians(angle)))
        elif height > 0:
            self.set("Angle", math.degrees(math.atan(turns * growth / height)))


class PolarPatternReactions(ObjectReactions):
    """A polar pattern, whose mode chooses its Angle or its Offset. The other is left as it is."""

    extent = "Angle"

    def changed(self, key: str) -> None:
        super().changed(key)
        name, suffix = _split(key)
        if name in ("Occurrences", "Offset", "Spacings") and self.get(f"Spacings{suffix}"):
            # -1 stands for the common spacing, and so does a spacing that equals it.
            count, common = max(1, self.get(f"Occurrences{suffix}")) - 1, self.get(f"Offset{suffix}")
            gaps = [-1.0 if gap == common else gap for gap in self.get(f"Spacings{suffix}")][:count]
            gaps += [-1.0] * (count - len(gaps))
            self.set(f"Spacings{suffix}", gaps if any(gap != -1 for gap in gaps) else [])

    def keeps(self, key: str) -> bool:
        return _split(key)[0] in (self.extent, "Offset") or super().keeps(key)

    def is_idle(self, key: str) -> bool:
        return _split(key)[0] in (self.extent, "Offset") and self.draft.parameters[key].computed

    def remedy(self, key: str) -> str:
        name, suffix = _split(key)
        other, mode = (self.extent, "Spacing") if name == "Offset" else ("Offset", "Extent")
        return f"Set {other}{suffix} instead, or Mode{suffix}={mode} before it."


class LinearPatternReactions(PolarPatternReactions):
    """A linear pattern, whose mode chooses its Length or its Offset. The other follows."""

    extent = "Length"

    def opened(self) -> None:
        for suffix in ("", "2"):
            if self._follower(suffix) == "Length":
                self._sync(suffix)

    def changed(self, key: str) -> None:
        super().changed(key)
        name, suffix = _split(key)
        if name in ("Occurrences", "Length", "Offset") and name != self._follower(suffix):
            self._sync(suffix)

    def finished(self) -> None:
        if self.is_edited:
            self.opened()
        super().finished()

    def sources(self, key: str) -> Sequence[str]:
        name, suffix = _split(key)
        if name not in ("Length", "Offset") or name != self._follower(suffix):
            return ()
        return [each + suffix for each in ("Mode", "Occurrences", "Length", "Offset") if each != name]

    def keeps(self, key: str) -> bool:
        name, suffix = _split(key)
        return super().keeps(key) and not name == "Length" == self._follower(suffix)

    def _follower(self, suffix: str) -> str:
        return "Length" if self.get(f"Mode{suffix}") == "Spacing" else "Offset"

    def _sync(self, suffix: str) -> None:
        gaps = max(1, self.get(f"Occurrences{suffix}") - 1)
        if self._follower(suffix) == "Length":
            self.set(f"Length{suffix}", self.get(f"Offset{suffix}") * gaps)
        else:
            self.set(f"Offset{suffix}", self.get(f"Length{suffix}") / gaps)


def _split(key: str) -> tuple[str, str]:
    """A property's name, and "2" if it is that of the second direction."""
    name = key.removesuffix("2")
    return name, key[len(name) :]
