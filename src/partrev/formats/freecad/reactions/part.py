"""The reactions of links, and of the Part and Draft workbenches."""

import math

from partrev.base.errors import PartrevError
from partrev.formats.freecad.builders.members import element_frame
from partrev.formats.freecad.reactions.common import ObjectReactions
from partrev.model.expressions.draft import within
from partrev.model.expressions.syntax import ExpressionError
from partrev.model.feature import Value
from partrev.model.frame import Frame

_MAKER = "Part::FaceMaker"
_MOST_ELEMENTS = 100_000  # beyond this the link fails to build, so its lists do not matter
_LENGTHS = ("Radius", "MajorRadius", "MinorRadius", "FilletRadius", "ChamferSize", "InnerRadius", "OuterRadius")
_LIMITS = dict.fromkeys(_LENGTHS, (0, None)) | dict.fromkeys(("Angle", "FirstAngle", "LastAngle"), (-360, 360))
_KNOWN = ("draftobjects.", "BasicShapes.")


class LinkReactions(ObjectReactions):
    """A link, whose two scales follow each other, and whose lists follow its count of elements."""

    def changed(self, key: str) -> None:
        super().changed(key)
        if key == "Scale":
            self.set("ScaleVector", [self.get(key)] * 3)
        elif key == "ScaleVector" and len(set(self.get(key))) == 1:
            self.set("Scale", self.get(key)[0])
        elif key == "ElementCount" and self.get(key) < 0:  # only a formula can give that
            raise ExpressionError(f"a link cannot have {self.get(key)} elements", "Give it 0 or more.")
        elif key == "ElementCount" and not self.get("ShowElement"):
            self._resize(min(self.get(key), _MOST_ELEMENTS))
        elif key == "LinkCopyOnChange" and self.get(key) == "Tracking" != self.draft.saved.value(key):
            self._require_whole_source()

    def caution(self, key: str, program: str) -> str:
        if key == "LinkCopyOnChange" and self.get(key) == "Owned" != self.draft.saved.value(key):
            return 'makes no copy here. FreeCAD may make one, if the source has values that are "copy on change"'
        return ""

    def _require_whole_source(self) -> None:
        """FreeCAD mistakes a link to an object within another for one that has a copy, and makes that copy."""
        if any("." in path for link in self.draft.inputs.get("LinkedObject", ()) for path in link.elements):
            text = "a link to an object within another then needs a copy of it, which only FreeCAD makes"
            raise PartrevError(text, "Make this edit in FreeCAD.")

    def _resize(self, count: int) -> None:
        frames, scales = self.get("PlacementList")[:count], self.get("ScaleList")[:count]
        self.set("PlacementList", frames + [element_frame(at).to_value() for at in range(len(frames), count)])
        self.set("ScaleList", scales + [[1.0, 1.0, 1.0] for _ in range(len(scales), count)])


class PartExtrusionReactions(ObjectReactions):
    """A Part extrusion, whose face maker has two names. The class decides; a new mode brings its own."""

    def changed(self, key: str) -> None:
        super().changed(key)
        if key == "FaceMakerMode":
            self.set("FaceMakerClass", _MAKER + self.get(key))
        elif key == "FaceMakerClass":
            mode = self.get(key).removeprefix(_MAKER)
            if mode in self.draft.choices("FaceMakerMode"):
                self.set("FaceMakerMode", mode)

    def keeps(self, key: str) -> bool:
        return key == "FaceMakerClass" or super().keeps(key)


class ScriptReactions(ObjectReactions):
    """A script object. Only Draft's and the tube are known."""

    @property
    def _class(self) -> str:
        module, _, name = str(self.draft.saved.value("Proxy", "")).rpartition(".")
        return name if module.startswith(_KNOWN) else ""

    def changed(self, key: str) -> None:
        super().changed(key)
        if (self._class, key) == ("BSpline", "Parameterization"):
            self.set(key, min(max(self.get(key), 0.0), 1.0))
        elif self._class == "Wire" and key in ("Start", "End", "Length"):
            self._move_end(key)

    def limited(self, key: str, value: Value) -> Value:
        return within(value, _LIMITS[key]) if self._class and key in _LIMITS else super().limited(key, value)

    def keeps(self, key: str) -> bool:
        if self._class == "Wire" and key in ("Start", "End", "Length"):
            return key != "Length" or len(self.get("Points")) == 2
        return super().keeps(key)

    def _move_end(self, key: str) -> None:
        points = list(self.get("Points"))
        if key != "Length" and len(points) > 1:
            own = Frame.from_value(self.get("Placement")).inverse().place(self.get(key))
            points[0 if key == "Start" else -1] = list(own)
        elif len(points) == 2 and self.get(key) > 0 and (length := math.dist(*points)):
            points[1] = [a + (b - a) * self.get(key) / length for a, b in zip(*points, strict=True)]
        self.set("Points", points)
