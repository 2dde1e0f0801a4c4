"""Features, events, units, expressions and the tree index: pure data, no I/O."""
