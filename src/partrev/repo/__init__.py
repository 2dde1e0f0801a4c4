"""Revisions and the working copy."""
