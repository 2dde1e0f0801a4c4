"""Native parts: the kinds of feature, and how what an author types becomes a model."""
