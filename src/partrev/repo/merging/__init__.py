"""Merging whole trees of files, for merge, revert and cherry-pick."""
