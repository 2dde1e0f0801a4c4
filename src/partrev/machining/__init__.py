"""Process plans: how a solid is machined, and whether a new revision breaks that."""
