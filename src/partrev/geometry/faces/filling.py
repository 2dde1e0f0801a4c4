"""A solid with some of its features taken off."""

from collections.abc import Sequence

from OCP.BRepAlgoAPI import BRepAlgoAPI_Defeaturing
from OCP.BRepTools import BRepTools_ReShape

from partrev.geometry.brep import write_brep
from partrev.geometry.errors import BuildError
from partrev.geometry.measures import is_valid
from partrev.geometry.records import gathered
from partrev.geometry.results import Body
from partrev.geometry.topology import EDGE, FACE, WIRE, Elements, Topo, gather, kernel_list


def without_faces(bodies: Sequence[Body], faces: Sequence[int]) -> bytes:
    """Take faces off a solid, and give it as BREP text. The faces beside them run on to close the gaps."""
    topo = gathered(bodies)
    elements = Elements(topo, FACE)
    gone = [elements[face] for face in faces]
    if (lifted := _lifted(topo, gone)) is not None:
        return write_brep(lifted)
    remover = BRepAlgoAPI_Defeaturing()
    remover.SetShape(topo)
    remover.AddFacesToRemove(kernel_list(gone))
    remover.SetToFillHistory(False)
    remover.Build()
    if not remover.IsDone():
        raise BuildError("the kernel cannot take its features off")
    return write_brep(remover.Shape())


def _lifted(topo: Topo, gone: Sequence[Topo]) -> Topo | None:
    """Where they border only whole loops of other faces, dropping those loops is enough, and far quicker."""
    theirs, editor = Elements(gather(gone), EDGE), BRepTools_ReShape()
    own = Elements(gather(gone), WIRE)
    for wire in Elements(topo, WIRE):
        if own.position(wire) is None and (shared := len(theirs.within(wire, EDGE))):
            if shared < len(Elements(wire, EDGE)):
                return None
            editor.Remove(wire)
    for face in gone:
        editor.Remove(face)
    result = editor.Apply(topo)
    return result if is_valid(result) else None
