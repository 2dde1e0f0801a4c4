"""Matching of two models, and the five classes of change."""

from partrev.diff.classes import compare_models

__all__ = ["compare_models"]
