"""A solid with some of its features taken off."""

from collections.abc import Sequence

from OCP.BRepAlgoAPI import BRepAlgoAPI_Defeaturing

from partrev.geometry.brep import write_brep
from partrev.geometry.errors import BuildError
from partrev.geometry.faces.reading import joined
from partrev.geometry.results import Body
from partrev.geometry.topology import FACE, Elements, kernel_list


def without_faces(bodies: Sequence[Body], faces: Sequence[int]) -> bytes:
    """As BREP text. The faces beside them run on to close the gaps."""
    topo = joined(bodies)
    elements, remover = Elements(topo, FACE), BRepAlgoAPI_Defeaturing()
    remover.SetShape(topo)
    remover.AddFacesToRemove(kernel_list(elements[face] for face in faces))
    remover.SetToFillHistory(False)
    remover.Build()
    if not remover.IsDone():
        raise BuildError("the kernel cannot take its features off")
    return write_brep(remover.Shape())
