"""Subversion as the vault."""
