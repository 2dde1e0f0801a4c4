"""The face graph of a STEP file, with its faces numbered as the file lists them."""

import io
from dataclasses import replace
from typing import Any

from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.STEPConstruct import STEPConstruct
from OCP.STEPControl import STEPControl_Reader
from OCP.StepShape import StepShape_ConnectedFaceSet, StepShape_OrientedClosedShell, StepShape_OrientedOpenShell
from OCP.TopLoc import TopLoc_Location

from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.reading import graph_of
from partrev.geometry.topology import FACE, SOLID, Elements, gather


def listed_graph(data: bytes) -> FaceGraph | None:
    """Read a STEP file's face graph. None where the file is damaged or lists no faces.

    A face's members are positions in the shell's face list; further shells number on, in the order of the file.
    The kernel's own order differs wherever it heals a shell.
    """
    reader = STEPControl_Reader()
    if reader.ReadStream("part.step", io.BytesIO(data)) != IFSelect_ReturnStatus.IFSelect_RetDone:
        return None
    if reader.StepModel().GlobalCheck().NbFails() or not reader.TransferRoots():
        return None
    topo, made = reader.OneShape(), reader.WS().TransferReader().TransientProcess()
    if topo.IsNull() or not Elements(topo, SOLID):
        return None
    results = [STEPConstruct.FindShape_s(made, entity) for entity in _listed_faces(reader.StepModel())]
    if any(each.IsNull() for each in results):
        return None
    pieces = [(at, face) for at, each in enumerate(results) for face in Elements(each, FACE)]
    known = Elements(gather(_unplaced(face) for _, face in pieces), FACE)
    position = {known.position(_unplaced(face)): at for at, face in pieces}
    numbers = [position.get(known.position(_unplaced(face)), -1) for face in Elements(topo, FACE)]
    if not numbers or -1 in numbers:
        return None
    graph = graph_of(topo)
    faces = (replace(face, members=tuple(sorted({numbers[at] for at in face.members}))) for face in graph.faces)
    return FaceGraph(tuple(faces), graph.edges)


def _unplaced(face: Any) -> Any:
    return face.Located(TopLoc_Location())


def _listed_faces(model: Any) -> list[Any]:
    faces = []
    for entity in map(model.Value, range(1, model.NbEntities() + 1)):
        views = (StepShape_OrientedClosedShell, StepShape_OrientedOpenShell)  # of a shell that is listed itself
        if isinstance(entity, StepShape_ConnectedFaceSet) and not isinstance(entity, views):
            faces += [entity.CfsFacesValue(number) for number in range(1, entity.NbCfsFaces() + 1)]
    return faces
