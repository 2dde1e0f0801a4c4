"""The reactions of a hole: its diameter, head and thread follow from its standard and size."""

import math
from collections.abc import Sequence

from partrev.formats.freecad.builders.design.standards import SCREW_HEADS, Thread, threads_of
from partrev.formats.freecad.defaults import choices_of
from partrev.formats.freecad.objects import THREAD_WORDS
from partrev.formats.freecad.reactions.common import ObjectReactions
from partrev.model.expressions.draft import FeatureDraft, same
from partrev.model.feature import Value

_THREAD = (
    *("ThreadType", "ThreadSize", "ThreadFit", "Threaded", "ModelThread", "ThreadClass"),
    *("UseCustomThreadClearance", "CustomThreadClearance"),
)
_HEAD = ("HoleCutDiameter", "HoleCutDepth", "HoleCutCountersinkAngle")
_SOURCES: dict[str, Sequence[str]] = {
    **dict.fromkeys(("Diameter", "ThreadDiameter"), _THREAD),
    **dict.fromkeys(_HEAD, (*_THREAD, "Diameter", "HoleCutType", "HoleCutCustomValues")),
    **dict.fromkeys(("Threaded", "ModelThread", "UseCustomThreadClearance", *THREAD_WORDS), ("ThreadType",)),
    "HoleCutCustomValues": ("ThreadType", "ThreadSize", "HoleCutType"),
    "TaperedAngle": ("Tapered", "Threaded"),
    "ThreadDepth": ("Depth", "DepthType", "ThreadDepthType", "ThreadSize"),
}
_FITS = ("Medium", "Fine", "Coarse")  # FreeCAD 1.1 takes any other for the first as it opens a file
_SINK_ANGLES = {"UNC": 82.0, "UNF": 82.0, "UNEF": 82.0, "BSW": 100.0, "BSF": 100.0}
_PIPE_TAPER = 88.21  # degrees: 1 in 16 on the diameter


