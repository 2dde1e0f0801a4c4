"""What the features of an OpenSCAD file mean."""

from partrev.model.dialect import Dialect

DIALECT = Dialect(
    is_program=True,
)
