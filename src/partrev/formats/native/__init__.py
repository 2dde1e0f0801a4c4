"""Native parts: `*.part.toml`, and the libraries of feature types beside them."""
