"""The formula language that FreeCAD documents and native parts share, with spreadsheets and settings.

Nothing here is ever run as Python.
"""

from partrev.model.expressions.cells import read_cell
from partrev.model.expressions.recompute import Kept, Problem, Recomputed, fill_cells, recompute
from partrev.model.expressions.resolver import Reference, Resolver, references
from partrev.model.expressions.syntax import ExpressionError

__all__ = [
    "ExpressionError",
    "Kept",
    "Problem",
    "Recomputed",
    "Reference",
    "Resolver",
    "fill_cells",
    "read_cell",
    "recompute",
    "references",
]
