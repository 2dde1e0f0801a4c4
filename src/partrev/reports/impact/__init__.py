"""The report of an impact, for someone who has never opened CAD. Every form says the same, from `content`."""
