"""The neutral model: features, events, formulas, units and the records of a diff. It does no I/O."""
