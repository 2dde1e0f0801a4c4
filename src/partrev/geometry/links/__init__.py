"""The kernel's side of derivation links: taking imprints from solids."""
