"""Matching of two models, and the five classes of change."""
