"""partrev inside other vaults: what their hooks, drivers and triggers run."""
