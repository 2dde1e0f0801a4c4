"""Paths as one file writes them of another."""

import posixpath


def beside(path: str, link: str) -> str:
    """The path that a link in the file at `path` leads to."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), link.replace("\\", "/")))
