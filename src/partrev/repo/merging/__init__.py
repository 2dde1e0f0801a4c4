"""Merging whole trees, for merge, revert and cherry-pick. The merge of one file comes from above, as a `Merger`."""
