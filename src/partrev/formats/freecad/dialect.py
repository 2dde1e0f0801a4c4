"""What FreeCAD's types and properties mean."""

from partrev.model.dialect import Dialect

DIALECT = Dialect()
