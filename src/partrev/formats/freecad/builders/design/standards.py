"""FreeCAD's sizes for standard holes. `tools/freecad_tables.py` asks FreeCAD, and writes the table."""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from partrev.model.feature import Value

# The heads that come from a screw's standard, each with the plain head whose shape it has.
SCREW_HEADS = {
    **dict.fromkeys(("DIN 7984", "ISO 12474", "ISO 14583", "ISO 14583 (partial)"), "Counterbore"),
    **dict.fromkeys(("ISO 4762", "ISO 4762 + 7089"), "Counterbore"),
    **dict.fromkeys(("ISO 10642", "ISO 2009", "ISO 7046"), "Countersink"),
}
# ISO 965-1: the lower deviation of an internal thread of class G in µm, by its pitch.
_CLASS_G = {0.2: 17, 0.3: 18, 0.4: 19, 0.5: 20, 0.6: 21, 0.75: 22, 0.8: 24, 1: 26, 1.25: 28, 1.5: 32, 1.75: 34}
_CLASS_G |= {2: 38, 2.5: 42, 3: 48, 3.5: 53, 4: 60, 4.5: 63, 5: 71, 5.5: 75, 6: 80, 8: 100}


class Thread(NamedTuple):
    """One size of one standard, in mm."""

    major: float  # the screw's own diameter
    pitch: float
    core: float  # the diameter that is drilled for tapping
    clearances: Sequence[float]  # the diameter of a clearance hole, for each ThreadFit
    runout: float  # how far above the floor of a blind hole a tapped thread ends
    heads: Mapping[str, Sequence[float]]  # diameter and depth, by the screw standards that have this size

    def allowance(self, thread_class: str, custom: float | None) -> float:
        """What a modelled thread adds to each of its diameters."""
        if custom is not None:
            return custom
        if "G" in thread_class:
            return next((microns for coarsest, microns in _CLASS_G.items() if self.pitch <= coarsest), 0) / 1000
        return 0.0


def threads_of(standard: Value) -> Mapping[str, Thread]:
    """The threads of a standard by size, in FreeCAD's order. Empty for a hole of no standard."""
    return _table().get(str(standard), {})


@cache
def _table() -> dict[str, dict[str, Thread]]:
    table: dict[str, dict[str, Thread]] = {}
    for name, row in json.loads(Path(__file__).with_name("threads.json").read_bytes()).items():
        standard, _, size = name.partition(" ")
        table.setdefault(standard, {})[size] = Thread(**row)
    return table
