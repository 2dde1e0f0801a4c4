"""The STEP of one file of a supplier's package."""

from partrev.base.errors import PartrevError
from partrev.base.words import counted, listed
from partrev.geometry.worker.calls import call
from partrev.geometry.worker.messages import Request
from partrev.parts import formats
from partrev.parts.build import build, run_build
from partrev.parts.opening import in_usual_form
from partrev.parts.part_source import PartSource
from partrev.parts.placing import layout_of


def step_of(source: PartSource) -> tuple[bytes | None, list[str]]:
    """Give a part as STEP, or None without a solid, and notes on what it lacks. Raises where it would be wrong."""
    built = build(source)
    if built.errors:
        raise PartrevError(f"{built.errors[0].feature}: {built.errors[0].text}")
    notes = [f"taken from the file's saved shapes, not rebuilt: {', '.join(built.stored)}"] if built.stored else []
    omitted = formats.of(source.path).omissions(source, [solid.name for solid in built.solids])
    if omitted.meshes:
        notes.append(f"meshes and point clouds are left out: {listed(omitted.meshes)}")
    if omitted.arrangement:
        return _as_shown(source, notes)
    if not built.solids:
        return None, notes
    built, outcome = run_build(in_usual_form(source), (), Request(export="step"), cache=True)
    if built.errors:
        raise PartrevError(built.errors[0].text)
    return outcome.exported, notes


def _as_shown(source: PartSource, notes: list[str]) -> tuple[bytes | None, list[str]]:
    layout = layout_of(source)
    if layout.gaps:
        raise PartrevError(f"it would lack something ({layout.gaps[0]})")
    shown = [each for each in layout.placed if not each.hidden] or layout.placed
    if hidden := len(layout.placed) - len(shown):
        notes.append(f"left out: {counted(hidden, 'solid')} that the document hides")
    if not all(each.own for each in shown):
        notes.append("linked parts are as their files saved them, not rebuilt")
    placed = [(" / ".join(each.inside) or each.body.label, each.body, each.matrix) for each in shown]
    return call("partrev.geometry.export:placed_step", placed) if placed else None, notes
