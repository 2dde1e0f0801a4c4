"""Building a STEP, IGES or BREP file in the kernel."""
