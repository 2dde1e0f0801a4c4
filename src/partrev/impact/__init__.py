"""What parts use, and what a change to one does to the others."""
