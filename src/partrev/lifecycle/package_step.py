"""The STEP of one file of a supplier's package."""

import tempfile
from pathlib import Path

from partrev.api.build import build
from partrev.base.errors import PartrevError
from partrev.base.words import counted
from partrev.diff.words import listed
from partrev.formats.freecad.placing import File, Links
from partrev.geometry.worker.calls import call
from partrev.model.frame import Frame
from partrev.parts.formats import format_of
from partrev.parts.part_source import PartSource
from partrev.reports.scene.records import Gap
from partrev.reports.viewing.placing import side_of


def step_of(source: PartSource) -> tuple[bytes | None, list[str]]:
    """None where it has no solid; and what was left out or not rebuilt. Raises where the STEP would be wrong."""
    built = build(source)
    if built.errors:
        raise PartrevError(f"{built.errors[0].feature}: {built.errors[0].text}")
    notes = [f"taken from the file's saved shapes, not rebuilt: {', '.join(built.stored)}"] * bool(built.stored)
    if meshes := File("", source.reading).meshes():
        notes.append(f"meshes and point clouds are left out: {listed(meshes)}")
    if format_of(source.path) == "freecad" and _is_arranged(source, [solid.name for solid in built.solids]):
        return _as_shown(source, notes)
    if not built.solids:
        return None, notes
    with tempfile.TemporaryDirectory() as scratch:
        if errors := build(source, output=(file := Path(scratch, "part.step"))).errors:
            raise PartrevError(errors[0].text)
        return file.read_bytes(), notes


def _is_arranged(source: PartSource, solids: list[str]) -> bool:
    """A build leaves out links, the placements of containers, and a solid that a clone or a binder refers to."""
    links = Links(source)
    moved = any(holder.frame != Frame() for name in solids for holder in links.root.holders(name))
    return moved or bool(links.outermost()) or not set(links.root.standing()) <= set(solids)


def _as_shown(source: PartSource, notes: list[str]) -> tuple[bytes | None, list[str]]:
    side = side_of(source, "")
    if gap := next((note for note in side.notes if isinstance(note, Gap)), None):
        raise PartrevError(f"it would lack something ({gap})")
    shown = [each for each in side.placed if not each.hidden] or side.placed
    if hidden := len(side.placed) - len(shown):
        notes.append(f"left out: {counted(hidden, 'solid')} that the document hides")
    if not all(each.own for each in shown):
        notes.append("linked parts are as their files saved them, not rebuilt")
    placed = [(" / ".join(each.inside) or each.body.label, each.body, each.matrix) for each in shown]
    return call("partrev.geometry.export:placed_step", placed) if placed else None, notes
