"""Objects that stand alone: the Part and Draft workbenches, and links."""
