"""STEP, IGES and BREP: shapes with no history, whose features are recognised from their faces."""
