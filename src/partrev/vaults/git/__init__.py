"""git as the vault: its objects, the drivers and hooks that partrev gives it, and its history brought in."""