class HoleReactions(ObjectReactions):
    """A hole, which FreeCAD sizes again as it opens the file, and at each change of its standard."""

    acts_on_opening = True

    def __init__(self, draft: FeatureDraft) -> None:
        super().__init__(draft)
        self._standard = self.get("ThreadType")
        self._is_custom_by_force = False  # the screw standard lacks this size

    def opened(self) -> None:
        # FreeCAD reads the properties in alphabetical order and reacts to each. So it checks the head three times:
        # against the saved diameter of a hole with no standard, against the clearance hole, and against the true one.
        self._standard = "None"
        self._size_head()
        self._standard = self.get("ThreadType")
        if self._standard == "None":
            self._drop_thread()
        elif self._is_first_size() and self.get("ThreadDiameter"):
            self._choose_nearest_size()
        self._size_bore(threaded=False)
        self._size_bore()
        self._size_sink()
        self._taper()
        self.set("ThreadDepth", min(self.get("ThreadDepth"), self.get("Depth")))

    def changed(self, key: str) -> None:
        super().changed(key)
        if key == "ThreadType":
            self._change_standard()
        if key == "ThreadSize" and (thread := self._thread()):
            self.set("ThreadDiameter", thread.major)
        if key in _THREAD or (key == "Depth" and self.get("ThreadDepthType") != "Dimension"):
            self._size_bore()
        if key == "Diameter" and self._standard == "None":
            self.set("ThreadDiameter", self.get("Diameter"))
        if key == "HoleCutType" and self.get(key) in SCREW_HEADS:
            self.set("HoleCutCustomValues", False)  # FreeCAD does so the next time that it opens the file
        if key in ("Diameter", "HoleCutType", "HoleCutCustomValues"):
            self._size_head()
        if key in ("HoleCutDiameter", "HoleCutCountersinkAngle"):
            self._size_sink()
        if key == "Tapered" or (key == "Threaded" and self.get("Tapered")):
            self._taper()
        if key in ("ThreadType", *_SOURCES["ThreadDepth"]):
            self._size_thread()
        if key == "ThreadDepth":
            self.set("ThreadDepth", min(self.get("ThreadDepth"), self.get("Depth")))

    def finished(self) -> None:
        draft = self.draft
        if self.is_edited:
            driven = {key: self.get(key) for key in draft.expressions if key in _SOURCES}
            self.opened()
            for key, value in driven.items():  # a recompute puts each formula's result back
                if not same(value, self.get(key)):
                    self.set(key, value)
                    self.changed(key)
        elif resized := [key for key in self._shaping() if not same(self.get(key), draft.saved.value(key))]:
            changes = ", ".join(f"{key} from {draft.saved.value(key):g} to {self.get(key):g}" for key in resized)
            self.notes.append(
                f"FreeCAD 1.1 changes {draft.saved.title}'s {changes} as it opens the file, and so does partrev"
            )
        else:
            draft.parameters.update(draft.saved.parameters)  # an untouched hole stays as its author saved it
        if self._has_custom_screw_head():
            head, title = self.get("HoleCutType"), draft.saved.title
            self.notes.append(f"{title} has its saved head here, but FreeCAD 1.1.3 may open it with that of {head}")
        super().finished()

    def sources(self, key: str) -> Sequence[str]:
        if key == "ThreadDepth" and self.get("DepthType") != "Dimension" and self.is_idle(key):
            return ()  # it is measured on the solid
        return _SOURCES.get(key, ())

    def choices(self, key: str) -> Sequence[str]:
        return choices_of(self.draft.saved.type, f"{self._standard}.{key}") if key in THREAD_WORDS else ()

    def keeps(self, key: str) -> bool:
        if key in (*_HEAD, "HoleCutCustomValues") and self._has_custom_screw_head():
            return False
        if key == "ThreadFit":
            return self.get(key) in (*_FITS, *self.choices(key)[:1])
        return key in ("Depth", "ThreadDepth") or super().keeps(key)

    def is_idle(self, key: str) -> bool:
        return key in ("Depth", "ThreadDepth") and self.draft.parameters[key].computed

    def remedy(self, key: str) -> str:
        head = self.get("HoleCutType")
        if key == "Diameter":
            return "Set ThreadSize or ThreadFit; or ThreadType=None as well, for a diameter of your own."
        if key in ("Threaded", "ModelThread", "UseCustomThreadClearance"):
            return "Set a ThreadType before it."
        if key == "ThreadFit":
            return "For this standard FreeCAD 1.1 opens only the normal fit. Set ThreadType=None and a Diameter."
        if key == "TaperedAngle":
            return "Give a tapered thread an angle other than 90." if self.get("Tapered") else "Set Tapered=true too."
        if key == "Depth":
            return "Set DepthType=Dimension as well."
        if key == "ThreadDepth":
            return "Set ThreadDepthType=Dimension before it, and keep it within the hole's Depth."
        if key == "HoleCutDepth" and self._plain_head() == "Countersink":
            return "A countersink's depth follows from its HoleCutDiameter: set that, or HoleCutType=Counterdrill."
        if key in (*_HEAD, "HoleCutCustomValues") and head in SCREW_HEADS:
            return f"For a head of your own, set HoleCutType={SCREW_HEADS[head]} before its sizes."
        if key in _HEAD:
            return "Give the head a depth above 0, and a diameter above the hole's."
        return super().remedy(key)

    def _thread(self) -> Thread | None:
        return threads_of(self._standard).get(self.get("ThreadSize"))

    def _has_custom_screw_head(self) -> bool:
        """FreeCAD 1.1.3 saves such sizes, and puts the standard's back as it opens the file."""
        is_screw = self.get("HoleCutType") in SCREW_HEADS
        return bool(is_screw and self.get("HoleCutCustomValues") and not self._is_custom_by_force)

    def _plain_head(self) -> str:
        head = str(self.get("HoleCutType"))
        return SCREW_HEADS.get(head, head)

    def _shaping(self) -> list[str]:
        """The values that opening may change, and that this hole's shape depends on."""
        unused = {"None": _HEAD, "Countersink": _HEAD[1:2], "Counterbore": _HEAD[2:]}.get(self._plain_head(), ())
        keys = ["Diameter", *(key for key in _HEAD if key not in unused)]
        return [*keys, "TaperedAngle"] if self.get("Tapered") else keys

    def _change_standard(self) -> None:
        """Each choice keeps its word where the new standard has it, and else takes the first or the nearest."""
        self._standard = self.get("ThreadType")
        for key in THREAD_WORDS:
            if (words := self.choices(key)) and self.get(key) not in words:
                self.set(key, words[0])
        if self._is_first_size():
            self._choose_nearest_size()
        elif not self._thread():
            self._drop_thread()

    def _is_first_size(self) -> bool:
        """FreeCAD leaves ThreadDiameter behind for this one, though it finds the size by it as it opens the file."""
        return bool(self.get("ThreadSize") == next(iter(threads_of(self._standard)), None))

    def _choose_nearest_size(self) -> None:
        threads = threads_of(self._standard)
        major, pitch = self.get("ThreadDiameter") or self.get("Diameter"), threads[self.get("ThreadSize")].pitch
        distances = {size: math.hypot(one.major - major, one.pitch - pitch) for size, one in threads.items()}
        self.set("ThreadSize", min(distances, key=distances.__getitem__))

    def _drop_thread(self) -> None:
        for key in ("Threaded", "ModelThread", "UseCustomThreadClearance"):
            self.set(key, False)

    def _size_bore(self, *, threaded: bool = True) -> None:
        thread, fit = self._thread(), self.get("ThreadFit")
        if thread is None:
            return
        if not (threaded and self.get("Threaded")):
            diameter = thread.clearances[_FITS.index(fit) if fit in _FITS else 0]
        elif self.get("ModelThread"):
            custom = self.get("CustomThreadClearance") if self.get("UseCustomThreadClearance") else None
            diameter = thread.core + thread.allowance(str(self.get("ThreadClass")), custom)
        else:
            diameter = thread.core
        if not self._is_first_size():
            self.set("ThreadDiameter", thread.major)
        self.set("Diameter", diameter)
        self._size_head()

    def _size_head(self) -> None:
        head, thread = self.get("HoleCutType"), self._thread()
        if head in SCREW_HEADS and thread:
            self._size_screw_head(head, thread)
        elif head == "Counterbore":
            self._propose_bore(thread if self._is_metric() else None)
        elif head in ("Countersink", "Counterdrill"):
            self._propose_sink(thread if self._is_metric() else None)

    def _is_metric(self) -> bool:
        return str(self._standard).startswith("ISOMetric")

    def _is_head_too_narrow(self) -> bool:
        return bool(self.get("HoleCutDiameter") <= self.get("Diameter"))

    def _propose_bore(self, metric: Thread | None) -> None:
        """The author's own sizes stand, so long as they make a head."""
        diameter = self.get("Diameter")
        width, depth = metric.heads.get("ISO 4762", (0, 0)) if metric else (1.6 * diameter, 0.9 * diameter)
        if self._is_head_too_narrow():
            self._set_bore(*((width, depth) if width else _estimated_bore(diameter)))
        if not self.get("HoleCutDepth"):
            self.set("HoleCutDepth", float(depth))

    def _propose_sink(self, metric: Thread | None) -> None:
        diameter = self.get("Diameter")
        if self._is_head_too_narrow():
            self._set_sink(metric.heads.get("ISO 10642", [2.24 * diameter])[0] if metric else 1.7 * diameter)
        if self.get("HoleCutType") == "Counterdrill" and not self.get("HoleCutDepth"):
            self.set("HoleCutDepth", 1.0)

    def _size_screw_head(self, head: str, thread: Thread) -> None:
        is_bore, sizes = SCREW_HEADS[head] == "Counterbore", thread.heads.get(head)
        if is_bore:
            self.set("HoleCutCountersinkAngle", 90.0)
        if sizes is None and is_bore:
            self._set_bore(*_estimated_bore(self.get("Diameter")))
        elif sizes is None:
            self.set("HoleCutDiameter", 2.24 * self.get("Diameter"))
            self._size_sink()
        elif self.get("HoleCutCustomValues") and not self._is_custom_by_force:
            return
        elif is_bore:
            self._set_bore(*sizes)
        else:
            self._set_sink(sizes[0])
        self._is_custom_by_force = sizes is None
        self.set("HoleCutCustomValues", sizes is None)

    def _set_bore(self, diameter: float, depth: float) -> None:
        self.set("HoleCutDiameter", diameter)
        self.set("HoleCutDepth", depth)

    def _set_sink(self, diameter: float) -> None:
        self.set("HoleCutDiameter", diameter)
        self.set("HoleCutCountersinkAngle", _SINK_ANGLES.get(self._standard, 90.0))
        self._size_sink()

    def _size_sink(self) -> None:
        """The depth of a countersink is that of its whole cone."""
        angle = self.get("HoleCutCountersinkAngle")
        if self._plain_head() == "Countersink" and 0 < angle < 180:
            self.set("HoleCutDepth", self.get("HoleCutDiameter") / 2 / math.tan(math.radians(angle / 2)))

    def _taper(self) -> None:
        if not self.get("Tapered"):
            self.set("TaperedAngle", 90.0)
        elif self.get("Threaded") and self.get("TaperedAngle") == 90:
            self.set("TaperedAngle", _PIPE_TAPER)

    def _size_thread(self) -> None:
        """Through all, the depth is measured on the solid, which is the builder's work."""
        method, depth, thread = self.get("ThreadDepthType"), self.get("Depth"), self._thread()
        if self.get("DepthType") != "Dimension":
            return
        if method == "Dimension":
            depth = min(depth, self.get("ThreadDepth"))
        elif method == "Tapped (DIN76)":
            depth -= thread.runout if thread else 1.3
        self.set("ThreadDepth", depth)


def _estimated_bore(diameter: Value) -> tuple[float, float]:
    """For a size that the screw's standard lacks."""
    return 1.5 * diameter + 1, diameter
