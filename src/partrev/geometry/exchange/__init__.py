"""Reading the files that hold shapes without a history: STEP, IGES and BREP."""
