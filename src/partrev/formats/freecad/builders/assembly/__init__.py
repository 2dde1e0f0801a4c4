"""Solving the joints of an assembly, for its parts as they now build."""
