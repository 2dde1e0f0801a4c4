"""partrev inside FreeCAD: it journals operations, draws, and asks the `partrev` program for everything else."""
