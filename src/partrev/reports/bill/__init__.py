"""A bill of materials, or the difference between two, for people and for spreadsheets."""
