"""Comparing two files without a history: their faces say what changed, and their features put it in words."""
