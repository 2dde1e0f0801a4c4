"""TOML files: reading them with helpful errors, and editing them so that comments and layout stay."""
