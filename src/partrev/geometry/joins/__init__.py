"""Joining a run of tools to a solid: one by one, in batches, or as a patch to an earlier result."""
