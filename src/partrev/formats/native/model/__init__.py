"""Native parts: the kinds of feature, and how what an author types becomes a model."""

from partrev.formats.native.model.recomputing import recompute

__all__ = ["recompute"]
