"""Files that make parts, and that partrev cannot read: those of other CAD systems, and scripts."""
