"""Derivation links: flat outlines, and the rules that turn an imprint into cuts."""
