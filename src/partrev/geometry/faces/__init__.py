"""The face graph of a solid. `graph`, `surfaces` and `vectors` are plain data; the rest needs the kernel."""
