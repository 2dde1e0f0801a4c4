"""A sketch: placed, solved, and joined into wires."""

from partrev.formats.freecad.builders.attachment import placement
from partrev.formats.freecad.builders.sketch.curves import topo_of
from partrev.formats.freecad.builders.sketch.external import external_elements
from partrev.formats.freecad.builders.wires import joined
from partrev.geometry.builder import Built, Job
from partrev.geometry.naming import named_edges
from partrev.geometry.results import Note
from partrev.geometry.shape import Shape, compound
from partrev.geometry.solver import solve
from partrev.geometry.topology import EDGE

_FREE = Note(
    "it is under-constrained and has moved, so FreeCAD may place its free geometry differently",
    "Constrain it fully, and it has only one solution.",
    code="freedom",
)


def sketch(job: Job) -> Built:
    """Build a sketch's wires and points, after solving it against its external geometry."""
    feature = job.feature
    frame = placement(job, feature)
    external = external_elements(job, frame)
    solution = solve(feature.value("Geometry", []), feature.value("Constraints", []), external)
    elements = solution.elements
    drawn = [(topo_of(each, at), f"g{at}") for at, each in enumerate(elements, 1) if not each["construction"]]
    drawn += [(topo_of(each, at), f"e{at}") for at, each in enumerate(external, 1) if each and each.get("defining")]
    edges = named_edges((topo, f"{feature.name}/{name}") for topo, name in drawn if topo.ShapeType() == EDGE)
    points = [Shape(topo) for topo, _ in drawn if topo.ShapeType() != EDGE]
    axes = [[each["start"], each["end"]] for each in elements if each["construction"] and each["kind"] == "line"]
    outlines = joined(edges)
    members = [*map(outlines.part, outlines.wires), *points]
    # As in FreeCAD, one outline is no compound: among other sources it can then be a hole.
    shape = members[0] if len(members) == 1 and not points else compound(members)
    notes = (_FREE,) if solution.free else ()
    return Built(shape.placed(frame) if drawn else None, frame=frame, facts={"axes": axes}, notes=notes)
