"""What a drawing says of a part that its shape does not: `*.mfg.toml`."""
