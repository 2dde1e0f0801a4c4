"""Warnings about solids that FreeCAD makes just as we do, but that its user cannot have meant or rely on."""

from collections.abc import Iterator
from dataclasses import replace

from partrev.formats.freecad.builders.options import fuzzy_tolerance
from partrev.geometry.builder import Built, Job
from partrev.geometry.results import Note
from partrev.geometry.soundness import crosses_itself, dropped
from partrev.geometry.topology import is_freeform

_BLENDS = ("PartDesign::Fillet", "PartDesign::Chamfer", "Part::Fillet", "Part::Chamfer")
_EXTRUSIONS = ("PartDesign::Pad", "PartDesign::Pocket")
_LOFTS = ("PartDesign::AdditiveLoft", "PartDesign::SubtractiveLoft", "Part::Loft")
_SWEEPS = ("PartDesign::AdditivePipe", "PartDesign::SubtractivePipe", "Part::Sweep")
_HARMLESS_GAP = 1e-4  # mm: FreeCAD's own choice for a part of 100 mm


def with_doubts(job: Job, built: Built) -> Built:
    """Add a warning for each way in which a built feature is suspect."""
    return replace(built, notes=(*built.notes, *_doubts(job, built)))


def _doubts(job: Job, built: Built) -> Iterator[Note]:
    feature, made = job.feature, built.tool or built.shape
    if made is None or not made.solids:
        return
    if (gap := fuzzy_tolerance(feature)) > _HARMLESS_GAP:
        text = f"its FuzzyTolerance of {gap:g} mm lets the kernel move faces, so FreeCAD may give another solid"
        yield Note(text, "Set it to -1, and let the shapes overlap instead.", code="fuzzy")
    if feature.type in _BLENDS:
        before = job.shape(job.previous or feature.inputs["Base"][0].feature)
        if before and (names := dropped(before, made)):
            owner = min(names).partition("/")[0]
            text = f"it reaches over a hole or boss of {owner}, and the kernel has dropped the whole of that"
            yield Note(text, f"Make it smaller, or put it before {owner}.", code="swallowed")
    elif feature.type in _EXTRUSIONS and feature.value("Type") == "Length" and feature.value("Length") < 0:
        saved = job.before.definition(feature.name)
        if saved and saved.value("Length") > 0:
            text = f"its Length is now {feature.value('Length'):g} mm, so it goes the other way"
            yield Note(text, "Give it a Length above 0, and set Reversed if that is meant.", code="negative")
    elif feature.type in _SWEEPS and not any(map(is_freeform, made.faces)) and crosses_itself(made):
        # On a thread's faces the check takes longer than the build.
        text = "its solid crosses itself, so its measures may be wrong"
        yield Note(text, "Ease the path's bends, or use a smaller profile.", code="crossing")
    elif feature.type in _LOFTS and feature.value("Closed") and crosses_itself(made):
        text = "its closed loft crosses itself, so FreeCAD may give another solid"
        yield Note(text, "Switch Closed off, or lay its sections in a ring.", code="crossing")
