"""Derivation links across files: which are stale, and what their targets become."""
