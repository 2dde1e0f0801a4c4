"""Native parts: the kinds of feature, and how what an author types becomes a model."""

from partrev.model.native.recomputing import recompute

__all__ = ["recompute"]
