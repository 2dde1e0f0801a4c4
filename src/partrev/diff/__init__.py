"""Comparing two versions of a part: matching their features, and sorting what changed into five classes."""
