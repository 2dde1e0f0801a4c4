"""Builds native parts."""
