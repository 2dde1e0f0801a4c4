"""Features, symmetry, repetition and the construction graph of a plain solid, from its face graph alone."""
