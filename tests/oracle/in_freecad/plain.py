"""FreeCAD's values in forms that can be written as JSON."""

import io
import zipfile

import FreeCAD


def plain(value):
    if isinstance(value, FreeCAD.Units.Quantity):
        return value.Value
    if isinstance(value, FreeCAD.Placement):
        return {"position": list(value.Base), "rotation": list(value.Rotation.Q)}
    if isinstance(value, FreeCAD.Rotation):
        return {"quaternion": list(value.Q)}
    if isinstance(value, FreeCAD.Matrix):
        return {"rows": [list(value.A[4 * row : 4 * row + 4]) for row in range(4)]}
    if isinstance(value, FreeCAD.DocumentObject):
        return {"feature": value.Name}
    if isinstance(value, FreeCAD.Vector | list | tuple):
        return [plain(item) for item in value]
    return value if isinstance(value, int | float | str) else None


def centre(shape):
    """The centre of mass of its solids."""
    moment = sum((solid.CenterOfMass * solid.Volume for solid in shape.Solids), FreeCAD.Vector())
    return list(moment / sum(solid.Volume for solid in shape.Solids))


def xml(sketch, name):
    """A property as a file holds it, with all of its digits."""
    with zipfile.ZipFile(io.BytesIO(sketch.dumpPropertyContent(name))) as dump:
        return dump.read("Persistence.xml").decode()
