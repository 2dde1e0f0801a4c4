"""What the features that are recognised in a STEP, IGES or BREP file mean."""

from partrev.model.dialect import Dialect

DIALECT = Dialect(has_history=False, unbuilt_includes="parts from other STEP files")
