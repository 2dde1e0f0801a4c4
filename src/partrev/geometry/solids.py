"""A body's separate solids."""

from partrev.geometry.records import body_of, shape_of
from partrev.geometry.results import Body
from partrev.geometry.shape import Shape
from partrev.geometry.topology import FACE, SOLID, Elements


def solids_of(body: Body) -> list[Body]:
    """Split a body into its solids, each with the names that its faces had. It runs in the worker."""
    whole = shape_of(body)
    if len(solids := Elements(whole.topo, SOLID)) < 2:
        return [body]
    names = (tuple(whole.face_names[face] for face in whole.faces.within(solid, FACE)) for solid in solids)
    return [body_of(Shape(solid, own), body.name, body.label) for solid, own in zip(solids, names, strict=True)]
